package report

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/plan/resultfile"
)

// The columns of summary.csv. Scripts depend on them, so add only at the end.
var (
	caseColumns      = []string{"case", "status", "reason", "objective", "lower_bound", "relative_gap", "iterations", "seconds", "beamlets"}
	structureColumns = []string{"structure", "in_protocol", "target", "voxels", "left_out", "non_zeros", "start_mean"}
	doseColumns      = []string{"min", "mean", "max", "d98", "d95", "d50", "d2", "v95", "homogeneity_index", "mean_membership", "mean_surprise"}
	fileColumns      = []string{"input", "report"}
	scoreColumns     = []string{"criteria_met", "criteria_failed", "goal_voxels", "structure_criteria"}
	deliveryColumns  = []string{"segments", "delivery_time"}
)

// HoldsCohort reports whether a folder has the summary of a batch.
func HoldsCohort(dir string) bool {
	return bytes.HasPrefix(headOf(filepath.Join(dir, SummaryFile)), []byte(strings.Join(caseColumns, ",")))
}

// writeCSV writes a row per case and structure, and one for a case that has no structures.
func (c Cohort) writeCSV(w io.Writer) error {
	header := slices.Concat(caseColumns, structureColumns, doseColumns)
	for _, column := range doseColumns {
		header = append(header, "reference_"+column)
	}
	rows := [][]string{slices.Concat(header, fileColumns, scoreColumns)}
	for _, a := range aspects {
		rows[0] = append(rows[0], a.column)
	}
	rows[0] = append(rows[0], deliveryColumns...)
	for _, m := range c {
		own := make([]string, len(caseColumns))
		copy(own, []string{astext.Cell(m.Name), astext.Cell(string(m.status())), astext.Cell(m.cause())})
		files, structures := []string{astext.Cell(m.Input), ""}, [][]string{make([]string, len(header)-len(own))}
		if r := m.Result; r != nil {
			copy(own[2:], []string{astext.Cell(string(r.Reason) + strings.Join(r.Conflict, " and ")), exact(r.Objective), exact(r.LowerBound),
				exact(r.RelativeGap), strconv.Itoa(r.Iterations), exact(resultfile.Number(r.Seconds.Total)), strconv.Itoa(r.Beamlets)})
			files[1] = astext.Cell(m.Name + "/" + HTMLFile)
			for i, s := range r.Structures {
				structures = append(structures[:i], structureFields(s))
			}
		}
		for i, fields := range structures {
			rows = append(rows, slices.Concat(own, fields, files, m.scoreFields(i), m.originFields(), m.deliveryFields()))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// scoreFields gives the case's tally, and the criteria of one of its structures in words.
func (m Member) scoreFields(structure int) []string {
	fields := make([]string, len(scoreColumns))
	if card := m.criteria(); len(card) > 0 {
		fields[0], fields[1] = strconv.Itoa(card.Tally().Met), strconv.Itoa(card.Tally().Failed)
	}
	if m.Result == nil || len(m.Result.Structures) == 0 {
		return fields
	}
	s := m.Result.Structures[structure]
	var own []string
	for _, c := range m.criteria() {
		if m.find(c.Structure) == structure {
			own = append(own, fmt.Sprintf("%s: %s, %s", c.Asked(), c.Measured(), c.Outcome()))
		}
	}
	if fields[3] = astext.Cell(strings.Join(own, " | ")); s.GoalCount > 0 {
		fields[2] = strconv.Itoa(s.GoalVoxels)
	}
	return fields
}

func (m Member) originFields() []string {
	fields := make([]string, len(aspects))
	for k := 0; k < len(fields) && m.Result != nil; k++ {
		fields[k] = astext.Cell(aspects[k].of(m.Result))
	}
	return fields
}

func (m Member) deliveryFields() []string {
	fields := make([]string, len(deliveryColumns))
	if r := m.Result; r != nil {
		if fields[1] = exact(r.DeliveryTime()); r.Segments != nil {
			fields[0] = strconv.Itoa(r.Segments.Count)
		}
	}
	return fields
}

func structureFields(s resultfile.StructureResult) []string {
	reference := resultfile.NoStatistics()
	if s.Reference != nil {
		reference = *s.Reference
	}
	fields := []string{astext.Cell(s.Name), strconv.FormatBool(s.InProtocol), strconv.FormatBool(s.Target),
		strconv.Itoa(s.Voxels), strconv.Itoa(s.LeftOut), strconv.Itoa(s.NonZeros), exact(s.StartMean)}
	for _, d := range []resultfile.Statistics{s.Statistics, reference} {
		for _, value := range []resultfile.Number{d.Min, d.Mean, d.Max, d.D98, d.D95, d.D50, d.D2, d.V95, d.Homogeneity, d.Membership, d.Surprise} {
			fields = append(fields, exact(value))
		}
	}
	return fields
}

// exact writes a number in full, and leaves the field empty for one that is not finite.
func exact(n resultfile.Number) string {
	if !n.Finite() {
		return ""
	}
	return strconv.FormatFloat(float64(n), 'g', -1, 64)
}
