package protocol

import (
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/fuzzy"
)

// The names of the built-in protocols.
const (
	HeadAndNeck  = "head-and-neck"
	Thesis       = "thesis"
	Draft        = "draft"
	WeightedSum  = "weighted-sum"
	OpenKBP      = "openkbp"
	OpenKBPOpt   = "openkbp-opt"
	CShapeEasier = "c-shape-easier"
	CShapeHarder = "c-shape-harder"

	NeckPhantom      = "neck-phantom"
	WholeBodyPhantom = "whole-body-phantom"
)

// builtin is a protocol that needs no file.
type builtin struct {
	name string
	make func() Protocol
}

var builtins = []builtin{
	{HeadAndNeck, func() Protocol { return thesisDoses(fuzzy.AtMost) }},
	{Thesis, func() Protocol {
		return thesisDoses(func(best, limit float64) fuzzy.Number { return fuzzy.Triangle(0, best, limit) })
	}},
	{Draft, func() Protocol { return Protocol{Draft: true} }},
	{WeightedSum, func() Protocol { return Protocol{WeightedSum: true} }},
	{OpenKBP, openKBP},
	{OpenKBPOpt, openKBPOpt},
	{CShapeEasier, func() Protocol { return cShape(25) }},
	{CShapeHarder, func() Protocol { return cShape(10) }},
	{NeckPhantom, neckPhantom},
	{WholeBodyPhantom, wholeBodyPhantom},
}

// BuiltinNames lists the protocols that need no file.
func BuiltinNames() (names []string) {
	for _, b := range builtins {
		names = append(names, b.name)
	}
	return names
}

// Builtin returns a built-in protocol, or nil if none has that name.
func Builtin(name string) *Protocol {
	for _, b := range builtins {
		if fold(name) == fold(b.name) {
			p := b.make()
			p.Name = b.name
			return &p
		}
	}
	return nil
}

// thesisDoses has those of Huaccha Neyra (2021), Table 4.
func thesisDoses(organ func(best, limit float64) fuzzy.Number) Protocol {
	return Protocol{MaxFluence: TROTSMaxFluence, Goals: []Goal{
		{Structure: "PTV 0-46 Gy", Dose: fuzzy.Triangle(24.15, 48.3, 53.13), Weight: 1},
		{Structure: "Spinal Cord", Dose: organ(11.4, 38), Weight: 1},
		{Structure: "Brainstem", Dose: organ(11.4, 38), Weight: 1},
		{Structure: "Larynx", Dose: organ(14.49, 48.3), Weight: 1},
	}}
}

var (
	meanDose   = dvh.Metric{Kind: dvh.Mean}
	maxDose    = dvh.Metric{Kind: dvh.Max}
	hottestTip = dvh.Metric{Kind: dvh.Dose, At: 0.1, InCC: true}
)

func covers(structure string, share, dose float64, priority int) Criterion {
	return Criterion{Structure: structure, Priority: priority,
		Requirement: dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Dose, At: share}, AtLeast: true, Limit: dose}}
}

func limits(structure string, m dvh.Metric, dose float64, priority int) Criterion {
	return Criterion{Structure: structure, Priority: priority, Requirement: dvh.Requirement{Metric: m, Limit: dose}}
}

func optional(c Criterion) Criterion {
	c.Optional = true
	return c
}

// openKBP has the limits of Babier et al. (2021), to which it adds their ranks and one on the body.
func openKBP() Protocol {
	return Protocol{Criteria: []Criterion{
		optional(limits("SpinalCord", hottestTip, 45, 1)),
		optional(limits("Brainstem", hottestTip, 50, 1)),
		limits("BODY", maxDose, 77, 1),
		covers("PTV70", 99, 66.5, 2),
		optional(covers("PTV63", 99, 59.85, 2)),
		optional(covers("PTV56", 99, 53.2, 2)),
		optional(limits("Mandible", hottestTip, 73.5, 3)),
		optional(limits("LeftParotid", meanDose, 26, 4)),
		optional(limits("RightParotid", meanDose, 26, 4)),
		optional(limits("Larynx", meanDose, 45, 5)),
		optional(limits("Esophagus", meanDose, 45, 5)),
	}}
}

// openKBPOpt judges each lower target together with the higher ones, as OpenKBP-Opt's evaluation does.
func openKBPOpt() Protocol {
	p, targets := openKBP(), []string{"PTV70"}
	for i, c := range p.Criteria {
		if c.AtLeast && c.Optional {
			targets = append(targets, c.Structure)
			p.Criteria[i].Structure += " and higher"
			p.Derived = append(p.Derived, Derived{Name: p.Criteria[i].Structure, From: slices.Clone(targets), Optional: true})
		}
	}
	return p
}

// cShape has the goals of AAPM TG-119 (Ezzell et al. 2009), to which it adds their ranks and one on the body.
func cShape(core float64) Protocol {
	d10 := dvh.Metric{Kind: dvh.Dose, At: 10}
	return Protocol{Criteria: []Criterion{
		covers("OuterTarget", 95, 50, 1),
		limits("OuterTarget", d10, 55, 1),
		limits("BODY", maxDose, 60, 1),
		limits("Core", d10, core, 2),
	}}
}

// neckPhantom asks for 95% to 107% of 46 Gy with nothing under 90%, and spares the organs of the demo's case.
func neckPhantom() Protocol {
	return Protocol{Criteria: []Criterion{
		limits("Spinal Cord", hottestTip, 30, 1),
		limits("Brainstem", hottestTip, 30, 1),
		limits("BODY", maxDose, 50.6, 1),
		covers("PTV 0-46 Gy", 98, 43.7, 2),
		limits("PTV 0-46 Gy", dvh.Metric{Kind: dvh.Dose, At: 2}, 49.2, 2),
		{Structure: "PTV 0-46 Gy", Priority: 2, Requirement: dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Min}, AtLeast: true, Limit: 41.4}},
		limits("Parotid (L)", meanDose, 26, 3),
		limits("Parotid (R)", meanDose, 26, 3),
		limits("Larynx", meanDose, 30, 4),
	}}
}

// wholeBodyPhantom gives every voxel a shape, as the measure of speed at full size.
func wholeBodyPhantom() Protocol {
	p := Protocol{MaxFluence: TROTSMaxFluence, PerStructure: true, Goals: []Goal{
		{Structure: "PTV 0-46 Gy", Dose: fuzzy.Number{A: 36, B: 46, C: 47.5, D: 50.6}, Weight: 10},
	}}
	organ := func(name string, best, limit float64) {
		p.Goals = append(p.Goals, Goal{Structure: name, Dose: fuzzy.AtMost(best, limit), Weight: 1})
	}
	organ("Spinal Cord", 18, 30)
	organ("Brainstem", 18, 30)
	organ("Larynx", 16, 50.6)
	organ("Parotid (L)", 10, 50.6)
	organ("Parotid (R)", 10, 50.6)
	organ("Mandible", 33, 50.6)
	organ("PTV Shell 15mm", 28, 50.6)
	organ("BODY", 20, 52.6)
	return p
}
