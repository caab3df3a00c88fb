package planning

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/solver/solution"
)

// checkFolder refuses, before any work, a folder that could not take the curve.
func (t Tradeoff) checkFolder() error {
	err := cmp.Or(atomicfile.CheckFolder(t.Out, report.CurveHTMLFile, report.CurveCSVFile), refuseCohort(t.Out))
	for i := 0; i < t.Points && err == nil; i++ {
		subfolder := filepath.Join(t.Out, report.PlanFolder(i))
		if _, absent := os.Lstat(subfolder); absent == nil {
			err = atomicfile.CheckFolder(subfolder, planFiles...)
		}
	}
	return err
}

// write replaces the run in a folder by the curve, once all of that is on disk. A stopped curve gives way to a better run.
func (c *Curve) write(out string, threads int) (err error) {
	if c.Folder = out; c.Status == solution.Stopped {
		if c.Folder, err = folderForStopped(out, len(c.Plans)); err != nil {
			return err
		}
		if c.Folder != out {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s keeps its earlier results, since this run was stopped; this one is in %s", out, c.Folder))
		}
	}
	plans, errs := make([][]atomicfile.File, len(c.Plans)), make([]error, len(c.Plans))
	parallel.Each(parallel.Workers(threads), len(plans), func(_, i int) {
		plans[i], errs[i] = c.Plans[i].files(threads)
		for k, file := range plans[i] {
			plans[i][k].Name = filepath.Join(c.Points[i].Folder, file.Name)
		}
	})
	removals := slices.Concat(planRemovals(c.Folder, ""), evaluationRemovals(c.Folder), curveRemovals(c.Folder))
	if err := atomicfile.WriteSet(c.Folder, slices.Concat(removals, slices.Concat(plans...), c.Files())); err != nil {
		return err
	}
	c.warnOfStrays()
	return errors.Join(errs...)
}

// warnOfStrays names the folders that look like further plans, and were not ours to remove.
func (c *Curve) warnOfStrays() {
	entries, _ := os.ReadDir(c.Folder) // it was just written
	for _, entry := range entries {
		if index, is := report.PlanIndex(entry.Name()); is && index >= len(c.Plans) {
			c.Warnings = append(c.Warnings, fmt.Sprintf("%s is no plan of this curve; it stays, since it holds what the last curve did not write", filepath.Join(c.Folder, entry.Name())))
		}
	}
}
