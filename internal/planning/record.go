package planning

import (
	"encoding/json"
	"math"

	"fuzzyrt/internal/outcome"
	"fuzzyrt/internal/version"
)

// formatVersion changes only if a field of Record changes its meaning or goes.
const formatVersion = 1

// Record is the content of result.json.
type Record struct {
	FormatVersion int               `json:"format_version"`
	Status        outcome.Status    `json:"status"`
	Reason        outcome.Reason    `json:"reason,omitempty"`
	Conflict      []string          `json:"conflict,omitempty"`
	Objective     Number            `json:"objective"`
	LowerBound    Number            `json:"lower_bound"`
	RelativeGap   Number            `json:"relative_gap"`
	Iterations    int               `json:"iterations"`
	Backend       string            `json:"backend"`
	ISA           string            `json:"isa"`
	Threads       int               `json:"threads"`
	Seconds       Seconds           `json:"seconds"`
	Warnings      []string          `json:"warnings"`
	Structures    []StructureRecord `json:"structures"`
	Case          string            `json:"case,omitempty"`
	Protocol      string            `json:"protocol,omitempty"` // as canonical TOML
	Version       string            `json:"version"`
}

// Seconds is the wall-clock time of a run.
type Seconds struct {
	Load  float64 `json:"load"`
	Solve float64 `json:"solve"`
	Total float64 `json:"total"`
}

// StructureRecord is a structure's entry in a Record. Doses are in Gy.
type StructureRecord struct {
	Name    string `json:"name"`
	Voxels  int    `json:"voxels"`
	LeftOut int    `json:"left_out"`
	Min     Number `json:"min"`
	Mean    Number `json:"mean"`
	Max     Number `json:"max"`
}

// Number is null in JSON unless it is finite, and null is read as NaN.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Number(math.NaN()) // which decoding null leaves in place
	return json.Unmarshal(data, (*float64)(n))
}

// Record returns what result.json says of the plan.
func (p *Plan) Record() Record {
	r := Record{
		FormatVersion: formatVersion, Status: p.Status, Reason: p.Reason, Conflict: p.ConflictNames(),
		Objective: Number(p.Objective), LowerBound: Number(p.LowerBound), RelativeGap: Number(p.Gap),
		Iterations: p.Iterations, Backend: p.Backend, ISA: p.ISA, Threads: p.Threads,
		Seconds:    Seconds{p.LoadTime.Seconds(), p.SolveTime.Seconds(), p.TotalTime.Seconds()},
		Warnings:   append([]string{}, p.Warnings...),
		Structures: make([]StructureRecord, len(p.Structures)),
		Case:       p.CaseName, Version: version.String(),
	}
	if p.Protocol != nil {
		r.Protocol = p.Protocol.TOML()
	}
	for i, s := range p.Structures {
		r.Structures[i] = StructureRecord{s.Name, s.Voxels, s.LeftOut, Number(s.Min), Number(s.Mean), Number(s.Max)}
	}
	return r
}
