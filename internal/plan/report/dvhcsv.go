package report

import (
	"encoding/csv"
	"io"
	"strconv"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/goal/dvh"
)

// csvSteps gives rows 0.1 Gy apart for the doses of most plans.
const csvSteps = 1000

// writeCSV writes the cumulative histograms: a row per dose, and a column per plan and structure.
func (r *Report) writeCSV(w io.Writer) error {
	rows := [][]string{{"dose_gy"}}
	var columns []*dvh.Histogram
	for k, plan := range r.Appraisal.Plans {
		for _, s := range r.Appraisal.Structures {
			if s.Doses[k].Histogram == nil {
				continue
			}
			heading := s.Name
			if r.Result == nil || k > 0 {
				heading += " (" + plan.Name + ")"
			}
			rows[0], columns = append(rows[0], astext.Cell(heading)), append(columns, s.Doses[k].Histogram)
		}
	}
	top := hottest(r.Appraisal.Structures)
	step := dvh.RoundStep(top, csvSteps)
	for i, dose := 0, 0.0; dose <= top; i++ {
		// The dose is the one that is printed, so that 3 × 0.1 is 0.3.
		row := []string{strconv.FormatFloat(float64(i)*step, 'g', 6, 64)}
		dose, _ = strconv.ParseFloat(row[0], 64)
		for _, h := range columns {
			row = append(row, strconv.FormatFloat(h.V(dose), 'g', 6, 64))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}
