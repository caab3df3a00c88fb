package batch

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/run/child"
	"fuzzyrt/internal/solver"
)

// TestMain lets the test binary stand in for the command's worker.
func TestMain(m *testing.M) {
	if os.Args[len(os.Args)-1] != "worker" {
		os.Exit(m.Run())
	}
	if Work(io.TeeReader(os.Stdin, saboteur{}), os.Stdout) != nil {
		os.Exit(1)
	}
}

// saboteur ends a worker whose case is named for it.
type saboteur struct{}

func (saboteur) Write(assignment []byte) (int, error) {
	switch {
	case bytes.Contains(assignment, []byte("panics.toml")):
		panic("off by one")
	case bytes.Contains(assignment, []byte("killed.toml")):
		_ = must(os.FindProcess(os.Getpid())).Kill()
		select {}
	}
	return len(assignment), nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// workspace holds a copy of testdata, and a batch on it.
type workspace struct {
	*testing.T
	Batch
	dir string
}

func newWorkspace(t *testing.T, inputs ...string) *workspace {
	t.Parallel()
	w := &workspace{T: t, dir: t.TempDir()}
	w.check(os.CopyFS(w.dir, os.DirFS("testdata")))
	w.Batch = Batch{Job: planning.Job{Out: w.path("out")}, Available: Resources{2, 1 << 30}, Worker: []string{must(os.Executable()), "worker"}}
	w.use(inputs...)
	return w
}

func (w *workspace) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *workspace) path(name string) string { return filepath.Join(w.dir, filepath.FromSlash(name)) }
func (w *workspace) read(name string) string { return string(must(os.ReadFile(w.path(name)))) }
func (w *workspace) write(name, text string) {
	w.check(os.WriteFile(w.path(name), []byte(text), 0o666))
}

func (w *workspace) use(inputs ...string) {
	w.Inputs = nil
	for _, input := range inputs {
		w.Inputs = append(w.Inputs, w.path(input))
	}
}

// expect runs the batch, and checks its tally and how many cases it set out to solve.
func (w *workspace) expect(want Tally, toSolve string) {
	w.Helper()
	var log strings.Builder
	w.Log = &log
	if got, err := w.Batch.Run(w.Context()); err != nil || got != want || !strings.Contains(log.String(), ", "+toSolve+" to solve") {
		w.Fatalf("got %+v, %v; want %+v with %s to solve\n%s", got, err, want, toSolve, &log)
	}
}

func (w *workspace) expectSummary(want string) report.Cohort {
	w.Helper()
	cohort, err := Summarize(w.Context(), w.Job.Out)
	if err != nil || cohort.Counts() != want {
		w.Fatalf("got %s, %v; want %s", cohort.Counts(), err, want)
	}
	return cohort
}

func TestFailuresAreRecordedAndTheRestGoOn(t *testing.T) {
	w := newWorkspace(t, "inputs", "inputs/absent.mat", "inputs/conflict.toml", "inputs/killed.toml", "inputs/panics.toml", "inputs/sound.toml")
	for _, name := range []string{"killed", "panics", "sound"} {
		w.write("inputs/"+name+".toml", w.read("inputs/easy.toml"))
	}
	w.expect(Tally{Optimal: 1, Infeasible: 1, BadInput: 2, Faults: 2}, "6")
	if summary := w.read("out/summary.csv"); strings.Count(summary, "crashed") != 2 || !strings.Contains(summary, "panic: off by one") {
		t.Errorf("the summary is\n%s", summary)
	}
	w.expect(Tally{Optimal: 1, Infeasible: 1, BadInput: 2, Faults: 2}, "4")
}

