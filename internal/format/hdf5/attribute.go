package hdf5

// Attribute is a small value attached to an object.
type Attribute struct {
	file     *File
	datatype Datatype
	count    int
	data     []byte
}

// Attributes returns an object's attributes by name.
func (o *Object) Attributes() (map[string]Attribute, error) {
	messages, err := o.collect(denseStorage{
		what: "attribute index", single: attributeMessage, info: attributeInfoMessage, orderSize: 2, idSize: 8,
	})
	if err != nil {
		return nil, err
	}
	attributes := make(map[string]Attribute, len(messages))
	for _, data := range messages {
		c := o.file.over(data, "attribute")
		name, attribute := readAttribute(c)
		if c.err != nil {
			return nil, c.err
		}
		attributes[name] = attribute
	}
	return attributes, nil
}

func readAttribute(c *cursor) (string, Attribute) {
	version, flags, nameSize, typeSize, spaceSize := c.int(1), c.int(1), c.int(2), c.int(2), c.int(2)
	c.require(version >= 1 && version <= 3)
	align := 1
	switch version {
	case 1:
		align, flags = 8, 0
	case 3:
		c.take(1)
	}
	name := untilZero(c.take(padded(nameSize, align)))
	datatype := c.file.over(c.take(padded(typeSize, align)), c.what)
	space := c.file.over(c.take(padded(spaceSize, align)), c.what)
	if flags != 0 { // its type or shape is kept elsewhere
		return name, Attribute{}
	}
	a := Attribute{file: c.file, datatype: readDatatype(datatype, false), count: readDataspace(space).count}
	if c.require(datatype.err == nil && space.err == nil && a.count <= c.left()) {
		a.data = c.take(a.count * a.datatype.size)
	}
	return name, a
}

// Number returns the value of an attribute that is one number.
func (a Attribute) Number() (value float64, ok bool) {
	if a.datatype.Class != Real || a.count != 1 {
		return 0, false
	}
	return a.datatype.Number.Decode(a.data), true
}

// Strings returns the texts of an attribute, of fixed or variable length; none if it has no text.
func (a Attribute) Strings() ([]string, error) {
	if a.datatype.Class != text && a.datatype.Class != variableLength {
		return nil, nil
	}
	var (
		texts  []string
		heap   map[int][]byte
		heapAt = undefined
	)
	for i := range a.count {
		element := a.data[i*a.datatype.size:][:a.datatype.size]
		if a.datatype.Class == variableLength {
			c := a.file.over(element, "attribute")
			size, at, index := c.int(4), c.address(), c.int(4)
			if c.err == nil && size > 0 && at != heapAt {
				heap, c.err = a.file.globalHeap(at)
				heapAt = at
			}
			if !c.require(size <= min(len(heap[index]), maxNameSize)) {
				return nil, c.err
			}
			element = heap[index][:size]
		}
		texts = append(texts, untilZero(element))
	}
	return texts, nil
}
