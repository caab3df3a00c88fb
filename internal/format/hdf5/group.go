package hdf5

import "fmt"

// Link is a member of a group.
type Link struct {
	Name   string
	Target Address
}

const maxNameSize = 4096

// Links lists a group's members. Soft and external links are left out, never followed.
func (o *Object) Links() ([]Link, error) {
	if c := o.find(symbolTableMessage, "symbol table"); c != nil {
		tree, heap := c.address(), c.address()
		if c.err != nil {
			return nil, c.err
		}
		return o.file.symbolTable(tree, heap)
	}
	if o.find(linkInfoMessage, "group") == nil {
		return nil, damaged("group")
	}
	messages, err := o.collect(denseStorage{
		what: "link index", single: linkMessage, info: linkInfoMessage, orderSize: 8, idOffset: 4, idSize: 7,
	})
	if err != nil {
		return nil, err
	}
	var links []Link
	for _, data := range messages {
		c := o.file.over(data, "link")
		if link, hard := readLink(c); c.err != nil {
			return nil, c.err
		} else if hard {
			links = append(links, link)
		}
	}
	return links, nil
}

func readLink(c *cursor) (link Link, hard bool) {
	const hasOrder, hasType, hasCharset = 0x04, 0x08, 0x10
	c.expect("\x01")
	flags := c.int(1)
	if flags&hasType != 0 && c.int(1) != 0 {
		return Link{}, false
	}
	if flags&hasOrder != 0 {
		c.take(8)
	}
	if flags&hasCharset != 0 {
		c.take(1)
	}
	name := c.take(c.int(1 << (flags & 3)))
	return Link{string(name), c.address()}, true
}

// symbolTable lists a group of the old style: a B-tree of nodes whose names lie in a local heap.
func (f *File) symbolTable(tree, heap Address) ([]Link, error) {
	names, err := f.localHeap(heap)
	if err != nil {
		return nil, err
	}
	var links []Link
	seen := 0
	err = f.walkTree(tree, groupTree, f.lengthSize, func(_ *cursor, node Address) error {
		c := f.read(node, 8, "symbol table")
		c.expect("SNOD\x01")
		c.take(1)
		count := c.int(2)
		if c.err != nil {
			return c.err
		}
		if seen += max(count, 1); seen > maxLinks {
			return fmt.Errorf("a group has more than %d members", maxLinks)
		}
		c = f.read(node+8, uint64(count*(f.lengthSize+f.offsetSize+24)), c.what)
		for range count {
			nameAt, target := c.int(f.lengthSize), c.address()
			c.take(24)
			if c.require(nameAt < len(names)) && target != undefined {
				links = append(links, Link{untilZero(names[nameAt:min(len(names), nameAt+maxNameSize)]), target})
			}
		}
		return c.err
	})
	return links, err
}
