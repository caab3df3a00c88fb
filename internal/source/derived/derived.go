// Package derived makes structures out of others on a case's grid: unions, differences, margins and rings.
package derived

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// rounding is the share by which a distance may pass a margin, so that two steps of 2.5 mm are within 5.
const rounding = 1e-5

// Attach returns a copy of a case with a protocol's derived structures after its own.
func Attach(base *dataset.Case, p *protocol.Protocol) (*dataset.Case, error) {
	// PortPy's reader has made those of its own notation.
	wanted := slices.DeleteFunc(slices.Clone(p.Derived), func(d protocol.Derived) bool { return d.PortPy != "" })
	if len(wanted) == 0 {
		return base, nil
	}
	if first := wanted[0]; base.Space == nil {
		return nil, fault.Inputf("%s: %q cannot be derived, since the structures of %s are not on one grid; remove the [[derived]] tables, or give the structure a matrix of its own",
			p.Place(first.Line), first.Name, base.Name)
	}
	m := maker{Case: *base, protocol: p, layers: layersOf(base), volumes: rowVolumes(base)}
	m.Structures, m.Notes = slices.Clone(m.Structures), slices.Clone(m.Notes)
	for _, d := range wanted {
		if err := m.add(d); err != nil {
			return nil, err
		}
	}
	return &m.Case, nil
}

// maker adds structures to a case.
type maker struct {
	dataset.Case
	protocol *protocol.Protocol
	layers   []*layer
	volumes  []float64 // cc per row; nil if all are the grid's
}

func rowVolumes(c *dataset.Case) (volumes []float64) {
	for _, s := range c.Structures {
		if !s.InSpace() || s.Volumes == nil {
			continue
		}
		if volumes == nil {
			volumes = slices.Repeat([]float64{c.Space.Grid.VoxelCC()}, c.Space.Rows)
		}
		for k, row := range s.Contour {
			volumes[row] = s.Volumes[k]
		}
	}
	return volumes
}

func (m *maker) add(d protocol.Derived) error {
	named := func(name string) bool { return protocol.NameKey(name) == protocol.NameKey(d.Name) }
	if i := slices.IndexFunc(m.StructureNames(), named); i >= 0 {
		return fault.Inputf("%s: %s already has a structure %q; give the derived one another name", m.protocol.Place(d.Line), m.Name, m.Structures[i].Name)
	}
	s := dataset.Structure{Name: d.Name}
	for _, l := range m.layers {
		rows, err := m.rowsOf(d, l)
		if err != nil {
			return err
		}
		l.give(&s, rows)
	}
	s.Voxels = len(s.Contour)
	s.Entries = int(float64(m.Space.Entries) * float64(s.Voxels) / float64(max(count(m.layers[0].contoured), 1)))
	s.Target = slices.ContainsFunc(m.protocol.Mentions(), func(asked protocol.Mention) bool { return asked.WantsDose && named(asked.Structure) })
	if m.volumes != nil {
		s.Volumes = sparse.Gather(m.volumes, s.Contour)
	}
	m.Structures = append(m.Structures, s)
	return nil
}

func (m *maker) rowsOf(d protocol.Derived, l *layer) ([]int32, error) {
	from, err := m.union(d, l, d.From, d.Margin)
	if err != nil {
		return nil, err
	}
	within, err := m.union(d, l, d.Within, 0)
	if err != nil {
		return nil, err
	}
	less, err := m.union(d, l, d.Less, d.LessMargin)
	if err != nil {
		return nil, err
	}
	rows, inAir := []int32{}, 0
	for row, is := range from {
		switch {
		case !is || less[row] || d.Within != nil && !within[row]:
		case l.contoured[row]:
			rows = append(rows, int32(row))
		default:
			inAir++
		}
	}
	if inAir > len(rows) && l == m.layers[0] {
		m.Notes = append(m.Notes, fmt.Sprintf("%s: most of its margin lies outside every contour and is left out, as air would be; check that the case has a whole body contour", d.Name))
	}
	return rows, nil
}

// union marks the whole contours of some structures, with a margin around them all.
func (m *maker) union(d protocol.Derived, l *layer, names []string, margin float64) ([]bool, error) {
	mask := Mask(l.space)
	for _, name := range names {
		switch i, err := m.protocol.Find(name, d.Optional, d.Line, m.Name, m.StructureNames()); {
		case err != nil:
			return nil, err
		case i == protocol.Absent:
		case !m.Structures[i].InSpace():
			return nil, fault.Inputf("%s: %q has a matrix of its own and no place on the grid; derive %q from the case's contours", m.protocol.Place(d.Line), name, d.Name)
		default:
			l.mark(&m.Structures[i], mask)
		}
	}
	switch {
	case margin != 0 && !HasDistances(m.Space):
		return nil, fault.Inputf("%s: %q needs the spacing of the grid, which %s does not give; leave out its margins", m.protocol.Place(d.Line), d.Name, m.Name)
	case margin > 0:
		for row, distance := range Distances(l.space, mask) {
			mask[row] = float64(distance) <= margin*(1+rounding)
		}
	case margin < 0:
		for row, depth := range Depths(l.space, mask) {
			mask[row] = float64(depth) > -margin*(1+rounding)
		}
	}
	return mask, nil
}

func count(mask []bool) (n int) {
	for _, is := range mask {
		if is {
			n++
		}
	}
	return n
}
