package hdf5

import "bytes"

type messageType int

const (
	dataspaceMessage     messageType = 0x01
	linkInfoMessage      messageType = 0x02
	datatypeMessage      messageType = 0x03
	linkMessage          messageType = 0x06
	externalFilesMessage messageType = 0x07
	layoutMessage        messageType = 0x08
	filtersMessage       messageType = 0x0b
	attributeMessage     messageType = 0x0c
	continuationMessage  messageType = 0x10
	symbolTableMessage   messageType = 0x11
	attributeInfoMessage messageType = 0x15
)

type message struct {
	kind   messageType
	shared bool // the data only points to the real message
	data   []byte
}

// Object is a group or a dataset.
type Object struct {
	file     *File
	messages []message
}

// headerFormat says how the messages of an object header are framed.
type headerFormat struct {
	modern            bool
	typeSize, padding int
}

// Object reads the header at an address.
func (f *File) Object(at Address) (*Object, error) {
	c, format := f.firstHeaderBlock(at)
	o := &Object{file: f}
	o.readMessages(c, format)
	// The list grows as continuations are followed. The budget ends a loop among them.
	budget := min(maxBlockSize, f.size())
	for i := 0; i < len(o.messages) && c.err == nil; i++ {
		if o.messages[i].kind != continuationMessage {
			continue
		}
		c = f.over(o.messages[i].data, "object header")
		next, size := c.address(), c.length()
		if !c.require(size <= budget) {
			break
		}
		budget -= size
		c = f.read(next, size, "object header")
		if format.modern {
			c.dropChecksum()
			c.expect("OCHK")
		}
		o.readMessages(c, format)
	}
	return o, c.err
}

// firstHeaderBlock returns a cursor on the first messages of a header.
func (f *File) firstHeaderBlock(at Address) (*cursor, headerFormat) {
	const tracksOrder, hasPhaseChange, hasTimes = 0x04, 0x10, 0x20
	c := f.readUpTo(at, 40, "object header")
	if !bytes.HasPrefix(c.data, []byte("OHDR")) {
		c.expect("\x01")
		c.take(7)
		if size := c.uint(4); c.err == nil {
			c = f.read(at+16, size, c.what)
		}
		return c, headerFormat{typeSize: 2, padding: 3}
	}
	c.expect("OHDR\x02")
	flags, format := c.int(1), headerFormat{modern: true, typeSize: 1}
	if flags&tracksOrder != 0 {
		format.padding = 2
	}
	if flags&hasTimes != 0 {
		c.take(16)
	}
	if flags&hasPhaseChange != 0 {
		c.take(4)
	}
	if size, prefix := c.int(1<<(flags&3)), c.pos; c.err == nil {
		c = f.read(at, uint64(prefix+size+4), c.what)
		c.dropChecksum()
		c.take(prefix)
	}
	return c, format
}

// dropChecksum verifies and removes the sum that ends a block, and rewinds.
func (c *cursor) dropChecksum() {
	body := c.take(c.left() - 4)
	c.checksum()
	c.data, c.pos = body, 0
}

func (o *Object) readMessages(c *cursor, format headerFormat) {
	const sharedFlag = 0x02
	for c.left() >= format.typeSize+3+format.padding && c.require(len(o.messages) < maxLinks) {
		kind, size, flags := c.int(format.typeSize), c.int(2), c.int(1)
		c.take(format.padding)
		o.messages = append(o.messages, message{messageType(kind), flags&sharedFlag != 0, c.take(size)})
	}
}

// find returns a cursor on the first message of a kind, or nil.
func (o *Object) find(kind messageType, what string) *cursor {
	for _, m := range o.messages {
		if m.kind == kind {
			c := o.file.over(m.data, what)
			if m.shared {
				c.err = unsupported("a shared " + what)
			}
			return c
		}
	}
	return nil
}

// IsDataset tells a dataset from a group.
func (o *Object) IsDataset() bool { return o.find(layoutMessage, "layout") != nil }

// denseStorage describes how links or attributes are kept once they outgrow the header.
type denseStorage struct {
	what             string
	single, info     messageType
	orderSize        int // of the info message's optional creation index
	idOffset, idSize int // of the heap ID in a record of the name index
}

// collect returns the messages of one kind, from the header and from dense storage.
func (o *Object) collect(d denseStorage) ([][]byte, error) {
	var found [][]byte
	for _, m := range o.messages {
		if m.kind == d.single && !m.shared {
			found = append(found, m.data)
		}
	}
	c := o.find(d.info, d.what)
	if c == nil {
		return found, nil
	}
	c.expect("\x00")
	if c.int(1)&1 != 0 {
		c.take(d.orderSize)
	}
	heapAt, indexAt := c.address(), c.address()
	if c.err != nil || heapAt == undefined {
		return found, c.err
	}
	heap, err := o.file.fractalHeap(heapAt)
	if err != nil {
		return nil, err
	}
	total := 0
	err = o.file.walkRecords(indexAt, func(record []byte) error {
		if len(record) < d.idOffset+d.idSize || len(found) >= maxLinks || total > maxBlockSize {
			return damaged(d.what)
		}
		data, err := heap.object(record[d.idOffset:][:d.idSize])
		if data != nil {
			found, total = append(found, data), total+len(data)
		}
		return err
	})
	return found, err
}
