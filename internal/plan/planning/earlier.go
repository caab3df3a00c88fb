package planning

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/solver/solution"
)

// What an earlier run left in a folder is told by its own records, and never by names alone.

// HoldsRun reports whether a folder has the results of a solve, an evaluation or a trade-off.
func HoldsRun(dir string) bool {
	return earlierResult(dir) != nil || holdsEvaluation(dir) || report.FindCurve(dir).Plans != nil
}

// refuseCohort keeps a run out of a batch's folder, whose cases are too many to replace unasked.
func refuseCohort(dir string) error {
	if report.HoldsCohort(dir) {
		return fault.Inputf("%s holds the results of a batch; choose another output folder", dir)
	}
	return nil
}

func earlierResult(dir string) *resultfile.Result {
	result, _ := resultfile.Read[resultfile.Result](filepath.Join(dir, ResultFile), resultfile.FormatVersion) // nil if it is not ours
	return result
}

func holdsEvaluation(dir string) bool {
	_, err := resultfile.Read[resultfile.Evaluation](filepath.Join(dir, EvaluationFile), resultfile.FormatVersion)
	return err == nil
}

// planRemovals removes the plan in a subfolder of dir, or in dir itself for "". A file that has been edited stays.
func planRemovals(dir, subfolder string) []atomicfile.File {
	result := earlierResult(filepath.Join(dir, subfolder))
	if result == nil {
		return nil
	}
	files := []atomicfile.File{{Name: filepath.Join(subfolder, ResultFile)}}
	for _, file := range result.Files {
		name := filepath.Join(subfolder, string(file.Path))
		if slices.Contains(planFiles, string(file.Path)) && file.IsAt(context.Background(), filepath.Join(dir, name)) {
			files = append(files, atomicfile.File{Name: name})
		}
	}
	return files
}

func evaluationRemovals(dir string) []atomicfile.File {
	if !holdsEvaluation(dir) {
		return nil
	}
	return []atomicfile.File{{Name: EvaluationFile}, {Name: report.HTMLFile}, {Name: report.CSVFile}, {Name: report.SVGFile}, {Name: report.PNGFile}}
}

// curveRemovals removes a trade-off. Its table goes last, since that lists the plans.
func curveRemovals(dir string) (files []atomicfile.File) {
	earlier := report.FindCurve(dir)
	if earlier.HasPage {
		files = append(files, atomicfile.File{Name: report.CurveHTMLFile})
	}
	for _, subfolder := range earlier.Plans {
		// A link leads to a plan that the user keeps elsewhere.
		if info, err := os.Lstat(filepath.Join(dir, subfolder)); err == nil && info.IsDir() {
			files = append(files, planRemovals(dir, subfolder)...)
		}
	}
	if earlier.Plans != nil {
		files = append(files, atomicfile.File{Name: report.CurveCSVFile})
	}
	return files
}

// outranksStopped reports whether a folder's run is worth more than a stopped curve of so many plans.
func outranksStopped(dir string, plans int) bool {
	if earlier := report.FindCurve(dir); earlier.Plans != nil {
		return !earlier.Stopped || len(earlier.Plans) > plans
	}
	result := earlierResult(dir)
	return result != nil && result.Status != solution.Stopped || report.HoldsCohort(dir)
}

// folderForStopped is out, or else the first of out-stopped, out-stopped-2 and so on where nothing better is lost.
func folderForStopped(out string, plans int) (string, error) {
	if !outranksStopped(out, plans) {
		return out, nil
	}
	stem, err := filepath.Clean(out), error(nil)
	if base := filepath.Base(stem); base == "." || base == ".." {
		stem, err = filepath.Abs(stem)
	}
	dir := stem + "-stopped"
	for n := 2; outranksStopped(dir, plans); n++ {
		dir = fmt.Sprintf("%s-stopped-%d", stem, n)
	}
	return dir, err
}
