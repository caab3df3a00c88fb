package phantom

import (
	"context"
	"fmt"
	"math"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/thesistables"
)

// weightPerGray is that of an objective on a dose, beside an LTCP's of 1.
const weightPerGray = 0.02

// TROTS returns a head and neck with each convex kind of entry that TROTS's photon cases have: an LTCP, EUDs, maxima and means,
// as objectives and as constraints, and limits on the fluence. It has 2,000 beamlets in 9 beams, and 14,400 voxels.
func TROTS(ctx context.Context, o Options) (*dataset.Case, error) {
	const beams, beamlets, voxelUnit, size, percent = 9, 2000, 300, 0.8, 25
	scaled, err := o.size(beamlets, thesistables.Matrix{Voxels: 48 * voxelUnit, Percent: percent})
	if err != nil {
		return nil, err
	}
	d := photonBeams(neckTarget.scaled(size), beams, scaled.Beamlets)
	c, err := assemble(ctx, "trots", o.Seed, d, neckOrgans(size, o.voxels(voxelUnit)))
	if err != nil {
		return nil, err
	}
	eud := func(exponent, dose float64, constraint bool) dataset.Prescription {
		return dataset.Prescription{Kind: dataset.EUDAtMost, Exponent: exponent, Dose: dose, Sufficient: math.NaN(), Constraint: constraint, Label: string(dataset.EUD)}
	}
	lowMaximum := dataset.Prescription{Kind: dataset.Maximum, Dose: 20, Sufficient: math.NaN(), Label: string(dataset.Linear)}
	further := map[string]dataset.Prescription{cordName: lowMaximum, shellName: lowMaximum, brainstemName: eud(8, 5, true), larynxName: eud(4, 30, false)}
	for i, s := range c.Structures {
		if p, has := further[s.Name]; has {
			c.Structures[i].Prescriptions = append(s.Prescriptions, p)
		}
	}
	c.Sum, c.Weights, c.Reference = sumOf(c), &dataset.WeightLimits{Asked: true}, nil
	d.limitFluence(c.Sum)
	return c, nil
}

// entryOf states a prescription as an entry of a weighted sum, unless a phantom has none of its kind.
func entryOf(name string, p dataset.Prescription) (e dataset.SumEntry, ofMean, ok bool) {
	e = dataset.SumEntry{Name: name, Cost: dataset.Linear, Minimise: true, Constraint: p.Constraint, Weight: weightPerGray, Bound: p.Dose}
	switch p.Kind {
	case dataset.Maximum, dataset.MeanAtMost:
	case dataset.Minimum, dataset.MeanAtLeast:
		e.Minimise = false
	case dataset.EUDAtMost:
		e.Cost, e.Parameters[0] = dataset.EUD, p.Exponent
	case dataset.Prescribed:
		e.Cost, e.Bound, e.Parameters, e.Weight = dataset.LTCP, p.LTCP, [2]float64{p.Dose, p.Exponent}, 1
	default:
		return e, false, false
	}
	return e, p.Kind == dataset.MeanAtMost || p.Kind == dataset.MeanAtLeast, true
}

// sumOf is the weighted sum of a case's prescriptions, as its file would state it. It reads a matrix by the loader that the case has by then.
func sumOf(c *dataset.Case) *dataset.Sum {
	sum := &dataset.Sum{}
	for i, s := range c.Structures {
		voxels := len(sum.Matrices)
		load := func(ctx context.Context) (dataset.Dose, error) { return c.Structures[i].Load(ctx) }
		sum.Matrices = append(sum.Matrices, dataset.SumMatrix{Load: load, Rows: s.Voxels, Entries: s.Entries, IsDose: true},
			dataset.SumMatrix{Rows: 1, Entries: c.Beamlets, IsDose: true, Load: func(ctx context.Context) (dataset.Dose, error) {
				dose, err := load(ctx)
				if err != nil {
					return dose, err
				}
				return meanDose(dose), nil
			}})
		for _, p := range s.Prescriptions {
			if e, ofMean, ok := entryOf(s.Name, p); ok {
				if e.Matrix = voxels; ofMean {
					e.Matrix++
				}
				sum.Entries = append(sum.Entries, e)
			}
		}
	}
	return sum
}

// limitFluence bounds each step between neighbours, and each beam's sum of squared steps.
func (d *delivery) limitFluence(sum *dataset.Sum) {
	const highestStep, typicalStep = uniformFluence, 0.3 * uniformFluence
	add := func(name string, cost dataset.Cost, m *sparse.Matrix, bound float64) {
		sum.Entries = append(sum.Entries, dataset.SumEntry{
			Name: name, Cost: cost, Matrix: len(sum.Matrices), Minimise: true, Constraint: true, LimitsFluence: true, Weight: 1, Bound: bound,
		})
		sum.Matrices = append(sum.Matrices, dataset.SumMatrix{
			Rows: m.Rows, Entries: m.NonZeros(), Square: cost == dataset.Quadratic,
			Load: func(context.Context) (dataset.Dose, error) { return dataset.Dose{Matrix: m}, nil },
		})
	}
	var steps sparse.Triplets
	neighbours, rows := d.smoothing(), 0
	for n, f := range d.fields {
		var squares sparse.Triplets
		first := rows
		for j := int(f.before[0]); j < int(f.before[len(f.before)-1]); j++ {
			others, _ := neighbours.Column(j)
			for _, i := range others {
				if int(i) != j {
					steps.Add(rows, j, 1)
					steps.Add(rows, int(i), -1)
					squares.Add(j, j, 2)
					squares.Add(int(i), j, -2)
					rows++
				}
			}
		}
		add(fmt.Sprint("Smoothing Quadratic ", n+1), dataset.Quadratic, squares.Matrix(d.beamlets(), d.beamlets()), float64(rows-first)/2*typicalStep*typicalStep)
	}
	add("Smoothing Linear", dataset.Linear, steps.Matrix(rows, d.beamlets()), highestStep)
}
