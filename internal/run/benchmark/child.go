package benchmark

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"time"

	"fuzzyrt/internal/dataset"
	"fuzzyrt/internal/fault"
	"fuzzyrt/internal/meter"
	"fuzzyrt/internal/planning"
	"fuzzyrt/internal/protocol"
	"fuzzyrt/internal/record"
	"fuzzyrt/internal/source"
)

// request is what a child is to solve. A process's peak memory never falls, so each run has its own.
type request struct {
	Case    Case
	Setting Setting
	Terms   Terms
}

// answer is a child's measurement, or its error.
type answer struct {
	Run              Run
	Used             Setting
	Beamlets, Voxels int
	Work             meter.Totals

	Error    string
	BadInput bool
}

func (s Suite) spawn(ctx context.Context, r request) (answer, error) {
	var a answer
	// The pipe stays open for as long as this process lives, which tells the child when it is orphaned.
	input, toChild, err := os.Pipe()
	if err != nil {
		return a, err
	}
	defer toChild.Close()
	var stdout, stderr bytes.Buffer
	child := exec.CommandContext(ctx, s.Child[0], s.Child[1:]...)
	child.Stdin, child.Stdout, child.Stderr = input, &stdout, &stderr
	err = child.Start()
	_ = input.Close() // the child has its own
	if err == nil {
		_ = json.NewEncoder(toChild).Encode(r) // if the child is gone, Wait says why
		err = child.Wait()
	}
	if err == nil {
		err = json.Unmarshal(stdout.Bytes(), &a)
	}
	switch {
	case err != nil:
		lastWords, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n")
		return a, errors.New(strings.TrimSuffix(fmt.Sprintf("the run's process failed (%v): %s", err, lastWords), ": "))
	case a.BadInput:
		return a, fault.Inputf("%s", a.Error)
	case a.Error != "":
		return a, errors.New(a.Error)
	}
	return a, nil
}

// Serve is the child's side of one run. It gives up if its input is closed.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	var r request
	if err := json.NewDecoder(in).Decode(&r); err != nil {
		return fault.Inputf("this process expects a request from 'fuzzyrt bench': %w", err)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	a, err := r.measure(ctx)
	if err != nil {
		a = answer{Error: err.Error(), BadInput: errors.Is(err, fault.ErrInput)}
	}
	return json.NewEncoder(out).Encode(a)
}

func (r request) measure(ctx context.Context) (answer, error) {
	options := r.Terms.options(r.Setting)
	goals, err := protocol.Load(r.Terms.Protocol)
	if err != nil {
		return answer{}, err
	}
	var c *dataset.Case
	if r.Case.Phantom != nil {
		if c, err = generate(ctx, *r.Case.Phantom, options); err != nil {
			return answer{}, err
		}
	}
	job := planning.Job{Goals: goals, Options: options}
	job.LimitProcess()

	began, limited := time.Now(), ctx
	if r.Terms.TimeLimit > 0 {
		var cancel func()
		limited, cancel = context.WithTimeout(ctx, r.Terms.TimeLimit)
		defer cancel()
	}
	if c == nil {
		if c, err = source.Open(ctx, r.Case.Path); err != nil {
			return answer{}, err
		}
		defer func() { _ = c.Release() }() // it was only read
	}
	opening := time.Since(began)
	plan, err := job.Solve(limited, c)
	if err != nil {
		return answer{}, err
	}
	a := answer{Beamlets: c.Beamlets, Work: plan.Work, Used: Setting{plan.Backend, plan.Precision, plan.ISA, plan.Threads}, Run: Run{
		Status: plan.Status, Reason: plan.Reason, Iterations: plan.Iterations,
		Objective: record.Number(plan.Objective), LowerBound: record.Number(plan.LowerBound), Gap: record.Number(plan.Gap),
		Seconds: (opening + plan.LoadTime + plan.SolveTime).Seconds(), LoadSeconds: (opening + plan.LoadTime).Seconds(),
		PeakBytes: peakMemory(),
	}}
	for _, s := range plan.Structures {
		a.Voxels += s.Voxels
	}
	return a, nil
}
