// Package phantom makes synthetic cases from simple anatomy and pencil-beam models, and writes
// them in the layout of TROTS or matRad. A phantom stands in for a patient in demonstrations, tests and
// benchmarks; its doses are not clinical.
package phantom

import (
	"context"
	"hash/fnv"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

const (
	// Every phantom is scaled so that uniformFluence gives the target a mean of uniformDose Gy.
	uniformFluence, uniformDose = 100.0, 48.3
	// startDose is the target's dose in the least-squares start and the reference plan.
	startDose = 47.15
	// probeVoxels caps the voxels of a structure on which a phantom is calibrated, so that
	// making one costs the same however many it has.
	probeVoxels = 6000
)

// organ is a structure to be sampled; the target is one too.
type organ struct {
	name   string
	shape  shape
	shell  float64 // if positive, the voxels lie this many mm outside the shape
	voxels int
	cutoff float64 // mm from a beamlet's axis beyond which its dose is dropped
}

// points draws the organ's first n voxels. Each organ has a random stream of its own.
func (o organ) points(seed uint64, n int) []point {
	stream := fnv.New64a()
	_, _ = stream.Write([]byte(o.name)) // a hash never fails
	return o.shape.sample(n, o.shell, rand.New(rand.NewPCG(seed, stream.Sum64())))
}

func (o organ) probe(seed uint64) []point { return o.points(seed, min(o.voxels, probeVoxels)) }

// entries estimates the size of the organ's matrix from a few of its voxels.
func (o organ) entries(d *delivery, seed uint64) int {
	const sample = 300
	return int(d.density(o.points(seed, min(o.voxels, sample)), o.cutoff) * float64(o.voxels) * float64(d.beamlets()))
}

// assemble calibrates the delivery on the target, which is the first organ, and returns the case.
func assemble(ctx context.Context, name string, seed uint64, d *delivery, organs []organ) (*dataset.Case, error) {
	probe := organs[0].probe(seed)
	sortAsCT(probe)
	target, err := d.calibrate(ctx, probe, organs[0].cutoff)
	if err != nil {
		return nil, err
	}
	reference, err := fitFluence(ctx, target, d.smoothing(), startDose)
	if err != nil {
		return nil, err
	}

	smoothing := func(context.Context) (*sparse.Matrix, error) { return d.smoothing(), nil }
	c := &dataset.Case{
		Name:      name,
		Source:    dataset.TROTS,
		Beamlets:  d.beamlets(),
		Width:     d.beamlets(),
		Reference: reference,
		Start:     &dataset.Start{Structures: []int{0}, Doses: []float64{startDose}, Regularisation: smoothing},
		Smoothing: smoothing,
	}
	for _, o := range organs {
		c.Structures = append(c.Structures, dataset.Structure{
			Name:          o.name,
			Voxels:        o.voxels,
			Entries:       o.entries(d, seed),
			Target:        o.name == targetName,
			Prescriptions: prescriptions(o.name),
			Load:          o.loader(d, seed, point{}),
		})
	}
	c.Sum = sumOf(c)
	return c, nil
}

// loader computes the organ's matrix, with the patient moved by a shift.
func (o organ) loader(d *delivery, seed uint64, shift point) dataset.Loader {
	return func(ctx context.Context) (dataset.Dose, error) {
		voxels := o.points(seed, o.voxels)
		sortAsCT(voxels)
		for i := range voxels {
			voxels[i] = r3.Add(voxels[i], shift)
		}
		m, err := d.matrix(ctx, voxels, o.cutoff)
		return dataset.Dose{Matrix: m}, err
	}
}

// calibrate sets the gain on some voxels of the target, and returns their matrix.
func (d *delivery) calibrate(ctx context.Context, probe []point, cutoff float64) (*sparse.Matrix, error) {
	d.gain = 1
	target, err := d.matrix(ctx, probe, cutoff)
	if err != nil {
		return nil, err
	}
	d.gain = uniformDose / uniformFluence * float64(target.Rows) / sum(target.Values)
	floats.Scale(d.gain, target.Values)
	return target, nil
}

// sum adds in a fixed order. floats.Sum's order follows the slice's alignment, and with it the last bit.
func sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}
