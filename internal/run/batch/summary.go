package batch

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"slices"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
)

// Summarize writes the summary of a batch's folder from what is in it now. It needs no input file.
func Summarize(ctx context.Context, out string) (report.Cohort, error) {
	// A wrong folder is refused before a lock is left in it.
	folders, err := listFolders(out)
	if err != nil {
		return nil, fault.Inputf("%w; give the --out folder of a batch", err)
	}
	if !slices.ContainsFunc(folders, folder.isCase) {
		return nil, fault.Inputf("%s has no folder with a %s; give the --out folder of a batch", out, markerFile)
	}
	release, _ := lock(ctx, out, func() {})
	defer release()
	return writeSummary(ctx, out)
}

func (f folder) isCase() bool {
	_, err := os.Stat(f.path(markerFile))
	return err == nil
}

// writeSummary runs under the folder's lock, so that the last to write has seen the most.
func writeSummary(ctx context.Context, out string) (cohort report.Cohort, err error) {
	folders, err := listFolders(out)
	if err != nil {
		return nil, err
	}
	for _, f := range folders {
		if f.isCase() {
			member, err := f.member(ctx)
			if err != nil {
				return nil, err
			}
			cohort = append(cohort, member)
		}
	}
	return cohort, atomicfile.WriteSet(out, cohort.Files())
}

func (f folder) member(ctx context.Context) (report.Member, error) {
	member := report.Member{Name: f.name()}
	m, err := f.marker()
	if err == nil {
		member.Input, member.Error, member.Interrupted = string(m.Input), m.Error, m.Interrupted
		if m.Error == "" && m.Outdated != f.resultSum(ctx) {
			member.Result, err = f.result(ctx)
		}
	}
	switch {
	case errors.Is(err, resultfile.ErrNewer):
		return member, err
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		member.Error = err.Error()
	}
	return member, nil
}
