package fuzzyrt

import (
	"context"

	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/phantom"
)

// Case is a patient: beamlets, and structures with the dose that each beamlet gives their voxels.
// Several goroutines may solve one case at once.
type Case struct{ data source.Input }

// Open lists what a patient's file holds: a TROTS patient, a matRad workspace, or a protocol that
// names plain matrices. Each solve reads the matrices that it needs, so the file stays open until Close.
func Open(ctx context.Context, path string) (_ *Case, err error) {
	defer recoverInto(&err)
	return wrapCase(source.Open(ctx, path))
}

func wrapCase(data source.Input, err error) (*Case, error) {
	if err != nil {
		return nil, err
	}
	return &Case{data}, nil
}

// Demo returns a synthetic head-and-neck case that suits the built-in protocols.
func Demo() *Case { return &Case{source.Input{Case: phantom.Demo()}} }

// Name identifies the case in messages and results.
func (c *Case) Name() string { return c.data.Name }

// Beamlets is the length of a plan's fluence.
func (c *Case) Beamlets() int { return c.data.Beamlets }

// StructureNames lists the structures that a protocol can name.
func (c *Case) StructureNames() []string { return c.data.StructureNames() }

// Close releases the case's file. Plans stay valid.
func (c *Case) Close() error { return c.data.Release() }
