package batch

import (
	"cmp"
	"context"
	"io"
	"runtime/debug"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/run/child"
)

// assignment is sent to a worker twice: first to learn the memory that it wants, and then with its
// resources, once they are free.
type assignment struct {
	Input    string
	Job      planning.Job
	Estimate bool // the memory; a worker that runs alone need not
	Granted  *Resources
}

// Work is the worker's side. The caller must exit when it returns.
func Work(in io.Reader, out io.Writer) error { return child.Serve(in, out, assignment.run) }

func (a assignment) run() (memory int64, err error) {
	ctx, job := context.Background(), a.Job
	job.Open = planning.Opener(a.Input)
	if a.Granted != nil {
		job.Options.Threads, job.Options.MaxMemory = a.Granted.Cores, a.Granted.Memory
		job.LimitProcess()
		_, err = job.Run(ctx)
	} else if a.Estimate {
		memory, err = job.AmpleMemory(ctx)
		debug.FreeOSMemory() // the wait may be long
	}
	return memory, err
}

// supervise is the batch's side. It kills the worker if ctx ends.
func supervise(ctx context.Context, worker []string, a assignment, reserve func(memory int64) (Resources, func(), error)) error {
	var unreserved error
	release := func() {}
	defer func() { release() }() // not before the worker has exited
	err := child.Run(ctx, worker, func(ask func(assignment) (int64, bool)) {
		if memory, ok := ask(a); ok {
			granted, free, err := reserve(memory)
			if unreserved = err; err == nil {
				a.Granted, release = &granted, free
				ask(a)
			}
		}
	})
	return cmp.Or(err, unreserved)
}
