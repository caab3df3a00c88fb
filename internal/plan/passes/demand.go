package passes

import (
	"cmp"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/floats"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/quality"
	"fuzzyrt/internal/source/dataset"
)

// Criterion is one of a protocol's, or one that the planner adds.
type Criterion struct {
	quality.Placed
	Scenarios []int            // of its regions
	means     []dataset.Region // the row of each region's mean dose, which is the same matrix in every pass
}

func ownCriterion(structure string, r dvh.Requirement, regions ...dataset.Region) *Criterion {
	return &Criterion{Placed: quality.Placed{Criterion: protocol.Criterion{Structure: structure, Requirement: r}, Index: -1, Regions: regions}}
}

func (c *Criterion) String() string { return c.Structure + " " + c.Requirement.String() }

// demand is a limit on a criterion's metric: its own, its aim, or what could be reached.
type demand struct {
	of *Criterion
	dvh.Requirement
}

func (c *Criterion) own() demand { return demand{c, c.Requirement} }

func (c *Criterion) at(limit float64) demand {
	return demand{c, dvh.Requirement{Metric: c.Metric, AtLeast: c.AtLeast, Limit: limit}}
}

// outward is +1 if more dose goes against the demand, and −1 if less does.
func (d demand) outward() float64 {
	if d.AtLeast {
		return -1
	}
	return 1
}

// perVoxel is the share of the structure that a row of the demand's terms stands for.
func (d demand) perVoxel() float64 {
	if d.Kind == dvh.Mean || d.Pooled() {
		return 1
	}
	return 1 / float64(d.of.Regions[0].Voxels())
}

func (p *planner) doseScale(d demand) float64 { return cmp.Or(max(p.objective.Dose, d.Level()), 1) }

// scaleOf is a large value of a demand's metric.
func (p *planner) scaleOf(d demand) float64 {
	switch {
	case d.Kind != dvh.Volume:
		return p.doseScale(d)
	case d.InCC:
		return floats.Sum(d.of.Regions[0].Volumes)
	}
	return 100
}

func (d demand) describe() string {
	if d == d.of.own() {
		return d.of.String()
	}
	return strings.TrimSpace(fmt.Sprintf("%s, held at %.4g %s", d.of, d.Stated().Limit, d.Stated().Unit()))
}

func purpose(demands []demand) string {
	switch c := demands[0].of; {
	case len(demands) > 1:
		return fmt.Sprintf("the criteria of priority %d", c.Priority)
	case c.Free && c.Stated().AtLeast:
		return fmt.Sprintf("raising %s %s", c.Structure, c.Metric)
	case c.Free:
		return fmt.Sprintf("lowering %s %s", c.Structure, c.Metric)
	default:
		return c.Structure + " " + demands[0].String()
	}
}
