package matfile

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"fuzzyrt/internal/format/hdf5"
)

// structValue reads a group. A plain struct has its values as members; a struct array has, for
// each field, references that name no class, which tells them from a cell.
func (n v73Node) structValue() (Value, error) {
	links, err := n.fieldLinks()
	v := Value{Kind: Struct, Class: "struct", Dims: []int{1, 1}}
	if err != nil || len(links) == 0 {
		return v, err
	}
	for _, link := range links {
		v.Fields = append(v.Fields, link.Name)
	}
	first, err := openNode(n.file, links[0].Target)
	if err != nil {
		return v, err
	}
	if first.class == "" && first.object.IsDataset() {
		if d, err := first.object.Dataset(); err == nil && d.Type.Class == hdf5.Reference {
			v.Dims, v.child = matlabDims(d), structArrayFields(n.file, links, d.Len())
			return v, checkValueCount(d.Len(), len(links))
		}
	}
	v.child = func(ctx context.Context, _, field int) (Value, error) {
		return v73Value(ctx, n.file, links[field].Target)
	}
	return v, nil
}

// fieldLinks returns the members in MATLAB's order, where the file gives it.
func (n v73Node) fieldLinks() ([]hdf5.Link, error) {
	links, err := n.object.Links()
	if err != nil {
		return nil, err
	}
	order, err := n.attributes[fieldsAttribute].Strings()
	place := make(map[string]int, len(order))
	for i, name := range order {
		place[name] = i - len(order) // before any member that is not listed
	}
	slices.SortFunc(links, func(a, b hdf5.Link) int {
		return cmp.Or(cmp.Compare(place[a.Name], place[b.Name]), cmp.Compare(a.Name, b.Name))
	})
	return links, err
}

func structArrayFields(file *hdf5.File, links []hdf5.Link, count int) func(context.Context, int, int) (Value, error) {
	fields := make([]func() (*references, error), len(links))
	for i, link := range links {
		fields[i] = sync.OnceValues(func() (*references, error) {
			d, err := openDataset(file, link.Target)
			if err == nil && d.Len() != count {
				err = errors.New("the fields of the struct array differ in length")
			}
			return &references{file: file, dataset: d}, err
		})
	}
	return func(ctx context.Context, element, field int) (Value, error) {
		elements, err := fields[field]()
		if err != nil {
			return Value{}, err
		}
		return elements.value(ctx, element)
	}
}

// references is a dataset of object references, read on first use.
type references struct {
	file    *hdf5.File
	dataset *hdf5.Dataset

	mutex   sync.Mutex
	targets []hdf5.Address
}

func (r *references) value(ctx context.Context, element int) (Value, error) {
	targets, err := r.load(ctx)
	if err != nil {
		return Value{}, err
	}
	return v73Value(ctx, r.file, targets[element])
}

// load remembers no failure, since that may only be one caller's cancellation.
func (r *references) load(ctx context.Context) ([]hdf5.Address, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.targets == nil {
		targets, err := r.dataset.References(ctx)
		if err != nil {
			return nil, err
		}
		r.targets = targets
	}
	return r.targets, nil
}
