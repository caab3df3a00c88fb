// Package batch solves a cohort of cases into one folder, and takes up where it left off.
package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/solver/solution"
)

// Batch is a job to do on many cases.
type Batch struct {
	Inputs    []string     // cases, and folders of them
	Job       planning.Job // its Out and its memory limit are the whole batch's
	Jobs      int          // the most cases to run at once; 0 to go by the cores
	Shard     Shard
	Task      ArrayTask // if set, Shard is only the first to try for
	Available Resources
	Worker    []string // the command that calls Work
	Log       io.Writer
}

// Tally counts how the cases of a batch's own shard have ended, in this run or before it.
type Tally struct{ Optimal, Met, Unmet, Infeasible, Stopped, BadInput, Faults, Unfinished int }

// String names met and unmet only where there are any, and after the rest.
func (t Tally) String() string {
	text := fmt.Sprintf("%d optimal, %d infeasible, %d stopped, %d failed, %d pending", t.Optimal, t.Infeasible, t.Stopped, t.BadInput+t.Faults, t.Unfinished)
	if t.Met+t.Unmet > 0 {
		text += fmt.Sprintf(", %d met, %d unmet", t.Met, t.Unmet)
	}
	return text
}

// task is a case of this shard. With neither a result nor an error it is unfinished.
type task struct {
	input  string
	folder folder
	result *resultfile.Result
	err    error
}

// Run solves what is not finished, and summarises the folder. A case that fails is no error.
// When ctx ends, the running cases are dropped and their folders stay as they were.
func (b Batch) Run(ctx context.Context) (Tally, error) {
	tasks, err := b.prepare(ctx)
	if err != nil {
		return Tally{}, err
	}
	var pending []*task
	for _, t := range tasks {
		if t.result == nil {
			pending = append(pending, t)
		}
	}
	resources := newPool(b.Available, Resources{b.Job.Options.Threads, b.Job.Options.MaxMemory}, b.Jobs, len(pending))
	if b.Shard.Count > 1 {
		fmt.Fprintf(b.Log, "shard %d/%d: ", b.Shard.Index, b.Shard.Count)
	}
	fmt.Fprintf(b.Log, "%d finished before and skipped, %d to solve, at most %d at once\n", len(tasks)-len(pending), len(pending), resources.jobs)
	log := newProgress(b.Log, pending, len(tasks), resources.jobs)
	parallel.Each(resources.jobs, len(pending), func(_, i int) {
		if ctx.Err() == nil {
			b.attempt(ctx, pending[i], resources, log)
		}
	})
	if ctx.Err() != nil {
		b.recordStop(pending)
	}
	return count(tasks), b.summarize(context.WithoutCancel(ctx))
}

// recordStop tells the log and the summary which cases a signal has left unsolved.
func (b Batch) recordStop(tasks []*task) {
	unsolved := 0
	for _, t := range tasks {
		if t.result != nil || t.err != nil {
			continue
		}
		unsolved++
		if m, err := t.folder.marker(); err == nil {
			m.Interrupted = true
			_ = t.folder.mark(*m) // it is pending in any case
		}
	}
	if unsolved > 0 {
		fmt.Fprintf(b.Log, "stopped (%s) with %d left to solve; the same command goes on from here\n", solution.Interrupted, unsolved)
	}
}

// prepare checks the request, gives every input its folder, and sees which of the shard's are finished.
func (b *Batch) prepare(ctx context.Context) (tasks []*task, err error) {
	if err := b.Job.Prepare(); err != nil {
		return nil, err
	}
	b.Job.Batch = requestOf(b.Job)
	inputs, err := listInputs(b.Inputs)
	if err != nil {
		return nil, err
	}
	if err := atomicfile.CheckFolder(b.Job.Out, report.IndexFile, report.SummaryFile); err != nil {
		return nil, err
	}
	if earlier, _ := listFolders(b.Job.Out); planning.HoldsRun(b.Job.Out) && !slices.ContainsFunc(earlier, folder.isCase) {
		return nil, fault.Inputf("%s holds the results of a solve, an evaluation or a trade-off; choose another output folder", b.Job.Out)
	}
	folders, err := readClaims(b.Job.Out, inputs)
	if err != nil {
		return nil, err
	}
	if b.Shard, err = b.Task.claim(b.Job.Out, b.Shard); err != nil {
		return nil, err
	}
	for position, input := range inputs {
		f, err := folders.claim(ctx, input)
		if err != nil {
			return nil, err
		}
		if b.Shard.owns(position) {
			tasks = append(tasks, &task{input: input, folder: f})
		}
	}
	errs := make([]error, len(tasks))
	parallel.Each(b.Available.Cores, len(tasks), func(_, i int) { errs[i] = b.review(ctx, tasks[i]) })
	return tasks, cmp.Or(errs...)
}

