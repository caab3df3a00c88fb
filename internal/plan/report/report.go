// Package report shows plans and cohorts as HTML, figures and CSV.
package report

import (
	"bytes"
	"embed"
	"html/template"
	"io"
	"slices"
	"sync"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver/solution"
)

// The files of a report.
const (
	HTMLFile = "report.html"
	CSVFile  = "dvh.csv"
	SVGFile  = "dvh.svg"
	PNGFile  = "dvh.png"
)

// Report is the account of a solve, or of plans from elsewhere.
type Report struct {
	Appraisal *dosestats.Appraisal
	Origin    resultfile.Origin
	Warnings  []string

	Result   *resultfile.Result // nil unless the report is of a solve, whose plan then comes first
	History  []solution.Iteration
	Segments []segments.Segment // of that plan, if it is made of them
}

// Files returns the report's files, the slowest to make first. Without a plan's doses, only the
// page has content.
func (r *Report) Files() []atomicfile.File {
	panels := sync.OnceValue(r.panels)
	files := []atomicfile.File{
		{Name: PNGFile, Content: func(w io.Writer) error { return sheet(panels()).writePNG(w) }},
		{Name: SVGFile, Content: func(w io.Writer) error { return sheet(panels()).writeSVG(w) }},
		{Name: CSVFile, Content: r.writeCSV},
	}
	if !r.hasPlan() || !slices.ContainsFunc(r.Appraisal.Structures, hasDose) {
		for i := range files {
			files[i].Content = nil
		}
	}
	return append(files, atomicfile.File{Name: HTMLFile, Content: func(w io.Writer) error {
		return writePage(w, "report.html", r.page(panels()))
	}})
}

// hasPlan is false for a solve that gave no fluence, whose report can show only the reference.
func (r *Report) hasPlan() bool { return r.Result == nil || r.Result.Fluence != nil }

//go:embed templates
var templateFiles embed.FS

var templates = sync.OnceValues(func() (*template.Template, error) {
	return template.New("").Funcs(template.FuncMap{
		"line": astext.Line, "embed": embedded, "dots": withSize, "bar": withLabels,
	}).ParseFS(templateFiles, "templates/*.html")
})

func writePage[T any](w io.Writer, name string, content *T) error {
	parsed, err := templates()
	if err != nil {
		return err
	}
	return parsed.ExecuteTemplate(w, name, content)
}

// inline returns a figure as an element of a page.
func (f figure) inline() template.HTML {
	_, element, _ := bytes.Cut(f.svg(), []byte("-->\n"))
	return template.HTML(element) // the canvas has escaped every text
}
