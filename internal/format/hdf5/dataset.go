package hdf5

import (
	"context"
	"errors"
	"fmt"

	"fuzzyrt/internal/format/raw"
)

// Dataset is an array whose elements have not been read yet.
type Dataset struct {
	Type Datatype

	object *Object
	space  dataspace
}

// The ways in which a dataset is laid out.
const (
	compactLayout = iota
	contiguousLayout
	chunkedLayout
)

var errUnwritten = errors.New("part of the array was never written")

// Dataset reads the type and shape of a dataset.
func (o *Object) Dataset() (*Dataset, error) {
	datatype, space := o.find(datatypeMessage, "datatype"), o.find(dataspaceMessage, "dataspace")
	if datatype == nil || space == nil || !o.IsDataset() {
		return nil, damaged("dataset")
	}
	d := &Dataset{Type: readDatatype(datatype, false), object: o, space: readDataspace(space)}
	if datatype.err != nil {
		return nil, datatype.err
	}
	return d, space.err
}

// Dims returns the shape, slowest dimension first. The caller does not change it.
func (d *Dataset) Dims() []int { return d.space.dims }

// Len counts the elements.
func (d *Dataset) Len() int { return d.space.count }

// Numbers locates the numbers of a Real dataset, or the real parts of a Complex one. It first
// makes sure that the file stores enough bytes for them, so their count is safe to allocate.
func (d *Dataset) Numbers(ctx context.Context) (raw.Array, error) {
	if d.Type.Class != Real && d.Type.Class != Complex {
		return raw.Array{}, unsupported("elements that are neither integers nor IEEE numbers")
	}
	return d.elements(ctx, d.Type.realOffset)
}

// Imaginary is Numbers for the imaginary parts of a Complex dataset.
func (d *Dataset) Imaginary(ctx context.Context) (raw.Array, error) {
	array, err := d.Numbers(ctx)
	array.Offset = d.Type.imagOffset
	return array, err
}

// References reads a dataset of object references.
func (d *Dataset) References(ctx context.Context) ([]Address, error) {
	if d.Type.Class != Reference {
		return nil, errors.New("expected object references")
	}
	array, err := d.elements(ctx, 0)
	if err != nil {
		return nil, err
	}
	numbers, err := raw.Read[float64](ctx, array)
	addresses := make([]Address, len(numbers))
	for i, at := range numbers {
		addresses[i] = Address(min(at, 1<<53)) // exact within any real file
	}
	return addresses, err
}

func (d *Dataset) elements(ctx context.Context, offset int) (raw.Array, error) {
	array := raw.Array{Type: d.Type.Number, Len: d.Len(), Offset: offset}
	if array.Len == 0 {
		return array, nil
	}
	if d.object.find(externalFilesMessage, "file list") != nil {
		return array, unsupported("data in external files")
	}
	file, size := d.object.file, d.Len()*d.Type.size
	c := d.object.find(layoutMessage, "layout")
	version, rank := c.int(1), 0
	if version < 3 {
		rank = c.int(1)
	}
	class := c.int(1)
	if version < 3 {
		c.take(5)
	}
	switch {
	case !c.require(version >= 1):
	case version > 4 || class > chunkedLayout:
		c.err = unsupported(fmt.Sprintf("layout %d of version %d", class, version))
	case class == compactLayout:
		sizeWidth := 2
		if version < 3 {
			c.take(4 * rank)
			sizeWidth = 4
		}
		c.require(c.int(sizeWidth) == size)
		array.Scan = raw.ScanBytes(c.take(size), d.Type.size)
	case class == contiguousLayout:
		at := c.address()
		if at == undefined {
			return array, errUnwritten
		}
		c.require(file.holds(at, uint64(size)) && (version < 3 || c.length() == uint64(size)))
		array.Scan = func(ctx context.Context, visit func(raw.Run)) error {
			return raw.ScanPlain(ctx, file.source, int64(at), d.Len(), d.Type.size, visit)
		}
	default:
		chunks, err := d.readChunks(ctx, c, version, rank)
		if err != nil {
			return array, err
		}
		array.Scan = chunks.scan
	}
	return array, c.err
}
