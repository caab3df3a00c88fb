package picture

import (
	"math"
	"strconv"
	"strings"
)

// mostSegments make a line. More are noise, which would fill the page.
const mostSegments = 5000

// path builds the data of an SVG path, in whole units and relative moves to keep it short.
type path struct {
	data []byte
	x, y int
}

func (p *path) to(command byte, x, y float64) {
	dx, dy := int(math.Round(x))-p.x, int(math.Round(y))-p.y
	p.data = strconv.AppendInt(append(strconv.AppendInt(append(p.data, command), int64(dx), 10), ' '), int64(dy), 10)
	p.x, p.y = p.x+dx, p.y+dy
}

// An edge joins two neighbouring places of a plane: 2i runs right from place i, and 2i + 1 runs down.
type edge int

// trace follows a level through a plane by marching squares. A line ends where values are missing.
func (p plane) trace(level float64) string {
	next, order := p.segments(level)
	if len(order) > mostSegments {
		return ""
	}
	entered := make(map[edge]bool, len(order))
	for _, to := range next {
		entered[to] = true
	}
	var line path
	for _, closed := range []bool{false, true} { // open pieces first, from their beginnings
		for _, from := range order {
			if _, left := next[from]; !left || entered[from] != closed {
				continue
			}
			for command, more := byte('m'), true; more; command = 'l' {
				x, y := p.crossing(from, level)
				line.to(command, x, y)
				passed := from
				from, more = next[passed]
				delete(next, passed)
			}
		}
	}
	return string(line.data)
}

// segments maps each edge by which the level enters a square to the one by which it leaves.
func (p plane) segments(level float64) (next map[edge]edge, order []edge) {
	next = map[edge]edge{}
	width := p.across.count
	for j := range p.down.count - 1 {
		for i := j * width; i < (j+1)*width-1; i++ {
			corners := [4]float64{p.values[i], p.values[i+1], p.values[i+width+1], p.values[i+width]} // clockwise
			high := corners[0] >= level
			if high == (corners[1] >= level) && high == (corners[2] >= level) && high == (corners[3] >= level) ||
				math.IsNaN(corners[0]+corners[1]+corners[2]+corners[3]) {
				continue
			}
			edges := [4]edge{edge(2 * i), edge(2*(i+1) + 1), edge(2 * (i + width)), edge(2*i + 1)} // each after its corner
			for k := range 4 {
				if corners[k] < level && corners[(k+1)%4] >= level {
					out := k + 1
					for corners[(out+1)%4] >= level {
						out++
					}
					next[edges[k]], order = edges[out%4], append(order, edges[k])
				}
			}
		}
	}
	return next, order
}

func (p plane) crossing(e edge, level float64) (x, y float64) {
	from := int(e / 2)
	i, j := float64(from%p.across.count), float64(from/p.across.count)
	way := func(to int) float64 { return (level - p.values[from]) / (p.values[to] - p.values[from]) }
	if e%2 == 0 {
		return p.across.at(i + way(from+1)), p.down.at(j)
	}
	return p.across.at(i), p.down.at(j + way(from+p.across.count))
}

// outline traces the places of a section that are inside, and closes the line at the section's border.
// It is empty if they are mostly specks, as those of a structure sampled at random are.
func (s section) outline(inside func(voxel int) bool) string {
	pad := func(s side) side { return side{s.count + 2, s.at(-1), s.step} }
	p := plane{across: pad(s.across), down: pad(s.down)}
	for i, voxel := range s.voxels {
		if inside(voxel) {
			if p.values == nil {
				p.values = make([]float64, p.across.count*p.down.count)
			}
			p.values[(i/s.across.count+1)*p.across.count+i%s.across.count+1] = 1
		}
	}
	if p.values == nil {
		return ""
	}
	line := p.trace(0.5)
	pieces, specks := strings.Split(line, "m")[1:], 0
	for _, piece := range pieces {
		if strings.Count(piece, "l") == 4 { // around one voxel
			specks++
		}
	}
	if specks > 20 && 2*specks > len(pieces) {
		return ""
	}
	return line
}
