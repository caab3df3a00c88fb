// Package protocol reads, checks and writes the goals of a plan.
package protocol

import (
	"fmt"
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
)

// Protocol is what a plan should achieve.
type Protocol struct {
	Name         string  // the file or the built-in name, for messages
	MaxFluence   float64 // 0 if not given
	PerStructure bool    // each Weight is divided by its structure's voxel count
	Smoothing    float64 // the weight of ½ xᵀBx
	Fractions    int     // of the course, for a case whose matrices give one fraction; 0 if not given
	Goals        []Goal
	Criteria     []Criterion
	Derived      []Derived
	Draft        bool // it stands for each case's own draft, and has nothing else

	WeightedSum bool // likewise for the problem that each case's file states; its Criteria are then the file's

	Prescriptions []Prescription
	WeightLimits  bool // each beamlet keeps to the case's own limits
	NoSafeguards  bool // a missed criterion or an aim is pursued at any cost

	// What was passed over in a spreadsheet.
	UnreadColumns []string
	UnreadRows    []Mention // each has a text where a structure's name goes, and no criterion

	// At most one of these gives B in place of the case's own. See Goal.Matrix for their form.
	SmoothingMatrix, BeamletPositions string
}

// Goal is what a protocol asks of one structure.
type Goal struct {
	Structure    string
	Dose         fuzzy.Number // fuzzy.Any if only the mean dose counts
	Weight       float64      // per voxel
	MeanWeight   float64      // per Gy of the mean dose
	MeanFrom     float64      // if above 0, MeanWeight is per Gy between the mean dose and this
	OfMean       bool         // Dose is a goal for the mean dose, which counts as one voxel
	Exponent     float64      // if not 0, that mean is the EUD with this exponent
	AllScenarios bool         // limits hold in each scenario, and costs are averaged
	Phases       dvh.Phases   // likewise in each of these
	Optional     bool         // the case may lack the structure
	Matrix       string       // an absolute path, perhaps ending in :variable; empty to use the case's own doses
	Line         int          // where the goal starts in its file; 0 if it has none
}

// Average is the metric that a goal with OfMean is for.
func (g Goal) Average() dvh.Metric {
	if g.Exponent == 0 {
		return dvh.Metric{Kind: dvh.Mean}
	}
	return dvh.Metric{Kind: dvh.EUD, Exponent: g.Exponent}
}

// Criterion is what a plan must achieve over the whole contour of one structure.
type Criterion struct {
	Structure string
	dvh.Requirement
	Typed        string     // the requirement as its file spells it; empty if it has none
	Aim          *float64   // in the limit's unit, and at least as strict; nil for none
	Priority     int        // 1 comes first
	AllScenarios bool       // it must hold in each scenario
	Phases       dvh.Phases // likewise in each of these
	Optional     bool       // the case may lack the structure
	Matrix       string     // as for a Goal
	Line         int
}

// Mention is where a goal or a criterion names a structure.
type Mention struct {
	Structure, Matrix string
	Line              int
	Optional          bool
	WantsDose         bool // it asks of the structure what one asks of a target
}

// Mentions lists those of the goals, and then those of the criteria.
func (p *Protocol) Mentions() (mentions []Mention) {
	for _, g := range p.Goals {
		mentions = append(mentions, Mention{g.Structure, g.Matrix, g.Line, g.Optional, g.Dose.WantsDose()})
	}
	for _, c := range p.Criteria {
		mentions = append(mentions, Mention{c.Structure, c.Matrix, c.Line, c.Optional, c.WantedDose() > 0})
	}
	return mentions
}

// PerVoxel gives one of its goals the weight of each of so many voxels.
func (p *Protocol) PerVoxel(goal Goal, voxels int) Goal {
	if p.PerStructure && !goal.OfMean {
		goal.Weight /= float64(voxels)
	}
	return goal
}

// Place says where a line is, to begin a message.
func (p *Protocol) Place(line int) string {
	if line == 0 {
		return "protocol " + p.Name
	}
	if IsTable(p.Name) {
		return fmt.Sprintf("%s, row %d", p.Name, line)
	}
	return fmt.Sprintf("%s, line %d", p.Name, line)
}

// The keys of a protocol file, other than the shapes.
const (
	keyMaxFluence   = "max_fluence"
	keyPerStructure = "per_structure"
	keySmoothing    = "smoothing"
	keyFractions    = "fractions"
	keyDraft        = "draft"
	keyWeightedSum  = "weighted_sum"
	keyWeightLimits = "weight_limits"
	keyPrescription = "prescription"
	keySafeguards   = "safeguards"

	keyStructure = "structure"
	keyCriterion = "criterion"
	keyDerived   = "derived"

	keySmoothingMatrix  = "smoothing_matrix"
	keyBeamletPositions = "beamlet_positions"

	keyName       = "name"
	keyWeight     = "weight"
	keyMeanWeight = "mean_weight"
	keyOptional   = "optional"
	keyMatrix     = "matrix"
	keyMeanFrom   = "mean_from"
	keyOfMean     = "of_mean"
	keyOfEUD      = "of_eud"
	keyScenarios  = "scenarios"
	keyPhases     = "phases"

	keyRequire  = "require"
	keyAim      = "aim"
	keyPriority = "priority"

	keyFrom       = "from"
	keyMargin     = "margin"
	keyWithin     = "within"
	keyLess       = "less"
	keyLessMargin = "less_margin"
	keyPortPy     = "portpy"
)

var (
	topKeys  = []string{keyMaxFluence, keyWeightLimits, keyPerStructure, keySmoothing, keySmoothingMatrix, keyBeamletPositions, keyFractions, keyPrescription, keySafeguards, keyDraft, keyWeightedSum, keyStructure, keyCriterion, keyDerived}
	goalKeys = slices.Concat([]string{keyName}, shapeKeys(), []string{keyWeight, keyMeanWeight, keyMeanFrom, keyOfMean, keyOfEUD, keyScenarios, keyPhases, keyOptional, keyMatrix})

	criterionKeys = []string{keyStructure, keyRequire, keyAim, keyPriority, keyScenarios, keyPhases, keyOptional, keyMatrix}
	derivedKeys   = []string{keyName, keyFrom, keyMargin, keyWithin, keyLess, keyLessMargin, keyPortPy, keyOptional}
)

// Aimed returns the requirement with the aim, if there is one, as its limit.
func (c Criterion) Aimed() dvh.Requirement {
	aimed := c.Requirement
	if c.Aim != nil {
		aimed.Limit = *c.Aim
	}
	return aimed
}

// OnDose restates the requirement and the aim as dvh.Requirement.OnDose does.
func (c Criterion) OnDose() Criterion {
	if c.Aim != nil {
		c.Aim = new(c.Aimed().OnDose().Limit)
	}
	c.Requirement = c.Requirement.OnDose()
	return c
}

// WantedDose is the dose that the criterion asks for, or 0 if it only limits dose.
func (c Criterion) WantedDose() float64 {
	switch aimed := c.Aimed().OnDose(); {
	case !aimed.AtLeast || aimed.AsksNothing():
		return 0
	case c.Kind == dvh.Volume:
		return c.At
	default:
		return aimed.Limit
	}
}
