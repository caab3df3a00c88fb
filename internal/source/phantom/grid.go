package phantom

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/smoothing"
	"fuzzyrt/internal/source/thesistables"
)

// gridBeams are equispaced, as in TG-119.
const gridBeams = 9

// blueprint is a model at its standard size. Lengths are in mm.
type blueprint struct {
	protocol string
	body     body
	corner   point   // the body lies within ±X and ±Y, and below Z
	bottom   float64 // and above this
	step     point
	contours []contour // in order of rank: the target first, and the body last
	bone     func(point) bool

	aim      shape // what the beams must cover
	beamlets int
	reach    float64 // of a beamlet's dose, beyond its neighbour's axis
}

// contour is a structure with one of matRad's squared objectives: a target's deviation from a dose,
// or an organ's excess over it. A penalty of 0 stands for none.
type contour struct {
	name          string
	holds         func(point) bool
	rank          int
	dose, penalty float64
}

func (c contour) prescriptions() []dataset.Prescription {
	p := dataset.Prescription{Kind: dataset.Maximum, Dose: c.dose, Sufficient: math.NaN(), Penalty: c.penalty, Label: "SquaredOverdosing"}
	switch {
	case c.penalty == 0:
		return nil
	case c.rank == targetRank:
		p.Kind, p.Label = dataset.Prescribed, "SquaredDeviation"
	}
	return []dataset.Prescription{p}
}

// Gridded is a model's case. Its dose matrix is computed when it is asked for.
type Gridded struct {
	*dataset.Case
	blueprint blueprint
	delivery  *delivery
	cutoff    float64
	voxels    []point // of the body
}

// Make lays the model on its grid, and aims and calibrates its beams.
func (m Model) Make(ctx context.Context, o Options) (*Gridded, error) {
	b := m.blueprint()
	size, err := o.size(b.beamlets, thesistables.Matrix{Voxels: b.grid(Options{}).Voxels()})
	if err != nil {
		return nil, err
	}
	g := &Gridded{blueprint: b, Case: &dataset.Case{Name: string(m), Source: dataset.MatRad, Beamlets: size.Beamlets, Width: size.Beamlets}}
	g.Space = &dataset.Space{Grid: b.grid(o), Influence: []func(context.Context) (*sparse.Matrix, error){g.influence}}
	g.Space.Rows, g.CT = g.Space.Grid.Voxels(), g.image
	if g.Space.Rows > dataset.MaxVoxels {
		return nil, fault.Inputf("a voxel scale of %g gives a grid of %d voxels, and a case may have %d; choose a smaller one", o.VoxelScale, g.Space.Rows, dataset.MaxVoxels)
	}
	if err := g.drawContours(ctx); err != nil {
		return nil, err
	}
	g.aimBeams()
	if err := g.Size().check(); err != nil {
		return nil, err
	}
	_, err = g.delivery.calibrate(ctx, g.probe(g.Structures[0].Contour), g.cutoff)
	return g, err
}

// Size has the body's voxels, which hold all others.
func (g *Gridded) Size() Size {
	return Size{Beamlets: g.Beamlets, Voxels: len(g.voxels), NonZeros: int64(g.Space.Entries)}
}

// grid is in matRad's order, with y running fastest. A seed shifts it by a part of a voxel.
func (b blueprint) grid(o Options) dataset.Grid {
	step := r3.Scale(1/math.Cbrt(cmp.Or(o.VoxelScale, 1)), b.step)
	g := dataset.Grid{Axis: [3]int{1, 0, 2}, Step: [3]float64{step.Y, step.X, step.Z}}
	random := rand.New(rand.NewPCG(o.Seed, 0))
	// A voxel of air to spare on each side shows the skin.
	for axis, span := range [3][2]float64{{-b.corner.Y - step.Y, b.corner.Y + step.Y}, {-b.corner.X - step.X, b.corner.X + step.X}, {b.bottom, b.corner.Z}} {
		first, end := math.Floor(span[0]/g.Step[axis]), math.Ceil(span[1]/g.Step[axis])
		offset := 0.5
		if o.Seed != 0 {
			offset = random.Float64()
		}
		g.Size[axis], g.Origin[axis] = int(end-first), (first+offset)*g.Step[axis]
	}
	return g
}

