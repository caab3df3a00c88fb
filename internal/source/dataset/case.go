// Package dataset describes a patient case, whatever file it came from.
package dataset

import (
	"context"
	"errors"
	"slices"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/dvh"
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
	Reference  []float64     // the file's own plan, Beamlets long; nil if it has none
	Sum        *Sum          // nil if the file states no problem of its own in full
	Weights    *WeightLimits // nil if the file gives none
	Start      *Start        // nil if the file describes no starting point
	Notes      []string      // what a planner should be told about the way the file was read
	Omitted    []Omission    // of the file's own prescription
	Reading    dvh.Reading   // how the source's own tool reads a histogram between two voxels

	Space  *Space    // nil unless the structures lie on one grid
	Beams  []Beam    // nil if the file does not tell its beams apart
	Places []Beamlet // one per beamlet; nil without Beams

	Choice *Choice // nil unless the case has only some of the file's beams

	// CT reads the image, in Hounsfield units; nil if there is none.
	CT func(context.Context) (*Image, error)
	// Smoothing reads the symmetric Beamlets×Beamlets smoothing matrix; nil if there is none.
	Smoothing func(context.Context) (*sparse.Matrix, error)
	// Close releases the file; nil if there is nothing to release.
	Close func() error
}

// Structure is a set of voxels with a dose matrix.
type Structure struct {
	Name          string
	Voxels        int // that its goals act on
	Entries       int // about how many the matrix has, known without reading it; 0 if unknown
	Target        bool
	Prescriptions []Prescription

	// A structure has either a matrix of its own, and perhaps one for each scenario beside the nominal...
	Load      Loader
	Scenarios []Loader
	// ...or voxels of the case's Space, and perhaps others in each later phase of the CT.
	Outline
	LaterPhases []Outline

	// Volumes has the cc of each voxel of the whole contour; nil if they are the Grid's, or unknown.
	Volumes []float64
	// Points reads where the voxels of its own matrix are, as x, y and z of a Grid; may be nil.
	Points func(context.Context) ([][3]float64, error)
}

// Loader reads and checks a matrix anew on each call. It is safe for concurrent use.
type Loader func(context.Context) (Dose, error)

// InSpace reports whether the structure is rows of its case's Space.
func (s *Structure) InSpace() bool { return s.Load == nil }

// WholeVoxels counts the voxels of the whole contour, on the dose grid.
func (s *Structure) WholeVoxels() int { return max(s.Voxels, len(s.Contour)) }

// HasVolumes reports whether the size of a structure's voxels is known.
func (c *Case) HasVolumes(structure int) bool {
	s := &c.Structures[structure]
	return s.Volumes != nil || s.InSpace() && c.Space.Grid.VoxelCC() > 0 && (c.Space.CT == nil || c.Space.CT.VoxelCC() > 0)
}

// StructureNames lists the structures in the file's order.
func (c *Case) StructureNames() []string {
	names := make([]string, len(c.Structures))
	for i, structure := range c.Structures {
		names[i] = structure.Name
	}
	return names
}

// Dose maps fluence to the dose in Gy of a structure's voxels: Matrix·x + Offset.
type Dose struct {
	Matrix *sparse.Matrix
	Offset []float64 // one per voxel; nil means zero
}

// Of returns the dose that a fluence gives each voxel.
func (d Dose) Of(fluence []float64) []float64 { return d.Matrix.Affine(fluence, d.Offset) }

// WeightLimits are a machine's bounds on each beamlet.
type WeightLimits struct {
	Lower, Upper []float64 // either may be nil
	Asked        bool      // the file's own plan is to keep to them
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
		if structure.InSpace() {
			continue
		}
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
