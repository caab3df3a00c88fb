package planning

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"fuzzyrt/internal/base/atomicfile"
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/fluencefile"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/plan/segments"
	"fuzzyrt/internal/solver"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/portpy"
)

// Job is a whole solve, from the names of its inputs to a folder of outputs.
type Job struct {
	Open       func(context.Context) (source.Input, error) // lists the case; OpenCase completes it
	Beams      source.Beams
	Protocol   string             // a built-in name or a file; empty for the default
	Goals      *protocol.Protocol // if set, stands for Protocol, which is then not read
	PortPy     *portpy.Protocol   // likewise, for a protocol that depends on the patient
	Out        string             // the folder of outputs
	TimeLimit  time.Duration      // on reading and solving together; 0 for none
	SkipOthers bool               // report on the protocol's structures alone
	StartFrom  string             // an earlier plan's folder or fluence file; empty for none
	Dose       DoseFile           // where Run and Evaluate also write the dose cube
	Segments   int                // the most that deliver the plan; 0 for an ideal fluence
	Options    solver.Options
	Batch      *resultfile.Request // what the result is to say that a batch asked for
}

// Opener returns a Job's Open for the case at path.
func Opener(path string) func(context.Context) (source.Input, error) {
	return func(ctx context.Context) (source.Input, error) { return source.List(ctx, path) }
}

// OpenCase opens the case of a job that is prepared, with the job's beams. A protocol of PortPy's
// becomes the case's own. The caller releases the case.
func (j Job) OpenCase(ctx context.Context) (source.Input, error) { return j.openFor(ctx, nil) }

// openFor is OpenCase for a case that is to have the beams of some plans, unless others are asked for.
func (j Job) openFor(ctx context.Context, plans []string) (source.Input, error) {
	c, err := j.Open(ctx)
	if err != nil {
		return source.Input{}, err
	}
	if j.Beams.IsZero() && c.BeamsLieApart() {
		j.Beams = beamsOf(plans, c)
	}
	if c.Source == portpy.Source && j.Goals == nil && j.PortPy == nil {
		closeCase(c)
		return source.Input{}, fault.Inputf("%s has no prescription, since PortPy keeps its protocols apart; give one with --protocol: a file from portpy/config_files, such as "+
			"optimization_params/optimization_params_Lung_2Gy_30Fx.json, or a TOML file, which 'fuzzyrt protocol' begins", c.Name)
	}
	return c.Complete(ctx, j.Beams, j.PortPy)
}

// LimitProcess holds the readers and the garbage collector to the job's threads too. It is for a
// process that does nothing else.
func (j Job) LimitProcess() {
	if threads := j.Options.Threads; threads > 0 && threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(threads)
	}
}

// Run solves and writes the plan, also one that was stopped or is infeasible. It checks all that
// is quick to check before it reads the case, and touches the folder only once it has a plan.
func (j Job) Run(ctx context.Context) (*Plan, error) {
	if err := j.Prepare(); err != nil {
		return nil, err
	}
	if err := j.Dose.prepare(&j); err != nil {
		return nil, err
	}
	if err := cmp.Or(atomicfile.CheckFolder(j.Out, planFiles...), refuseCohort(j.Out)); err != nil {
		return nil, err
	}
	if j.TimeLimit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeout(ctx, j.TimeLimit)
		defer cancel()
	}
	r := begin(ctx, j, readingGrace)
	defer r.end()
	plan, err := r.openAndSolve()
	if err != nil {
		return nil, err
	}
	doseErr := j.Dose.writeSolved(plan)
	return plan, errors.Join(plan.Write(j.Out), doseErr)
}

// Prepare checks the options, and reads the protocol into Goals or PortPy unless it is there already.
func (j *Job) Prepare() error {
	err := cmp.Or(j.Options.Check(), j.checkSegments())
	switch {
	case err != nil || j.Goals != nil || j.PortPy != nil || j.Protocol == "":
	case protocol.NamesFile(j.Protocol) && portpy.NamesProtocol(j.Protocol):
		j.PortPy, err = portpy.ReadProtocol(j.Protocol)
	default:
		j.Goals, err = protocol.Load(j.Protocol)
	}
	return err
}

func (r *run) openAndSolve() (*Plan, error) {
	c, err := r.job.OpenCase(r.reading)
	if err != nil {
		if r.reading.Err() == nil {
			return nil, err
		}
		return r.stoppedReading("stopped before the case's beamlets were known, so there is no fluence"), nil
	}
	defer closeCase(c)
	return r.solve(c)
}

// guess reads the fluence that StartFrom names, and gives nil if it names none.
func (j Job) guess(ctx context.Context, c *dataset.Case) ([]float64, error) {
	if j.StartFrom == "" {
		return nil, nil
	}
	return fluencefile.ReadGuess(ctx, j.StartFrom, c)
}

func closeCase(c source.Input) { _ = c.Release() } // it was only read

// AmpleMemory opens the case to estimate the bytes with which the job runs at full speed.
func (j Job) AmpleMemory(ctx context.Context) (int64, error) {
	c, err := j.OpenCase(ctx)
	if err != nil {
		return 0, err
	}
	defer closeCase(c)
	setup, err := NewSetup(c, j.Goals)
	if err != nil {
		return 0, err
	}
	return j.Options.AmpleMemory(j.sizeOf(setup)), nil
}

func (j Job) sizeOf(s *Setup) solver.Size {
	return segments.Size(s.Size(), j.Segments, len(s.Case.Beams))
}
