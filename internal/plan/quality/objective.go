package quality

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/source/dataset"
)

// Objective is the automatic part of what a pass minimises, beside the protocol's goals.
type Objective struct {
	Structures []problem.Structure
	Smoothing  float64 // the weight of the Anatomy's matrix
	Dose       float64 // the highest prescription
	Uniform    float64 // the highest uniform fluence that gives a target its own
	Unit       float64 // what it costs to miss the targets' doses by 1%

	targets []target
	apart   []*Structure // the other structures that count and have matrices of their own
}

// Targets counts the structures that are to get dose.
func (o *Objective) Targets() int { return len(o.targets) }

// Objective builds that of a stage. It has no terms if one of the goals asks for dose.
func (a *Anatomy) Objective(goals []problem.Structure, stage Stage) Objective {
	b := builder{anatomy: a, stage: stage, Objective: Objective{targets: a.targets(stage)}}
	for _, s := range goals {
		if s.Goal.WantsDose() {
			b.Unit += s.Weight * float64(s.Voxels()) * s.Goal.Surprise(s.Goal.B-min(0.01*s.Goal.B, (s.Goal.B-s.Goal.A)/10))
		}
	}
	b.Unit = cmp.Or(b.Unit, 1)
	for _, t := range b.targets {
		b.Dose, b.Uniform = max(b.Dose, t.dose), max(b.Uniform, b.uniformFluence(t))
	}
	if organs := b.organWeights(); a.Automatic && b.Dose > 0 {
		for _, t := range b.targets {
			b.addTarget(t)
		}
		b.addOrgans(organs)
		b.addTissue()
		b.addSmoothing()
	}
	return b.Objective
}

type builder struct {
	Objective
	anatomy      *Anatomy
	stage        Stage
	claimed      []dataset.Region // the targets added so far
	targetVoxels float64
}

// uniformFluence is the one that gives a target its dose on average, or 0 if none does.
func (b *builder) uniformFluence(t target) float64 {
	if t.perFluence == 0 {
		t.perFluence = floats.Sum(t.Measured.Mean(b.anatomy.Workers).Matrix.Values)
	}
	if t.perFluence <= 0 {
		return 0
	}
	return t.dose / t.perFluence
}

func (b *builder) add(r dataset.Region, goal fuzzy.Number, weight float64) {
	if s := GoalOn(r, goal, weight*(100/b.Dose)*(100/b.Dose)); s.Voxels() > 0 {
		b.Structures = append(b.Structures, s)
	}
}

func (b *builder) addMean(r dataset.Region, weight float64) {
	if s := GoalOn(r, fuzzy.Any(), 0); s.Voxels() > 0 {
		s.MeanWeight = weight * 100 / b.Dose
		b.Structures = append(b.Structures, s)
	}
}

// addTarget draws a target's voxels to its dose, but for those in a higher target.
func (b *builder) addTarget(t target) {
	own, perVoxel := t.Without(b.claimed...), 1/float64(t.Voxels())
	b.claimed, b.targetVoxels = append(b.claimed, t.Region), max(1, b.targetVoxels+float64(len(own.Rows)))
	b.add(own, fuzzy.AtLeast(math.Inf(-1), coldSpot*t.dose), perVoxel*coldSpotWeight)
	even := fuzzy.Triangle(math.Inf(-1), t.dose, math.Inf(1))
	switch {
	case t.peaked:
		even.C = t.peak
	case t.Rows == nil && t.dose < b.Dose: // it may hold a higher target, for all that is known
		even.C = b.Dose
		b.addMean(own, organWeight/2)
	}
	b.add(own, even, perVoxel)
}