// requestOf lists the settings that differ from their defaults, so that a flag that a later release
// adds outdates nothing.
func requestOf(job planning.Job) *resultfile.Request {
	o := job.Options
	settings := resultfile.Settings{
		Backend: o.Backend, ISA: o.ISA, Threads: o.Threads, Method: o.Method, Centering: o.Centering, Start: o.Start, Precision: o.Precision,
		Tolerance: o.Tolerance, MaxIterations: o.MaxIterations, MaxMemory: o.MaxMemory, TimeLimit: job.TimeLimit.Seconds(), StartFrom: job.StartFrom,
		MaxSegments: job.Segments,
	}
	if settings.Tolerance == solver.DefaultTolerance {
		settings.Tolerance = 0
	}
	flags := settings.Flags()
	if job.SkipOthers {
		flags = append(flags, "--skip-other-structures")
	}
	if !job.Beams.IsZero() {
		flags = append(flags, "--beams "+job.Beams.String())
	}
	request := &resultfile.Request{Flags: strings.Join(flags, " ")}
	if job.Goals != nil {
		request.Protocol = job.Goals.TOML()
	} else if job.PortPy != nil {
		request.Protocol = job.PortPy.String()
	}
	return request
}

// review takes a folder's result if it answers this request on this input, and else marks it as outdated.
func (b Batch) review(ctx context.Context, t *task) error {
	m := marker{Input: checksum.Path(t.input), Outdated: t.folder.resultSum(ctx)}
	result, err := t.folder.result(ctx)
	if errors.Is(err, resultfile.ErrNewer) {
		return err
	}
	if err == nil && result.Batch != nil && *result.Batch == *b.Job.Batch && madeFrom(ctx, result, t.input) {
		t.result, m.Outdated = result, ""
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return t.folder.mark(m)
}

// attempt solves a case, unless another batch has done so meanwhile, and records a failure.
func (b Batch) attempt(ctx context.Context, t *task, resources *pool, log *progress) {
	release, _ := lock(ctx, string(t.folder), func() { log.say(t, "waiting for another batch that is solving it") })
	defer release()
	err := b.review(ctx, t)
	if err == nil && t.result == nil {
		log.begin(t)
		err = b.solve(ctx, t, resources, log)
	}
	if err != nil && ctx.Err() != nil {
		return
	}
	if t.err = err; err != nil && !errors.Is(err, resultfile.ErrNewer) {
		// On a full disk this fails too. The case is then left pending, which is as safe.
		_ = t.folder.mark(marker{Input: checksum.Path(t.input), Error: err.Error(), Outdated: t.folder.resultSum(ctx)})
	}
	log.end(t)
}

func (b Batch) solve(ctx context.Context, t *task, resources *pool, log *progress) error {
	job := b.Job
	job.Out, job.StartFrom = string(t.folder), t.folder.startIn(job.StartFrom)
	err := supervise(ctx, b.Worker, assignment{Input: t.input, Job: job, Estimate: resources.jobs > 1}, func(ample int64) (Resources, func(), error) {
		granted, release, err := resources.reserve(ctx, ample)
		if err == nil {
			log.say(t, fmt.Sprintf("started (threads: %d)", granted.Cores))
		}
		return granted, release, err
	})
	if err == nil {
		t.result, err = t.folder.result(context.WithoutCancel(ctx))
	}
	return err
}

// summarize leaves the summary to the user if shards could overwrite each other's.
func (b Batch) summarize(ctx context.Context) error {
	release, held := lock(ctx, b.Job.Out, func() {})
	defer release()
	if !held && b.Shard.Count > 1 {
		fmt.Fprintf(b.Log, "%s cannot be locked; run 'fuzzyrt summarize' on it when all shards have ended\n", astext.Line(b.Job.Out))
		return nil
	}
	cohort, err := writeSummary(ctx, b.Job.Out)
	fmt.Fprint(b.Log, terminal.Warnings(cohort.Differences()))
	return err
}

func (t *task) outcome() string {
	if t.err != nil {
		return "failed: " + t.err.Error()
	}
	return fmt.Sprintf("%s in %.1f s", t.result.Outcome(), t.result.Seconds.Total)
}

func count(tasks []*task) (tally Tally) {
	for _, t := range tasks {
		switch {
		case errors.Is(t.err, fault.ErrInput):
			tally.BadInput++
		case t.err != nil:
			tally.Faults++
		case t.result == nil:
			tally.Unfinished++
		case t.result.Status == solution.Optimal:
			tally.Optimal++
		case t.result.Status == solution.Met:
			tally.Met++
		case t.result.Status == solution.Unmet:
			tally.Unmet++
		case t.result.Status == solution.Infeasible:
			tally.Infeasible++
		default:
			tally.Stopped++
		}
	}
	return tally
}
