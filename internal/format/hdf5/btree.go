package hdf5

import "math/bits"

// The signatures of the two kinds of version 1 B-tree.
const (
	groupTree = "TREE\x00"
	chunkTree = "TREE\x01"
)

// walkTree visits the leaves of a version 1 B-tree in order, each with the key before it.
func (f *File) walkTree(root Address, signature string, keySize int, visit func(key *cursor, child Address) error) error {
	headerSize := 8 + 2*f.offsetSize
	seen := map[Address]bool{}
	var walk func(at Address, above int) error
	walk = func(at Address, above int) error {
		c := f.read(at, 8, "B-tree")
		c.expect(signature)
		level, count := c.int(1), c.int(2)
		if !c.require(level < above && !seen[at]) {
			return c.err
		}
		seen[at] = true
		c = f.read(at+Address(headerSize), uint64(count*(keySize+f.offsetSize)), c.what)
		for range count {
			key, child := c.take(keySize), c.address()
			switch {
			case c.err != nil:
				return c.err
			case level > 0:
				c.err = walk(child, level)
			default:
				c.err = visit(f.over(key, c.what), child)
			}
		}
		return c.err
	}
	return walk(root, maxTreeDepth)
}

// recordTree is a version 2 B-tree.
type recordTree struct {
	file                 *File
	nodeSize, recordSize int
	countSize            int   // of a pointer's count of the child's own records
	totalSize            []int // by the child's depth, of the count of all the records under it
	budget               int   // nodes and records still allowed
}

// walkRecords visits every record of a version 2 B-tree, in no particular order.
func (f *File) walkRecords(at Address, visit func(record []byte) error) error {
	const nodeOverhead = 10
	c := f.readUpTo(at, 64, "B-tree")
	c.expect("BTHD\x00")
	c.take(1)
	t := recordTree{file: f, nodeSize: c.int(4), recordSize: c.int(2), totalSize: []int{0}, budget: 2 * maxLinks}
	depth := c.int(2)
	c.take(2)
	root, count := c.address(), c.int(2)
	c.length()
	c.checksum()
	if !c.require(t.recordSize > 0 && t.nodeSize > nodeOverhead && t.nodeSize <= 1<<16 && depth < maxTreeDepth) || count == 0 {
		return c.err
	}
	// The widths of the counts are not stored: they follow from how much a node can hold.
	capacity := uint64((t.nodeSize - nodeOverhead) / t.recordSize)
	t.countSize = bytesFor(capacity)
	for below := range depth {
		pointer := f.offsetSize + t.countSize + t.totalSize[below]
		own := uint64(max(0, t.nodeSize-nodeOverhead-pointer) / (t.recordSize + pointer))
		capacity = (own+1)*capacity + own
		t.totalSize = append(t.totalSize, bytesFor(capacity))
	}
	return t.walk(root, count, depth, visit)
}

func (t *recordTree) walk(at Address, count, depth int, visit func([]byte) error) error {
	c := t.file.readUpTo(at, uint64(t.nodeSize), "B-tree")
	if depth == 0 {
		c.expect("BTLF\x00")
	} else {
		c.expect("BTIN\x00")
	}
	c.take(1)
	t.budget -= count + 1
	c.require(t.budget >= 0)
	for i := 0; i < count && c.err == nil; i++ {
		if record := c.take(t.recordSize); c.err == nil {
			c.err = visit(record)
		}
	}
	for i := 0; depth > 0 && i <= count && c.err == nil; i++ {
		child, childCount := c.address(), c.int(t.countSize)
		if c.take(t.totalSize[depth-1]); c.err == nil {
			c.err = t.walk(child, childCount, depth-1, visit)
		}
	}
	c.checksum()
	return c.err
}

// bytesFor is the width of a field that can hold n.
func bytesFor(n uint64) int { return max(1, (bits.Len64(n)+7)/8) }