// organWeights spares an organ less if no criterion in play limits its volume. It also finds those that are apart.
func (b *builder) organWeights() []float64 {
	weights := make([]float64, len(b.anatomy.Structures))
	for index := range b.anatomy.Structures {
		s := &b.anatomy.Structures[index]
		named := func(c *Placed) bool { return c.Index == index }
		switch {
		case s.Matrix == nil || s.Target || slices.ContainsFunc(b.targets, func(t target) bool { return t.index == index }):
		case slices.ContainsFunc(b.stage.Criteria, func(c *Placed) bool { return named(c) && c.limitsVolume() }):
			weights[index] = organWeight
		case s.Own || b.stage.Complete || slices.ContainsFunc(b.stage.Criteria, named):
			weights[index] = organWeight / 2
		}
		if s.Rows == nil && weights[index] > 0 {
			b.apart = append(b.apart, s)
		}
	}
	return weights
}

// addOrgans draws down the mean doses. What lies in a target is left out, or the target would be starved there.
func (b *builder) addOrgans(weights []float64) {
	for _, s := range b.apart {
		b.add(s.Region, fuzzy.AtMost(b.Dose, math.Inf(1)), hotSpotWeight/float64(s.Voxels()))
	}
	share := min(1, manyOrgans*organWeight/floats.Sum(weights))
	for index, weight := range weights {
		if s := b.anatomy.Structures[index]; weight > 0 {
			rest := s.Without(b.claimed...)
			b.addMean(rest, weight*share*float64(len(rest.Rows))/float64(s.Voxels()))
		}
	}
}

// limitsVolume tells an organ that suffers by its whole dose from one that suffers by its hottest spot.
func (c *Placed) limitsVolume() bool {
	const serial = 5 // an EUD's exponent from which it follows the hot spot, and a percentage up to which a dose does
	return !c.AtLeast && (c.Kind == dvh.Mean || c.Kind == dvh.Volume || c.Kind == dvh.EUD && c.Exponent < serial || (c.Kind == dvh.Dose || c.IsTail()) && !c.InCC && c.At > serial)
}

// addTissue keeps the dose close to the targets, and hot spots out of the whole patient.
func (b *builder) addTissue() {
	if b.anatomy.Tissue == nil {
		return
	}
	outside := b.anatomy.Tissue.Without(b.claimed...)
	var peaked []dataset.Region
	for _, t := range b.targets {
		if t.peaked {
			peaked = append(peaked, t.Region)
		}
	}
	b.addMean(outside, tissueWeight*float64(len(outside.Rows))/b.targetVoxels)
	b.add(b.anatomy.Tissue.Without(peaked...), fuzzy.AtMost(hotSpot*b.Dose, math.Inf(1)), hotSpotWeight/b.targetVoxels)
	if b.anatomy.Distances == nil {
		return
	}
	expected := make([]float64, outside.Matrix.Rows)
	for _, t := range b.targets {
		for row, mm := range b.anatomy.Distances(t.index) {
			expected[row] = max(expected[row], t.dose*(1-(1-fallTo)*min(float64(mm)/fallWithin, 1)))
		}
	}
	var bands [fallLevels + 1][]int32
	for _, row := range outside.Rows {
		level := min(fallLevels, int(math.Ceil(fallLevels*expected[row]/b.Dose)))
		bands[level] = append(bands[level], row)
	}
	for level, rows := range bands {
		if rows != nil {
			b.add(dataset.Region{Dose: outside.Dose, Rows: rows}, fuzzy.AtMost(b.Dose*float64(level)/fallLevels, math.Inf(1)), spillWeight/b.targetVoxels)
		}
	}
}

// addSmoothing measures steps against the uniform fluence that gives the first target its dose.
func (b *builder) addSmoothing() {
	smoothing := b.anatomy.Smoothing
	if smoothing == nil {
		return
	}
	trace := 0.0
	for j := range smoothing.Cols {
		trace += smoothing.At(j, j)
	}
	if uniform := b.uniformFluence(b.targets[0]); trace > 0 && uniform > 0 {
		b.Smoothing = 4 * smoothWeight / trace / (uniform * uniform)
	}
}
