package matfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/format/hdf5"
	"fuzzyrt/internal/format/raw"
)

// The attributes with which MATLAB marks its values in HDF5.
const (
	classAttribute  = "MATLAB_class"
	emptyAttribute  = "MATLAB_empty"
	fieldsAttribute = "MATLAB_fields"
	sparseAttribute = "MATLAB_sparse"
)

// v73Node is an HDF5 object that holds one value.
type v73Node struct {
	file       *hdf5.File
	object     *hdf5.Object
	attributes map[string]hdf5.Attribute
	class      string // empty if the writer named none
}

func (f *File) openV73(source io.ReaderAt) error {
	file, err := hdf5.Open(source, f.size)
	if err != nil {
		return err
	}
	root, err := file.Object(file.Root)
	if err != nil {
		return err
	}
	links, err := root.Links()
	if err != nil {
		return err
	}
	// #refs# and #subsystem# hold the insides of other values.
	links = slices.DeleteFunc(links, func(l hdf5.Link) bool { return strings.HasPrefix(l.Name, "#") })
	for _, link := range links {
		f.Names = append(f.Names, link.Name)
	}
	f.load = func(ctx context.Context, index int) (Value, error) { return v73Value(ctx, file, links[index].Target) }
	return nil
}

func openNode(file *hdf5.File, at hdf5.Address) (n v73Node, err error) {
	n.file = file
	if n.object, err = file.Object(at); err != nil {
		return n, err
	}
	if n.attributes, err = n.object.Attributes(); err != nil {
		return n, err
	}
	class, err := n.attributes[classAttribute].Strings()
	if len(class) > 0 {
		n.class = class[0]
	}
	return n, err
}

func v73Value(ctx context.Context, file *hdf5.File, at hdf5.Address) (v Value, err error) {
	n, err := openNode(file, at)
	if err != nil {
		return Value{}, err
	}
	_, isSparse := n.attributes[sparseAttribute]
	switch kind := kindOfClass(n.class); {
	case n.class == "canonical empty":
		return emptyDouble(), nil
	case n.class != "" && kind == Other:
		return Value{Class: n.class, Dims: []int{1, 1}}, nil
	case n.object.IsDataset():
		v, err = n.datasetValue(ctx)
	case isSparse:
		v, err = n.sparseValue()
	case n.class == "" || kind == Struct:
		v, err = n.structValue()
	default:
		err = fmt.Errorf("a %s array is stored as a group", n.class)
	}
	if err != nil {
		return Value{}, err
	}
	return v, checkDims(v.Dims)
}

func kindOfClass(class string) Kind {
	switch {
	case class == "logical", slices.Contains(numericClasses, class):
		return Numeric
	case class == "char":
		return Char
	case class == "struct":
		return Struct
	case class == "cell":
		return Cell
	default:
		return Other
	}
}

// impliedClass is the class of a dataset that a script wrote without naming one.
func impliedClass(t hdf5.Datatype) string {
	switch {
	case t.Class == hdf5.Reference:
		return "cell"
	case t.Class != hdf5.Real && t.Class != hdf5.Complex:
		return "HDF5 dataset"
	case t.Number.Kind == raw.Signed:
		return fmt.Sprintf("int%d", 8*t.Number.Size)
	case t.Number.Kind == raw.Unsigned:
		return fmt.Sprintf("uint%d", 8*t.Number.Size)
	case t.Number.Size == 4:
		return "single"
	default:
		return "double"
	}
}

// matlabDims reverses HDF5's dimensions, which leaves the elements in the same order.
func matlabDims(d *hdf5.Dataset) []int {
	dims := slices.Clone(d.Dims())
	slices.Reverse(dims)
	for len(dims) < 2 {
		dims = append(dims, 1)
	}
	return dims
}

func (n v73Node) datasetValue(ctx context.Context) (Value, error) {
	d, err := n.object.Dataset()
	if err != nil {
		return Value{}, err
	}
	v := Value{Class: n.class, Dims: matlabDims(d)}
	if v.Class == "" {
		v.Class = impliedClass(d.Type)
	}
	v.Kind = kindOfClass(v.Class)
	if empty, _ := n.attributes[emptyAttribute].Number(); empty != 0 {
		return n.emptyValue(ctx, v, d)
	}
	switch v.Kind {
	case Struct:
		err = errors.New("a struct is stored as a dataset")
	case Cell:
		elements := &references{file: n.file, dataset: d}
		v.child = func(ctx context.Context, element, _ int) (Value, error) { return elements.value(ctx, element) }
		err = checkValueCount(d.Len(), 1)
	default:
		v.setNumbers(d)
	}
	return v, err
}

func (v *Value) setNumbers(d *hdf5.Dataset) {
	v.real, v.imaginary, v.Complex = d.Numbers, d.Imaginary, d.Type.Class == hdf5.Complex
}

// emptyValue completes an empty array, whose dataset holds its dimensions.
func (n v73Node) emptyValue(ctx context.Context, v Value, d *hdf5.Dataset) (Value, error) {
	if d.Len() > maxRank {
		return v, fmt.Errorf("an empty array has %d dimensions", d.Len())
	}
	array, err := d.Numbers(ctx)
	if err != nil {
		return v, err
	}
	extents, err := raw.Read[int32](ctx, array)
	if err != nil {
		return v, err
	}
	v.Dims = make([]int, max(2, len(extents)))
	for i, extent := range extents {
		v.Dims[i] = int(extent)
	}
	if v.Kind == Struct {
		if v.Fields, err = n.attributes[fieldsAttribute].Strings(); len(v.Fields) == 0 { // as struct() is, whatever its size
			return v, cmp.Or(err, checkDims(v.Dims), checkValueCount(v.Len(), 1))
		}
	}
	if !slices.Contains(extents, 0) {
		return v, fmt.Errorf("an array marked as empty has the dimensions %v", extents)
	}
	return v, err
}

func (n v73Node) sparseValue() (Value, error) {
	rows, ok := n.attributes[sparseAttribute].Number()
	if !ok || rows < 0 || rows != math.Trunc(rows) {
		return Value{}, errors.New("a sparse matrix has no valid row count")
	}
	links, err := n.object.Links()
	if err != nil {
		return Value{}, err
	}
	v := Value{Kind: Sparse, Class: "double", Dims: []int{int(min(rows, 1<<53)), 0}}
	if n.class != "" {
		v.Class = n.class
	}
	for _, link := range links {
		if link.Name != "data" && link.Name != "ir" && link.Name != "jc" {
			continue
		}
		d, err := openDataset(n.file, link.Target)
		if err != nil {
			return v, err
		}
		switch link.Name {
		case "data":
			v.setNumbers(d)
		case "ir":
			v.rowIndex, v.room = d.Numbers, d.Len()
		case "jc":
			v.colStart, v.Dims[1] = d.Numbers, d.Len()-1
		}
	}
	if v.colStart == nil || v.Dims[1] < 0 {
		return v, errors.New("a sparse matrix has no column offsets (jc)")
	}
	return v, nil
}

func openDataset(file *hdf5.File, at hdf5.Address) (*hdf5.Dataset, error) {
	object, err := file.Object(at)
	if err != nil {
		return nil, err
	}
	return object.Dataset()
}
