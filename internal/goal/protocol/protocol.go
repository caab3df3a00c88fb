// Package protocol reads, checks and writes the goals of a plan.
package protocol

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/goal/fuzzy"
)

// Protocol is what a plan should achieve.
type Protocol struct {
	Name         string  // the file or the built-in name, for messages
	MaxFluence   float64 // 0 if not given
	PerStructure bool    // each Weight is divided by its structure's voxel count
	Smoothing    float64 // the weight of ½ xᵀBx
	Goals        []Goal

	// At most one of these gives B in place of the case's own. See Goal.Matrix for their form.
	SmoothingMatrix, BeamletPositions string
}

// Goal is what a protocol asks of one structure.
type Goal struct {
	Structure  string
	Dose       fuzzy.Number // fuzzy.Any if only the mean dose counts
	Weight     float64      // per voxel
	MeanWeight float64      // per Gy of the mean dose
	Optional   bool         // the case may lack the structure
	Matrix     string       // an absolute path, perhaps ending in :variable; empty to use the case's own doses
	Line       int          // where the goal starts in its file; 0 if it has none
}

// Place says where a goal was written, to begin a message.
func (p *Protocol) Place(g Goal) string {
	if g.Line == 0 {
		return "protocol " + p.Name
	}
	return fmt.Sprintf("%s, line %d", p.Name, g.Line)
}

// The keys of a protocol file, other than the shapes.
const (
	keyMaxFluence   = "max_fluence"
	keyPerStructure = "per_structure"
	keySmoothing    = "smoothing"
	keyStructure    = "structure"

	keySmoothingMatrix  = "smoothing_matrix"
	keyBeamletPositions = "beamlet_positions"

	keyName       = "name"
	keyWeight     = "weight"
	keyMeanWeight = "mean_weight"
	keyOptional   = "optional"
	keyMatrix     = "matrix"
)

var (
	topKeys  = []string{keyMaxFluence, keyPerStructure, keySmoothing, keySmoothingMatrix, keyBeamletPositions, keyStructure}
	goalKeys = slices.Concat([]string{keyName}, shapeKeys(), []string{keyWeight, keyMeanWeight, keyOptional, keyMatrix})
)
