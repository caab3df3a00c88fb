package derived

import "fuzzyrt/internal/source/dataset"

// layer is one grid in one phase of the CT. A structure is derived on each.
type layer struct {
	space     *dataset.Space
	phase     int
	ct        *dataset.Grid // nil on the dose grid; else the space is the box of it that holds all contours
	corner    [3]int        // of that box
	contoured []bool
}

// layersOf lists the dose grid's first.
func layersOf(c *dataset.Case) (layers []*layer) {
	phases := 1
	for _, s := range c.Structures {
		phases = max(phases, 1+len(s.LaterPhases))
	}
	for phase := range phases {
		if layers = append(layers, &layer{space: c.Space, phase: phase}); c.Space.CT != nil {
			layers = append(layers, onCT(c, phase))
		}
	}
	for _, l := range layers {
		l.contoured = Mask(l.space)
		for i := range c.Structures {
			l.mark(&c.Structures[i], l.contoured)
		}
	}
	return layers
}

func onCT(c *dataset.Case, phase int) *layer {
	ct := &c.Space.CT.Grid
	b := boxAround(ct.Size, func(yield func(int) bool) {
		for i := range c.Structures {
			for _, voxel := range c.Structures[i].InPhase(phase).Drawn {
				if !yield(int(voxel)) {
					return
				}
			}
		}
	})
	grid := dataset.Grid{Size: b.size, Step: ct.Step}
	return &layer{space: &dataset.Space{Grid: grid, Rows: grid.Voxels()}, phase: phase, ct: ct, corner: b.first}
}

// mark adds a structure's whole contour to a mask.
func (l *layer) mark(s *dataset.Structure, mask []bool) {
	if l.ct == nil {
		for _, row := range s.InPhase(l.phase).Contour {
			mask[row] = true
		}
		return
	}
	size := l.space.Grid.Size
	for _, voxel := range s.InPhase(l.phase).Drawn {
		at := indicesOf(int(voxel), l.ct.Size)
		mask[at[0]-l.corner[0]+size[0]*(at[1]-l.corner[1]+size[1]*(at[2]-l.corner[2]))] = true
	}
}

// give makes some rows of the layer a structure's contour there.
func (l *layer) give(s *dataset.Structure, rows []int32) {
	o := &s.Outline
	if l.phase > 0 {
		s.LaterPhases = append(s.LaterPhases, make([]dataset.Outline, l.phase-len(s.LaterPhases))...)
		o = &s.LaterPhases[l.phase-1]
	}
	if l.ct == nil {
		o.Contour, o.Own = rows, rows
		return
	}
	for k, row := range rows {
		at := indicesOf(int(row), l.space.Grid.Size)
		rows[k] = int32(at[0] + l.corner[0] + l.ct.Size[0]*(at[1]+l.corner[1]+l.ct.Size[1]*(at[2]+l.corner[2])))
	}
	o.Drawn = rows
}
