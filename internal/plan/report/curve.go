package report

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/csv"
	"fmt"
	"html/template"
	"io"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/source/dataset"
)

// The files of a trade-off, beside its plans' folders.
const (
	CurveHTMLFile = "tradeoff.html"
	CurveCSVFile  = "tradeoff.csv"
)

var curveColumns = []string{"plan", "vary", "against"}

// Curve is a trade-off: plans in a row, of which any two neighbours may be blended.
type Curve struct {
	Case       string
	Stop       solution.Reason // empty unless the search was cut short
	Wanted     int             // the plans that were asked for
	Notes      []string
	Points     []CurvePoint
	Axes       [2]CurveMeasure
	Criteria   []CurveMeasure
	Structures []CurveStructure
}

// CurvePoint is one of a curve's plans.
type CurvePoint struct {
	Folder  string    `json:"folder"`
	Fluence []float64 `json:"fluence"`
}

// CurveMeasure is a criterion with the plans' doses, in each scenario that it holds in.
type CurveMeasure struct {
	protocol.Criterion
	Traced  bool // it is on one of the axes, and so was not held
	Samples []dataset.Sample
}

// CurveStructure is a contour with the plans' nominal doses.
type CurveStructure struct {
	Name string
	dataset.Sample
}

// Label names the quantity, such as "Core Mean".
func (m CurveMeasure) Label() string { return m.Structure + " " + m.Metric.String() }

// Values returns the quantity under each plan, in its worst scenario.
func (m CurveMeasure) Values() []float64 {
	values := make([]float64, len(m.Samples[0].Doses))
	for plan := range values {
		for k, sample := range m.Samples {
			if value := m.Of(dvh.New(sample.Doses[plan], sample.Volumes)); k == 0 || (value < values[plan]) == m.AtLeast {
				values[plan] = value
			}
		}
	}
	return values
}

// StopNotice says that the curve was cut short, and is empty if it was not.
func (c *Curve) StopNotice() string {
	if c.Stop == "" {
		return ""
	}
	return fmt.Sprintf("stopped (%s) with %d of %d plans, so the curve is unfinished", c.Stop, len(c.Points), c.Wanted)
}

// Files returns the page and the table.
func (c *Curve) Files() []atomicfile.File {
	return []atomicfile.File{{Name: CurveHTMLFile, Content: c.writePage}, {Name: CurveCSVFile, Content: c.writeCSV}}
}

func (c *Curve) writeCSV(w io.Writer) error {
	rows, vary, against := [][]string{curveColumns}, c.Axes[0].Values(), c.Axes[1].Values()
	for i, point := range c.Points {
		rows = append(rows, []string{point.Folder, exact(resultfile.Number(vary[i])), exact(resultfile.Number(against[i]))})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// curvePage is the page's template data. Its script may run only by its hash.
type curvePage struct {
	*Curve
	Data   curveData
	Script template.JS
	Hash   string
}

func (c *Curve) writePage(w io.Writer) error {
	script, err := templateFiles.ReadFile("templates/tradeoff.js")
	if err != nil {
		return err
	}
	script = bytes.ReplaceAll(script, []byte("\r"), nil) // a browser hashes it without them
	hash := sha256.Sum256(script)
	return writePage(w, "tradeoff.html", &curvePage{c, c.data(), template.JS(script), base64.StdEncoding.EncodeToString(hash[:])})
}