func TestWhatHasChangedIsRedone(t *testing.T) {
	w := newWorkspace(t, "inputs/conflict.toml")
	done := Tally{Infeasible: 1}
	w.expect(done, "1")
	w.Jobs, w.Job.Options.Tolerance, w.Job.Options.Backend = 3, 1e-6, "auto"
	w.expect(done, "0")
	for _, change := range []func(){
		func() { w.write("inputs/organ.mtx", strings.Replace(w.read("inputs/organ.mtx"), "1 2 1", "1 2 3", 1)) },
		func() {
			w.Job.Goals = must(protocol.Parse("p", "[[structure]]\nname = 'organ'\nat_least = [1e3, 1e4]\n[[structure]]\nname = 'target'\nat_most = [1, 2]"))
		},
		func() { w.Job.Options.Tolerance = 1e-5 },
		func() { w.Job.SkipOthers = true },
		func() { w.write("out/conflict/report.html", "") },
		func() { w.write("out/conflict/result.json", w.read("out/conflict/result.json")[:200]) },
	} {
		change()
		w.expect(done, "1")
		w.expect(done, "0")
	}
}

// stopper ends a batch when it has said what it will do.
type stopper func()

func (stop stopper) Write(line []byte) (int, error) {
	stop()
	return len(line), nil
}

func TestAnOutdatedResultIsKeptButDoesNotCount(t *testing.T) {
	w := newWorkspace(t, "inputs/conflict.toml")
	w.expect(Tally{Infeasible: 1}, "1")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	changed := w.Batch
	changed.Job.Options.Tolerance, changed.Log = 1e-3, stopper(stop)
	if got, err := changed.Run(ctx); err != nil || got != (Tally{Unfinished: 1}) {
		t.Errorf("got %+v, %v", got, err)
	}
	w.expectSummary("1 pending")
	if !strings.Contains(w.read("out/summary.csv"), "conflict,pending,interrupted,") || !strings.Contains(w.read("out/index.html"), "The batch was stopped") {
		t.Error("the summary does not say that the batch was stopped")
	}
	w.expect(Tally{Infeasible: 1}, "0")
	if strings.Contains(w.read("out/index.html"), "was stopped") {
		t.Error("the summary of a finished batch says that it was stopped")
	}
	w.expectSummary("1 infeasible")
}

func TestInputsOfOneNameNeverShareAFolder(t *testing.T) {
	w := newWorkspace(t, "inputs/conflict.toml", "inputs/../inputs/conflict.toml")
	w.check(os.MkdirAll(w.path("out/conflict-2/mine"), 0o777))
	w.expect(Tally{Infeasible: 1}, "1")
	first := w.read("out/conflict/result.json")
	// The first input is gone, and others take its name.
	w.check(os.Rename(w.path("inputs"), w.path("a")))
	w.write("a/conflict.toml", w.read("a/conflict.toml")+"# another patient")
	w.write("a/CONFLICT.txt", w.read("a/conflict.toml"))
	w.write("a/index.html.toml", w.read("a/conflict.toml"))
	w.use("a/conflict.toml", "a/CONFLICT.txt", "a/index.html.toml")
	w.expect(Tally{Infeasible: 3}, "3")
	var names []string
	for _, m := range w.expectSummary("4 infeasible") {
		names = append(names, m.Name)
	}
	if !slices.Equal(names, []string{"CONFLICT-3", "conflict", "conflict-4", "index.html-2"}) || w.read("out/conflict/result.json") != first {
		t.Errorf("the folders are %q", names)
	}
}

func TestShardsShareAFolderEvenIfTheyOverlap(t *testing.T) {
	w := newWorkspace(t, "inputs/a.1", "inputs/a.2", "inputs/a.3", "inputs/a.4", "inputs/a.5")
	for _, input := range w.Inputs {
		w.write("inputs/"+filepath.Base(input), w.read("inputs/conflict.toml"))
	}
	var shards sync.WaitGroup
	logs := make([]strings.Builder, 3)
	for i, want := range []int{2, 3, 2} { // shard 0 is shard 2
		b := w.Batch
		b.Shard, b.Log = Shard{i, 2}, &logs[i]
		shards.Go(func() {
			if got, err := b.Run(t.Context()); err != nil || got != (Tally{Infeasible: want}) {
				t.Errorf("shard %d: got %+v, %v", i, got, err)
			}
		})
	}
	shards.Wait()
	all := logs[0].String() + logs[1].String() + logs[2].String()
	if strings.Count(all, "started") != 5 || !strings.Contains(w.read("out/index.html"), "<p>5 infeasible.</p>") {
		t.Errorf("a case was solved twice, or is not in the summary:\n%s", all)
	}
}

