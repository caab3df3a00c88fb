package batch

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime/debug"
	"strings"

	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/planning"
)

// A case runs in a process of its own, so that a crash ends no other. The batch sends an assignment,
// the worker replies with the memory that it wants, the batch sends its Resources once they are
// free, and the worker replies again only if it fails. Both ends are the same program.

type assignment struct {
	Input    string
	Job      planning.Job
	Estimate bool // the memory; a worker that runs alone need not
}

type reply struct {
	Memory   int64
	Error    string
	BadInput bool
}

var errOrphaned = errors.New("the batch that started this worker has ended")

// Work is the worker's side. It returns as soon as its input closes, which is how it learns that the
// batch has ended, on any system and even by kill -9. The caller must then exit.
func Work(in io.Reader, out io.Writer) error {
	decoder, encoder := gob.NewDecoder(in), gob.NewEncoder(out)
	var a assignment
	if decoder.Decode(&a) != nil {
		return errOrphaned
	}
	granted, ended := make(chan Resources, 1), make(chan error, 2)
	go func() {
		var r Resources
		for decoder.Decode(&r) == nil {
			granted <- r
		}
		ended <- errOrphaned
	}()
	go func() {
		err := a.run(encoder, granted)
		if err != nil {
			_ = encoder.Encode(reply{Error: err.Error(), BadInput: errors.Is(err, fault.ErrInput)}) // else it counts as a crash
		}
		ended <- err
	}()
	return <-ended
}

func (a assignment) run(encoder *gob.Encoder, granted <-chan Resources) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	ctx, job := context.Background(), a.Job
	job.Open = planning.Opener(a.Input)
	var wanted reply
	if a.Estimate {
		if wanted.Memory, err = job.AmpleMemory(ctx); err != nil {
			return err
		}
		debug.FreeOSMemory() // the wait may be long
	}
	if err := encoder.Encode(wanted); err != nil {
		return err
	}
	r := <-granted
	job.Options.Threads, job.Options.MaxMemory = r.Cores, r.Memory
	job.LimitProcess()
	_, err = job.Run(ctx)
	return err
}

// supervise is the batch's side. It kills the worker if ctx ends.
func supervise(ctx context.Context, worker []string, a assignment, reserve func(memory int64) (Resources, func(), error)) error {
	command := exec.CommandContext(ctx, worker[0], worker[1:]...)
	var stderr firstBytes
	command.Stderr = &stderr
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return fmt.Errorf("cannot start a process for the case: %w", err)
	}
	encoder, decoder := gob.NewEncoder(in), gob.NewDecoder(out)
	var last reply
	if encoder.Encode(a) != nil || decoder.Decode(&last) != nil {
		_ = in.Close() // which ends the worker, if it still lives
	} else if last.Error == "" {
		if granted, release, err := reserve(last.Memory); err == nil {
			defer release()
			_ = encoder.Encode(granted) // a dead worker shows in Wait
			_ = decoder.Decode(&last)
		}
	}
	_, _ = io.Copy(io.Discard, out)
	switch err := command.Wait(); {
	case last.BadInput:
		return fault.Inputf("%s", last.Error)
	case last.Error != "":
		return errors.New(last.Error)
	case err != nil:
		cause, _, _ := strings.Cut(strings.TrimSpace(string(stderr)), "\n")
		return errors.New(strings.TrimSuffix(fmt.Sprintf("its process crashed (%v): %s", err, cause), ": "))
	}
	return nil
}

// firstBytes keeps the start of what is written to it, where a crash names its cause.
type firstBytes []byte

func (b *firstBytes) Write(data []byte) (int, error) {
	*b = append(*b, data[:min(len(data), 500-len(*b))]...)
	return len(data), nil
}
