package passes

import (
	"cmp"
	"math"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// The automatic objective counts doses in percent of the highest prescription.
const (
	evenWeight     = 1.0   // on a target's mean squared distance from its prescription
	organWeight    = 0.6   // on the mean dose of an organ that a criterion limits
	spareWeight    = 0.3   // on that of any other
	tissueWeight   = 0.03  // on the dose outside the targets, per volume of target
	spillWeight    = 0.1   // on the square of what exceeds the fall-off there
	hotSpotWeight  = 10.0  // on the square of what exceeds hotSpot anywhere
	coldSpotWeight = 30.0  // on a target's mean square of what falls short of coldSpot
	smoothWeight   = 100.0 // on the mean squared step between neighbours, relative to a uniform fluence
)

const (
	hotSpot  = 1.05 // times the highest prescription
	coldSpot = 0.93 // times a target's prescription
	// Outside a target, the dose is expected to fall to fallTo of its prescription over fallWithin mm.
	fallTo, fallWithin = 0.6, 20.0
	// manyOrgans share their weight, so that a case with more contours does not cost its targets more.
	manyOrgans = 6.0
)

// Anatomy is what the automatic objective knows of a case.
type Anatomy struct {
	Structures []Structure
	Smoothing  *sparse.Matrix // nil if there is none

	// Tissue is every voxel of a case on a grid, and Distances gives the mm from each to the nearest
	// of a structure. They are nil where the case does not say.
	Tissue    *dataset.Region
	Distances func(structure int) []float32
}

// Structure is a whole contour in the nominal scenario.
type Structure struct {
	dataset.Region      // it has no Matrix if it was not read
	Target         bool // by the file
	Own            bool // it belongs to the case, and would be there under any protocol
}

// objective is the automatic part of what a pass minimises, beside the protocol's goals.
type objective struct {
	structures []problem.Structure
	smoothing  float64
	targets    int
	dose       float64 // the highest prescription
	size       float64 // a small but noticeable value
}

// automatic reports whether the plan is ours to shape: no [[structure]] goal asks for dose.
func (p *planner) automatic() bool {
	return !slices.ContainsFunc(p.Goals.Structures, func(s problem.Structure) bool { return s.Weight > 0 && s.Goal.WantsDose() })
}

// objectiveInPlay builds the objective for the criteria whose turn has come.
func (p *planner) objectiveInPlay(final bool) objective {
	targets := p.targets()
	var o objective
	for _, s := range p.Goals.Structures {
		if s.Goal.WantsDose() {
			o.dose = max(o.dose, s.Goal.B)
			o.size += s.Weight * float64(s.Voxels()) * s.Goal.Surprise(s.Goal.B-min(0.01*s.Goal.B, (s.Goal.B-s.Goal.A)/10))
		}
	}
	if o.size = cmp.Or(o.size, 1); !p.automatic() || len(targets) == 0 {
		return o
	}
	o.targets, o.dose = len(targets), targets[0].dose
	b := builder{planner: p, objective: o, prescribed: map[*sparse.Matrix][]float64{}, percent: 100 / o.dose}
	for _, t := range targets {
		b.addTarget(t)
	}
	b.addOrgans(targets, final)
	if p.Anatomy.Tissue != nil {
		b.addTissue(targets)
	}
	b.addSmoothing(targets)
	return b.objective
}

type builder struct {
	*planner
	objective
	percent      float64                      // per Gy
	prescribed   map[*sparse.Matrix][]float64 // per row; 0 outside the targets
	targetVoxels float64
}

func (b *builder) add(r dataset.Region, goal fuzzy.Number, weight float64) {
	if s := goalOn(r, goal, weight*b.percent*b.percent); s.Voxels() > 0 {
		b.structures = append(b.structures, s)
	}
}

func (b *builder) addMean(r dataset.Region, weight float64) {
	if s := goalOn(r, fuzzy.Any(), 0); s.Voxels() > 0 {
		s.MeanWeight = weight * b.percent
		b.structures = append(b.structures, s)
	}
}

// unclaimed returns the part of a region that lies in no target added so far.
func (b *builder) unclaimed(r dataset.Region) dataset.Region {
	if b.prescribed[r.Matrix] == nil {
		b.prescribed[r.Matrix] = make([]float64, r.Matrix.Rows)
	}
	all, rows := goalOn(r, fuzzy.Any(), 0), []int32{}
	for voxel := range all.Voxels() {
		if row := all.Row(voxel); b.prescribed[r.Matrix][row] == 0 {
			rows = append(rows, int32(row))
		}
	}
	return dataset.Region{Dose: r.Dose, Rows: rows}
}

// addTarget draws a target's voxels to its prescription, but for those in a higher target.
func (b *builder) addTarget(t target) {
	whole := b.Anatomy.Structures[t.structure].Region
	own := b.unclaimed(whole)
	for _, row := range own.Rows {
		b.prescribed[own.Matrix][row] = t.dose
	}
	b.targetVoxels += float64(len(own.Rows))
	perVoxel := evenWeight / float64(cmp.Or(len(whole.Rows), whole.Matrix.Rows))
	b.add(own, fuzzy.AtLeast(math.Inf(-1), coldSpot*t.dose), perVoxel*coldSpotWeight/evenWeight)
	if whole.Rows == nil && t.dose < b.dose { // it may hold a higher target, for all that is known
		b.add(own, fuzzy.Number{A: math.Inf(-1), B: t.dose, C: b.dose, D: math.Inf(1)}, perVoxel)
		b.addMean(own, spareWeight)
	} else {
		b.add(own, fuzzy.Triangle(math.Inf(-1), t.dose, math.Inf(1)), perVoxel)
	}
}

// addOrgans draws down the mean doses. An organ that no criterion in play names is spared less.
func (b *builder) addOrgans(targets []target, final bool) {
	weights, total := make([]float64, len(b.Anatomy.Structures)), 0.0
	for index, s := range b.Anatomy.Structures {
		switch {
		case s.Matrix == nil || slices.ContainsFunc(targets, func(t target) bool { return t.structure == index }):
			continue
		case s.Target:
		case slices.ContainsFunc(b.inPlay, func(i int) bool { return b.Criteria[i].Index == index && b.Criteria[i].limitsVolume() }):
			weights[index] = organWeight
		case s.Own || final || slices.ContainsFunc(b.inPlay, func(i int) bool { return b.Criteria[i].Index == index }):
			weights[index] = spareWeight
		default:
			continue
		}
		total += weights[index]
		if rest := b.unclaimed(s.Region); s.Rows == nil && weights[index] > 0 {
			b.add(rest, fuzzy.AtMost(b.dose, math.Inf(1)), hotSpotWeight/float64(len(rest.Rows)))
		}
	}
	for index, weight := range weights {
		if weight > 0 {
			// What lies in a target is left out, or the target would be starved there.
			whole := b.Anatomy.Structures[index].Region
			rest := b.unclaimed(whole)
			b.addMean(rest, weight*min(1, manyOrgans*organWeight/total)*float64(len(rest.Rows))/float64(cmp.Or(len(whole.Rows), whole.Matrix.Rows)))
		}
	}
}

// limitsVolume tells an organ that suffers by its whole dose from one that suffers by its hottest spot.
func (c *Criterion) limitsVolume() bool {
	return !c.AtLeast && (c.Kind == dvh.Mean || c.Kind == dvh.Volume || c.Kind == dvh.Dose && !c.InCC && c.At > 5)
}

// addTissue keeps the dose close to the targets, and hot spots out of the whole patient.
func (b *builder) addTissue(targets []target) {
	outside := b.unclaimed(*b.Anatomy.Tissue)
	if b.targetVoxels == 0 {
		return
	}
	b.addMean(outside, tissueWeight*float64(len(outside.Rows))/b.targetVoxels)
	b.add(*b.Anatomy.Tissue, fuzzy.AtMost(hotSpot*b.dose, math.Inf(1)), hotSpotWeight/b.targetVoxels)
	if b.Anatomy.Distances == nil {
		return
	}
	const levels = 20 // to which the expected dose is rounded up, since a goal is one number
	expected := make([]float64, outside.Matrix.Rows)
	for _, t := range targets {
		for row, mm := range b.Anatomy.Distances(t.structure) {
			expected[row] = max(expected[row], t.dose*(1-(1-fallTo)*min(float64(mm)/fallWithin, 1)))
		}
	}
	var bands [levels + 1][]int32
	for _, row := range outside.Rows {
		level := min(levels, int(math.Ceil(levels*expected[row]/b.dose)))
		bands[level] = append(bands[level], row)
	}
	for level, rows := range bands {
		if rows != nil {
			b.add(dataset.Region{Dose: outside.Dose, Rows: rows}, fuzzy.AtMost(b.dose*float64(level)/levels, math.Inf(1)), spillWeight/b.targetVoxels)
		}
	}
}

// addSmoothing measures steps against the uniform fluence that gives the first target its dose.
func (b *builder) addSmoothing(targets []target) {
	smoothing := b.Anatomy.Smoothing
	if smoothing == nil {
		return
	}
	trace := 0.0
	for j := range smoothing.Cols {
		trace += smoothing.At(j, j)
	}
	perGray := b.grayPerFluence(targets[0].structure, b.Anatomy.Structures[targets[0].structure].Region)
	if trace > 0 && perGray > 0 {
		uniform := b.dose / perGray
		b.smoothing = 4 * smoothWeight / trace / (uniform * uniform)
	}
}
