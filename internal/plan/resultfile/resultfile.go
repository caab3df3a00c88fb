// Package resultfile defines result.json and evaluation.json, which later releases must go on reading.
package resultfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// FormatVersion changes only if a field changes its meaning or goes.
const FormatVersion = 1

// Result is the content of result.json.
type Result struct {
	FormatVersion int             `json:"format_version"`
	Status        solution.Status `json:"status"`
	Reason        solution.Reason `json:"reason,omitempty"`
	Conflict      []string        `json:"conflict,omitempty"`
	Objective     Number          `json:"objective"`
	LowerBound    Number          `json:"lower_bound"`
	RelativeGap   Number          `json:"relative_gap"`
	Iterations    int             `json:"iterations"`
	HardExcess    float64         `json:"hard_limit_excess,omitempty"` // the most Gy by which a dose passes a hard limit
	Criteria      []Criterion     `json:"criteria,omitempty"`
	Safeguards    []Safeguard     `json:"safeguards,omitempty"`
	Passes        []Pass          `json:"passes,omitempty"`
	Settings
	Seconds    Seconds           `json:"seconds"`
	Warnings   []string          `json:"warnings"`
	Structures []StructureResult `json:"structures"`
	Fluence    *Fluence          `json:"fluence,omitempty"`
	Segments   *Segments         `json:"segments,omitempty"`
	Reference  *Assessment       `json:"reference,omitempty"`
	Widening   *Widening         `json:"widening,omitempty"`
	Thesis     *Thesis           `json:"thesis,omitempty"`
	Origin
	Files []checksum.File `json:"files,omitempty"` // the others in the folder
	Batch *Request        `json:"batch,omitempty"`
}

// Outcome is the status, with the reason for a stop.
func (r *Result) Outcome() string {
	if r.Reason != "" {
		return fmt.Sprintf("%s (%s)", r.Status, r.Reason)
	}
	return string(r.Status)
}

// Flags gives the settings and the choice of beams as the command takes them.
func (r *Result) Flags() []string {
	flags := r.Settings.Flags()
	if r.Beams != nil {
		flags = append(flags, "--beams "+strings.ReplaceAll(strings.Trim(fmt.Sprint(r.Beams), "[]"), " ", ","))
	}
	return flags
}

// Seconds is the wall-clock time of a run.
type Seconds struct {
	Load       float64 `json:"load"`
	Solve      float64 `json:"solve"`
	Statistics float64 `json:"statistics"`
	Total      float64 `json:"total"`
	Phases     []Phase `json:"phases,omitempty"` // of Solve
}

// Phase is the time spent on one kind of work.
type Phase struct {
	Name    string  `json:"name"`
	Seconds float64 `json:"seconds"`
}

// StructureResult is a structure's entry in a Result.
type StructureResult struct {
	Structure
	Statistics
	StartMean Number      `json:"start_mean"`
	Reference *Statistics `json:"reference,omitempty"`
}

// Widening is the least change to an infeasible protocol's supports that admits a plan.
type Widening struct {
	Structures []string `json:"structures"` // whose goals change
	Protocol   string   `json:"protocol"`   // all of it, as TOML
}

// Thesis is the last iterate of the thesis's method.
type Thesis struct {
	Criteria   [6]Number    `json:"criteria"`  // CP1 to CP6
	Objective  Number       `json:"objective"` // the surprise of ξ
	Structures []ThesisDose `json:"structures"`
}

// ThesisDose sets a structure's dose variables beside the dose of the fluence.
type ThesisDose struct {
	Name     string `json:"name"`
	MeanXi   Number `json:"mean_xi"`
	MeanDose Number `json:"mean_dose"`
}

// Origin says what a record was made from.
type Origin struct {
	Case        string          `json:"case,omitempty"`
	Source      dataset.Source  `json:"source,omitempty"`
	Beams       []int           `json:"beams,omitempty"` // their numbers, unless the case has no others
	Beamlets    int             `json:"beamlets,omitempty"`
	MaxFluence  float64         `json:"max_fluence,omitempty"`
	Protocol    string          `json:"protocol,omitempty"`     // as canonical TOML
	WeightedSum bool            `json:"weighted_sum,omitempty"` // the protocol is the problem that the file itself states
	Inputs      []checksum.File `json:"inputs,omitempty"`
	Version     string          `json:"version"`

	Omitted   Omissions `json:"omitted,omitempty"`
	NoNominal string    `json:"no_nominal,omitempty"` // what scenario 1 is, if not the nominal one
}

// Request is what a batch asked of a solve, before any default was filled in.
type Request struct {
	Protocol string `json:"protocol"` // as canonical TOML; empty for the default
	Flags    string `json:"flags"`    // those that differ from their defaults
}

// Evaluation is the content of evaluation.json.
type Evaluation struct {
	FormatVersion int             `json:"format_version"`
	Warnings      []string        `json:"warnings"`
	Plans         []EvaluatedPlan `json:"plans"`
	Origin
}

// EvaluatedPlan is a plan's entry in an Evaluation.
type EvaluatedPlan struct {
	Name string `json:"name"`
	Assessment
	Criteria   []Criterion          `json:"criteria,omitempty"`
	Structures []EvaluatedStructure `json:"structures"`
}

// EvaluatedStructure is a structure's entry in an EvaluatedPlan.
type EvaluatedStructure struct {
	Structure
	Statistics
}

// Write encodes a record as indented JSON.
func Write[T any](w io.Writer, content *T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(content)
}

// ErrNewer matches the input error for a file in a format that this release does not know.
var ErrNewer = errors.New("written by a later release of fuzzyrt")

// Read decodes a JSON file that has a format_version, which must be at most newest.
func Read[T any](path string, newest int) (*T, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var head struct {
		FormatVersion int `json:"format_version"`
	}
	content := new(T)
	switch err = json.Unmarshal(data, &head); {
	case err != nil:
	case head.FormatVersion > newest:
		return nil, fault.Inputf("%s has format version %d: it was %w; use that release, or another folder", path, head.FormatVersion, ErrNewer)
	case head.FormatVersion < 1:
		err = errors.New("it has no format_version")
	default:
		err = json.Unmarshal(data, content)
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return content, nil
}
