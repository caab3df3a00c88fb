package fuzzyrt

import (
	"context"
	"runtime"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
	"fuzzyrt/internal/source/portpy"
)

// Case is a patient: beamlets, and structures with the dose that each beamlet gives their voxels.
// Several goroutines may solve one case at once.
//
// It keeps the matrices of its last solve, with the solver's analysis of them and the way to its last
// plans, so that the next one starts at once. Close frees them.
type Case struct {
	data source.Input
	kept *planning.Kept
}

func newCase(data source.Input) *Case {
	c := &Case{data, &planning.Kept{}}
	runtime.AddCleanup(c, (*planning.Kept).Release, c.kept) // a backend may hold a C library's memory
	return c
}

// Open lists what a patient's file or folder holds: a TROTS patient, a matRad workspace, a protocol
// that names plain matrices, or a case of CORT, OpenKBP-Opt or PortPy. Each solve reads the matrices
// that it needs, so the files stay open until Close.
func Open(ctx context.Context, path string) (*Case, error) { return OpenWith(ctx, path, OpenOptions{}) }

// OpenOptions say how to open a case. docs/datasets.md describes both.
type OpenOptions struct {
	// Beams is as the flag --beams, such as "1,3,5" or "0,72,144deg"; empty for the usual ones.
	Beams string
	// PortPyProtocol is the path of one of PortPy's JSON protocols, which becomes the case's default.
	PortPyProtocol string
}

// OpenWith is Open with options.
func OpenWith(ctx context.Context, path string, o OpenOptions) (_ *Case, err error) {
	defer recoverInto(&err)
	var beams source.Beams
	var goals *portpy.Protocol
	if o.Beams != "" {
		beams, err = source.ParseBeams(o.Beams)
	}
	if err == nil && o.PortPyProtocol != "" {
		goals, err = portpy.ReadProtocol(o.PortPyProtocol)
	}
	if err != nil {
		return nil, err
	}
	return wrapCase(source.OpenWith(ctx, path, beams, goals))
}

func wrapCase(data source.Input, err error) (*Case, error) {
	if err != nil {
		return nil, err
	}
	return newCase(data), nil
}

// Demo returns a synthetic head-and-neck case that suits the built-in protocols.
func Demo() *Case { return newCase(source.Input{Case: phantom.Demo()}) }

// Name identifies the case in messages and results.
func (c *Case) Name() string { return c.data.Name }

// Beamlets is the length of a plan's fluence.
func (c *Case) Beamlets() int { return c.data.Beamlets }

// BeamNumbers gives the beam of each beamlet, counted from 1 among all of the file's. It is nil if
// the case does not tell its beams apart.
func (c *Case) BeamNumbers() (numbers []int) {
	for _, place := range c.data.Places {
		numbers = append(numbers, c.data.Beams[place.Beam].Number)
	}
	return numbers
}

// StructureNames lists the structures that a protocol can name.
func (c *Case) StructureNames() []string { return c.data.StructureNames() }

// Close releases the case's file and memory. Plans stay valid.
func (c *Case) Close() error {
	c.kept.Release()
	return c.data.Release()
}
