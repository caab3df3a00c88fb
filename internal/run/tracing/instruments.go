package tracing

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"time"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/solver/solution"
)

var processStart = time.Now()

// Instruments names the files to record a job in. Any may be empty.
type Instruments struct {
	Trace, CPUProfile, MemProfile, ExecTrace string
}

// Run runs a job under the instruments. If one of them fails once the job has begun, the job
// still ends and writes its plan, and the failure is returned.
func (in Instruments) Run(ctx context.Context, job planning.Job) (plan *planning.Plan, err error) {
	var files recorders
	defer func() { err = errors.Join(err, files.close()) }()
	err = errors.Join(
		files.open(in.CPUProfile, pprof.StartCPUProfile, func(io.Writer) error { pprof.StopCPUProfile(); return nil }),
		files.open(in.ExecTrace, trace.Start, func(io.Writer) error { trace.Stop(); return nil }),
		files.open(in.MemProfile, nil, func(w io.Writer) error { runtime.GC(); return pprof.Lookup("allocs").WriteTo(w, 0) }),
		files.open(in.Trace, func(w io.Writer) error { job.Options.Progress = withLines(w, job.Options.Progress); return nil }, nil),
	)
	if err != nil {
		return nil, err
	}
	return job.Run(ctx)
}

func withLines(w io.Writer, next func(solution.Iteration)) func(solution.Iteration) {
	return func(it solution.Iteration) {
		_ = WriteLine(w, it, time.Since(processStart)) // the recorder keeps the error
		if next != nil {
			next(it)
		}
	}
}

// recorder writes straight to its file, so that a trace can be followed, and remembers a failure.
type recorder struct {
	file   *os.File
	sticky *bufio.Writer
	finish func(io.Writer) error
}

func (r *recorder) Write(data []byte) (int, error) {
	n, _ := r.sticky.Write(data)
	return n, r.sticky.Flush()
}

type recorders []*recorder

// open creates a file, unless the path is empty, and has begin write to it now and finish at the end.
func (rs *recorders) open(path string, begin, finish func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	file, err := os.Create(path)
	if err != nil {
		return fault.Inputf("%w; name a file in a folder that exists and is writable", err)
	}
	r := &recorder{file, bufio.NewWriter(file), finish}
	*rs = append(*rs, r)
	if begin == nil {
		return nil
	}
	return begin(r)
}

func (rs *recorders) close() (err error) {
	for _, r := range *rs {
		if r.finish != nil {
			_ = r.finish(r) // it can only fail to write, which Flush reports
		}
		err = errors.Join(err, r.sticky.Flush(), r.file.Close())
	}
	return err
}
