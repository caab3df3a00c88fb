package planning

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/plan/fluencefile"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
)

// The files of a plan's folder, beside the report's.
const (
	FluenceFile = fluencefile.TextFile
	MATFile     = "plan.mat"
	ResultFile  = "result.json"
)

var planFiles = []string{FluenceFile, MATFile, fluencefile.BeamletsFile, segments.File, ResultFile, report.HTMLFile, report.CSVFile, report.SVGFile, report.PNGFile}

// Write puts the plan's files in dir. ResultFile comes last, so a folder that has it is complete,
// and holds no file of an earlier plan or trade-off. If a file cannot be drawn, the others are still written.
func (p *Plan) Write(dir string) error {
	files, err := p.files(p.Threads)
	return errors.Join(atomicfile.WriteSet(dir, append(curveRemovals(dir), files...)), err)
}

// files makes the plan's files in memory, with ResultFile last. The error is of those that it lacks.
func (p *Plan) files(threads int) ([]atomicfile.File, error) {
	result := p.Record()
	account := report.Report{Appraisal: p.appraisal, Origin: p.origin, Warnings: p.Warnings, Result: result, History: p.History, Segments: p.Segments()}
	fluence, mat, beamlets := atomicfile.File{Name: FluenceFile}, atomicfile.File{Name: MATFile}, atomicfile.File{Name: fluencefile.BeamletsFile}
	if p.Fluence != nil {
		fluence.Content = func(w io.Writer) error { return fluencefile.WriteText(w, p.layout.Spread(p.Fluence)) }
		mat.Content = func(w io.Writer) error { return p.layout.WriteMAT(w, p.Fluence) }
		if p.layout.KnowsBeams() {
			beamlets.Content = func(w io.Writer) error { return p.layout.WriteBeamlets(w, p.Fluence) }
		}
	}
	shapes := atomicfile.File{Name: segments.File}
	if p.segmented != nil {
		shapes.Content = func(w io.Writer) error { return segments.WriteCSV(w, p.Segments()) }
	}
	files := append(account.Files(), fluence, mat, beamlets, shapes, atomicfile.File{Name: EvaluationFile})
	sums, err := render(files, threads)
	if result.Files = sums; err != nil {
		result.Batch = nil // so that a batch tries again
	}
	seal := atomicfile.File{Name: ResultFile, Content: func(w io.Writer) error { return resultfile.Write(w, result) }}
	return append(files, seal), err
}

// render makes the files' contents side by side, and keeps them in memory. One that fails is left without.
func render(files []atomicfile.File, threads int) (sums []checksum.File, err error) {
	contents, errs := make([]bytes.Buffer, len(files)), make([]error, len(files))
	parallel.Each(parallel.Workers(threads), len(files), func(_, i int) {
		if files[i].Content != nil {
			errs[i] = fault.Attempt(func() error { return files[i].Content(&contents[i]) })
		}
	})
	for i, file := range files {
		if errs[i] != nil {
			files[i].Content, err = nil, errors.Join(err, fmt.Errorf("cannot make %s: %w", file.Name, errs[i]))
		} else if file.Content != nil {
			sums = append(sums, checksum.Of(file.Name, contents[i].Bytes()))
			files[i].Content = func(w io.Writer) error {
				_, err := contents[i].WriteTo(w)
				return err
			}
		}
	}
	return sums, err
}
