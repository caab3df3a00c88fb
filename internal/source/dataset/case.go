// Package dataset describes a patient case, whatever file it came from.
package dataset

import (
	"context"
	"errors"
	"slices"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

// Source is the kind of file behind a case.
type Source string

// The sources of a case.
const (
	TROTS    Source = "trots"
	MatRad   Source = "matrad"
	Matrices Source = "matrices"
)

// Case lists what a patient's file holds. Matrices are read only when asked for.
type Case struct {
	Name       string
	Source     Source
	Files      []string // every file that the case is read from; none if it is in memory
	Beamlets   int      // the columns of every matrix handed out
	Width      int      // the length of the file's own fluence: beamlets, then auxiliary variables
	Structures []Structure
	Reference  []float64 // the file's own plan, Beamlets long; nil if it has none
	Start      *Start    // nil if the file describes no starting point
	Notes      []string  // what a planner should be told about the way the file was read

	// Smoothing reads the symmetric Beamlets×Beamlets smoothing matrix; nil if there is none.
	Smoothing func(context.Context) (*sparse.Matrix, error)
	// Close releases the file; nil if there is nothing to release.
	Close func() error
}

// Structure is a set of voxels with a dose matrix.
type Structure struct {
	Name          string
	Voxels        int
	Entries       int // about how many the matrix has, known without reading it; 0 if unknown
	Target        bool
	TouchesTarget bool // an organ that is known to overlap or border a target
	Prescriptions []Prescription

	// Load reads and checks the matrix anew on each call. It is safe for concurrent use.
	Load func(context.Context) (Dose, error)
}

// Dose maps fluence to the dose in Gy of a structure's voxels: Matrix·x + Offset.
type Dose struct {
	Matrix *sparse.Matrix
	Offset []float64 // one per voxel; nil means zero
}

// Of returns the dose that a fluence gives each voxel.
func (d Dose) Of(fluence []float64) []float64 { return d.Matrix.Affine(fluence, d.Offset) }

// Kind says what a prescription asks of a structure.
type Kind string

// The kinds of prescription.
const (
	Maximum     Kind = "maximum"
	Minimum     Kind = "minimum"
	MeanAtMost  Kind = "mean at most"
	MeanAtLeast Kind = "mean at least"
	Prescribed  Kind = "prescribed"
	Other       Kind = "other"
)

// Prescription is one of the file's own goals for a structure.
type Prescription struct {
	Kind       Kind
	Dose       float64 // Gy over the whole course; NaN where the goal names none
	Sufficient float64 // the value beyond which the file asks for no better; NaN if absent
	Constraint bool
	Penalty    float64 // the weight of a cost that is averaged over the voxels; 0 if there is none
	Label      string  // the file's name for the cost function, such as "LTCP"
}

// Start is the file's recipe for a least-squares starting fluence.
type Start struct {
	Structures []int     // indices into Case.Structures
	Doses      []float64 // the dose wanted in each of them

	// Regularisation reads the matrix whose product with the fluence is drawn to zero; may be nil.
	Regularisation func(context.Context) (*sparse.Matrix, error)
}

// Release calls Close, if the case has a file to release.
func (c *Case) Release() error {
	if c.Close == nil {
		return nil
	}
	return c.Close()
}

// ErrNotDose matches the input error with which Structure.Load refuses a matrix that turns out to
// have negative entries. Code that only reports on a structure may pass over it.
var ErrNotDose = errors.New("not a plain dose")

// PassingOverNonDoses returns a case whose structures give no matrix instead of ErrNotDose.
func (c *Case) PassingOverNonDoses() *Case {
	lenient := *c
	lenient.Structures = slices.Clone(c.Structures)
	for i, structure := range c.Structures {
		lenient.Structures[i].Load = func(ctx context.Context) (Dose, error) {
			dose, err := structure.Load(ctx)
			if errors.Is(err, ErrNotDose) {
				return Dose{}, nil
			}
			return dose, err
		}
	}
	return &lenient
}

// LoadEach reads the structures at the given indices, at most threads at once (0 for every core),
// and passes each to use, concurrently, with its position in indices. It stops at the first error.
func (c *Case) LoadEach(ctx context.Context, indices []int, threads int, use func(i int, dose Dose)) error {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	parallel.Each(parallel.Workers(threads), len(indices), func(_, i int) {
		if ctx.Err() != nil {
			return
		}
		dose, err := c.Structures[indices[i]].Load(ctx)
		if err != nil {
			fail(err)
			return
		}
		use(i, dose)
	})
	return context.Cause(ctx)
}