// testdata/version1 was saved by the first release, less its reports. It must never be made anew.
func TestASavedBatchOpensAndResumesAfterItsInputsMove(t *testing.T) {
	w := newWorkspace(t, "inputs/easy.toml", "inputs/conflict.toml")
	w.Job.Out, w.Job.Options = w.path("version1"), solver.Options{Tolerance: 1e-8, Threads: 1, ISA: "portable"}
	easy := w.expectSummary("1 optimal, 1 infeasible, 1 failed")[2].Result
	if s := easy.Structures[1]; s.Name != "Organ" || s.Voxels != 1 || s.Mean < 40 || s.Mean > 60 || s.V95.Finite() || easy.Beamlets != 2 {
		t.Errorf("read %+v", easy)
	}
	w.expect(Tally{Optimal: 1, Infeasible: 1}, "0")
	for _, file := range []string{"version1/easy/result.json", "version1/easy/case.json"} {
		saved := w.read(file)
		w.write(file, `{"format_version": 2, "input": 7, "status": 7}`)
		_, runErr := w.Batch.Run(t.Context())
		if _, err := Summarize(t.Context(), w.Job.Out); !errors.Is(err, resultfile.ErrNewer) || !errors.Is(runErr, resultfile.ErrNewer) {
			t.Errorf("a later %s gave %v and %v", file, err, runErr)
		}
		w.write(file, saved)
	}
}

func TestTheSummaryNamesTheCasesOfAnotherReleaseOrDefault(t *testing.T) {
	w := newWorkspace(t, "inputs/easy.toml", "inputs/copy.toml")
	w.write("inputs/copy.toml", w.read("inputs/easy.toml"))
	w.expect(Tally{Optimal: 2}, "2")
	saved := must(resultfile.Read[resultfile.Result](w.path("out/easy/result.json"), resultfile.FormatVersion))
	differences := func(change func(*resultfile.Result)) string {
		earlier, text := *saved, strings.Builder{}
		change(&earlier)
		w.check(resultfile.Write(&text, &earlier))
		w.write("out/easy/result.json", text.String())
		w.expect(Tally{Optimal: 2}, "0")
		return strings.Join(w.expectSummary("2 optimal").Differences(), "\n")
	}
	if got := differences(func(r *resultfile.Result) {
		r.Protocol = strings.Replace(r.Protocol, "max_fluence = ", "max_fluence = 1", 1)
	}); got != "" {
		t.Errorf("a derived bound gives %q", got)
	}
	if got := differences(func(r *resultfile.Result) { r.Protocol += "weight = 2\n" }); !strings.Contains(got, "same protocol: copy had ") || strings.Contains(got, "release") {
		t.Errorf("another default gives %q", got)
	}
	got := differences(func(r *resultfile.Result) { r.Version = "v0.1" })
	if !strings.HasSuffix(got, "; easy had v0.1") || !strings.Contains(w.read("out/index.html"), got) || !strings.Contains(w.read("out/summary.csv"), ",v0.1,") {
		t.Errorf("another release gives %q, or is not in the summary", got)
	}
}

func TestAWorkerEndsWithItsBatch(t *testing.T) {
	var sent bytes.Buffer
	if err := gob.NewEncoder(&sent).Encode(assignment{Input: "testdata/inputs/easy.toml"}); err != nil {
		t.Fatal(err)
	}
	if err := Work(&sent, io.Discard); !errors.Is(err, child.ErrOrphaned) {
		t.Errorf("got %v", err)
	}
}
