package picture

import (
	"math"
	"slices"

	"fuzzyrt/internal/source/dataset"
)

// mostSamples along a side is about what a slice gets on a screen. A finer grid is thinned out.
const mostSamples = 384

// side is evenly spaced places along one side of a drawing.
type side struct {
	count       int
	first, step float64
}

func (s side) at(i float64) float64 { return s.first + i*s.step }
func (s side) length() float64      { return float64(s.count) * s.step }

// plane has a value for each place of a drawing, row by row from the top. NaN is no value.
type plane struct {
	across, down side
	values       []float64
}

// section is the voxels of a grid that a frame cuts through.
type section struct {
	across, down side
	voxels       []int
}

func (s section) plane(value func(voxel int) float64) plane {
	p := plane{s.across, s.down, make([]float64, len(s.voxels))}
	for i, voxel := range s.voxels {
		p.values[i] = value(voxel)
	}
	return p
}

// cut takes a grid's slice nearest to a frame. It is empty if the frame misses the grid.
func cut(g dataset.Grid, f frame) section {
	strides := [3]int{1, g.Size[0], g.Size[0] * g.Size[1]}
	normal := slices.Index(g.Axis[:], f.normal)
	slice := math.Round((f.depth - g.Origin[normal]) / g.Step[normal])
	if !(slice >= 0 && slice < float64(g.Size[normal])) {
		return section{}
	}
	along := func(axis int, toDrawing func(float64) float64, length float64) (s side, offsets []int) {
		index := slices.Index(g.Axis[:], axis)
		place := func(i int) float64 { return toDrawing(g.Origin[index] + float64(i)*g.Step[index]) }
		step := place(1) - place(0)
		every := int(math.Ceil(min(length/math.Abs(step), float64(g.Size[index])) / mostSamples))
		s.step, s.first = math.Abs(step)*float64(every), math.Inf(1)
		for i := 0; i < g.Size[index]; i += max(1, every) {
			if at := place(i); at > -s.step && at < length+s.step {
				offsets, s.first = append(offsets, i*strides[index]), min(s.first, at)
			}
		}
		if s.count = len(offsets); step < 0 {
			slices.Reverse(offsets)
		}
		return s, offsets
	}
	across, columns := along(f.across, f.x, viewWidth)
	down, rows := along(f.down, f.y, f.height)
	s := section{across, down, make([]int, 0, len(rows)*len(columns))}
	for _, row := range rows {
		for _, column := range columns {
			s.voxels = append(s.voxels, int(slice)*strides[normal]+row+column)
		}
	}
	return s
}

// refined interpolates a coarse plane linearly, between the places that have a value.
func (p plane) refined() plane {
	if len(p.values) == 0 {
		return p
	}
	finer := func(s side) (side, int) {
		parts := max(1, min(8, int(s.step*mostSamples/viewWidth)))
		return side{s.count * parts, s.at(0.5/float64(parts) - 0.5), s.step / float64(parts)}, parts
	}
	across, columns := finer(p.across)
	down, rows := finer(p.down)
	fine := plane{across, down, make([]float64, 0, across.count*down.count)}
	for j := range down.count {
		y, y2, wy := neighbours(j, rows, p.down.count)
		near, far := p.values[y*p.across.count:], p.values[y2*p.across.count:]
		for i := range across.count {
			x, x2, wx := neighbours(i, columns, p.across.count)
			fine.values = append(fine.values, blend(blend(near[x], near[x2], wx), blend(far[x], far[x2], wx), wy))
		}
	}
	return fine
}

// neighbours returns the coarse place that a fine one lies in, the next nearest, and the latter's weight.
func neighbours(fine, parts, count int) (own, other int, weight float64) {
	own, offset := fine/parts, (float64(fine%parts)+0.5)/float64(parts)-0.5
	if offset < 0 {
		return own, max(own-1, 0), -offset
	}
	return own, min(own+1, count-1), offset
}

func blend(own, other, weight float64) float64 {
	if math.IsNaN(other) {
		return own
	}
	return own + weight*(other-own)
}