func (g *Gridded) centre(voxel int32) point {
	grid, rest := g.Space.Grid, int(voxel)
	var along [3]float64
	for axis, size := range grid.Size {
		along[grid.Axis[axis]], rest = grid.Origin[axis]+float64(rest%size)*grid.Step[axis], rest/size
	}
	return at(along[0], along[1], along[2])
}

func (g *Gridded) drawContours(ctx context.Context) error {
	contours := g.blueprint.contours
	g.Structures = make([]dataset.Structure, len(contours))
	for voxel := range int32(g.Space.Rows) {
		p := g.centre(voxel)
		if !g.blueprint.body.holds(p) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		g.voxels = append(g.voxels, p)
		winner := bodyRank
		for i, c := range contours {
			if s := &g.Structures[i]; c.holds(p) {
				if s.Contour, winner = append(s.Contour, voxel), min(winner, c.rank); c.rank == winner {
					s.Own = append(s.Own, voxel)
				}
			}
		}
	}
	for i, c := range contours {
		s := &g.Structures[i]
		s.Name, s.Voxels, s.Target, s.Prescriptions = c.name, len(s.Own), c.rank == targetRank, c.prescriptions()
		if s.Voxels == 0 {
			return fault.Inputf("voxels of %.3g mm leave none in %q; choose a larger voxel scale", g.Space.Grid.Step[0], c.name)
		}
	}
	return nil
}

// probe picks some voxels, spread over all the given ones.
func (g *Gridded) probe(voxels []int32) []point {
	const most = 1500
	points := make([]point, min(most, len(voxels)))
	for k := range points {
		points[k] = g.centre(voxels[k*len(voxels)/len(points)])
	}
	return points
}

func (g *Gridded) aimBeams() {
	d := photonBeams(g.blueprint.aim, gridBeams, g.Beamlets)
	g.delivery, g.cutoff = d, d.pitch+g.blueprint.reach
	var positions []smoothing.Position
	for n := range d.fields {
		f := &d.fields[n]
		f.body = g.blueprint.body
		g.Beams = append(g.Beams, dataset.Beam{Number: n + 1, Gantry: float64(360 * n / gridBeams)})
		first := len(g.Places)
		for j := f.j0; j <= f.j1; j++ {
			for i := f.i0; i <= f.i1; i++ {
				if _, open := f.column(i, j); open {
					place := dataset.Beamlet{Beam: n, Number: len(g.Places) - first + 1, X: float64(i) * d.pitch, Y: float64(j) * d.pitch}
					g.Places, positions = append(g.Places, place), append(positions, smoothing.Position{Beam: float64(n), X: place.X, Y: place.Y})
				}
			}
		}
	}
	g.Smoothing = func(context.Context) (*sparse.Matrix, error) { return smoothing.FromPositions(positions), nil }
	for i := range g.Structures {
		s := &g.Structures[i]
		s.Entries = int(d.density(g.probe(s.Contour), g.cutoff) * float64(len(s.Contour)) * float64(g.Beamlets))
	}
	g.Space.Entries = g.whole().Entries
}

func (g *Gridded) whole() *dataset.Structure { return &g.Structures[len(g.Structures)-1] }

func (g *Gridded) influence(ctx context.Context) (*sparse.Matrix, error) {
	m, err := g.delivery.matrix(ctx, g.voxels, g.cutoff)
	if err != nil {
		return nil, err
	}
	rows := g.whole().Contour
	for k, i := range m.RowIndex {
		m.RowIndex[k] = rows[i]
	}
	m.Rows = g.Space.Rows
	return m, nil
}

// image is for pictures. The dose is that of water, also in bone.
func (g *Gridded) image(context.Context) (*dataset.Image, error) {
	const air, water, bone = -1000, 0, 700
	values := slices.Repeat([]float32{air}, g.Space.Rows)
	for k, voxel := range g.whole().Contour {
		if values[voxel] = water; g.blueprint.bone(g.voxels[k]) {
			values[voxel] = bone
		}
	}
	return &dataset.Image{Grid: g.Space.Grid, Values: values}, nil
}
