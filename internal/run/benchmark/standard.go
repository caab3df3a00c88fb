package benchmark

import (
	"embed"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/phantom"
	"fuzzyrt/internal/source/phantom/recipe"
)

//go:embed suite/*.toml
var suiteProtocols embed.FS

// The groups of the standard suite, and the name of them all.
const (
	loose    = "loose"        // soft goals, or criteria that are easily met
	binding  = "binding"      // hard limits that bind
	conflict = "conflict"     // criteria and aims that compete
	summed   = "weighted-sum" // as TROTS states its problems
	whole    = "all"
)

// Standard returns phantoms with protocols of each kind that planners pose.
func Standard() (cases []Case) {
	scaled := func(r recipe.Recipe, voxels, beamlets float64) recipe.Recipe {
		r.VoxelScale, r.BeamletScale = voxels, beamlets
		return r
	}
	body, neck := scaled(recipe.Recipe{Model: phantom.WholeBody}, 0.5, 0.5), scaled(recipe.Recipe{Model: phantom.Neck}, 2, 2)
	protons := scaled(recipe.Recipe{Patient: recipe.RobustProton}, 0.1, 0.2)
	for _, member := range []struct {
		group    string
		phantom  recipe.Recipe
		protocol string
	}{
		{loose, recipe.Recipe{Patient: 2}, protocol.HeadAndNeck},
		{loose, body, protocol.WholeBodyPhantom},
		{loose, neck, protocol.NeckPhantom},
		{binding, body, "limits"},
		{binding, neck, "linear"},
		{binding, protons, "robust-goals"},
		{conflict, scaled(neck, 1.5, 1.5), "wish-list"},
		{conflict, scaled(recipe.Recipe{Model: phantom.CShape}, 0.3, 0.5), protocol.CShapeHarder},
		{conflict, protons, "robust"},
		{summed, recipe.Recipe{Patient: recipe.TROTS}, protocol.WeightedSum},
		{summed, scaled(recipe.Recipe{Patient: recipe.Proton}, 0.3, 0.3), protocol.WeightedSum},
	} {
		name := scaled(member.phantom, 1, 1).Name() + ":" + member.protocol
		cases = append(cases, Case{Name: name, Phantom: &member.phantom, Group: member.group, Protocol: member.protocol})
	}
	return cases
}

// suiteProtocol returns a built-in protocol, or one of the suite's own.
func suiteProtocol(name string) (*protocol.Protocol, error) {
	if p := protocol.Builtin(name); p != nil {
		return p, nil
	}
	text, err := suiteProtocols.ReadFile("suite/" + name + ".toml")
	if err != nil {
		return nil, err
	}
	return protocol.Parse(name, string(text))
}

// Mean is the geometric mean of the median times of a group's cases, under one setting.
type Mean struct {
	Group   string  `json:"group"`
	Asked   Setting `json:"asked"`
	Seconds float64 `json:"seconds"`
}

// means has one for each group and for the whole suite, as far as all their cases have run to their end.
func (s Suite) means(results []*Result) (means []Mean) {
	for _, setting := range s.Settings {
		for _, group := range []string{loose, binding, conflict, summed, whole} {
			var seconds []float64
			for _, c := range s.Cases {
				if c.Group == "" || c.Group != group && group != whole {
					continue
				}
				at := slices.IndexFunc(results, func(r *Result) bool {
					return r.Case == c.Name && r.Asked == setting && r.Status != failed && r.Status != solution.Stopped
				})
				if seconds = append(seconds, math.NaN()); at >= 0 {
					seconds[len(seconds)-1] = results[at].Seconds.Median
				}
			}
			if mean := stat.GeometricMean(seconds, nil); !math.IsNaN(mean) {
				means = append(means, Mean{group, setting, mean})
			}
		}
	}
	return means
}

func (r *Report) meansTable() string {
	if r.Means == nil {
		return ""
	}
	rows := [][]string{slices.Concat([]string{"group"}, settingHeadings[1:], []string{"seconds"})}
	for _, m := range r.Means {
		rows = append(rows, append((&Result{Case: m.Group, Asked: m.Asked}).settingCells(), cell("%.2f", m.Seconds)))
	}
	return "The suite's geometric means:\n" + terminal.Table("llllrr", rows)
}
