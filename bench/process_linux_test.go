package bench

import (
	"bytes"
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/resultfile"
)

// python is Debian's, which sees Debian's SciPy.
const python = "/usr/bin/python3"

// BenchmarkProcess times a binary built without cgo from its start to its exit with a proven plan,
// and then the textbook method on the same case.
func BenchmarkProcess(b *testing.B) {
	path, goals := givenCase(b)
	dir := b.TempDir()
	ours := process{binary: build(b, dir)}
	for b.Loop() {
		ours.solve(b, path, goals, dir)
	}
	baseline := textbookSeconds(b, path, savedProtocol(b, dir))
	ours.report(b, "")
	b.ReportMetric(baseline, "textbook-sec/op")
	b.ReportMetric(baseline/ours.median(), "x-textbook")
}

// BenchmarkBesideAnotherBuild lets this build and another take turns, so that both meet the same noise.
func BenchmarkBesideAnotherBuild(b *testing.B) {
	path, goals := givenCase(b)
	dir, other := b.TempDir(), process{binary: os.Getenv("FUZZYRT_BENCH_OTHER")}
	if other.binary == "" {
		b.Skip("set FUZZYRT_BENCH_OTHER to the full path of another build")
	}
	ours := process{binary: build(b, dir)}
	for b.Loop() {
		other.solve(b, path, cmp.Or(os.Getenv("FUZZYRT_BENCH_OTHER_PROTOCOL"), goals), dir)
		ours.solve(b, path, goals, dir)
	}
	ours.report(b, "")
	other.report(b, "other-")
	b.ReportMetric(other.median()/ours.median(), "x-other")
}

// process gathers the runs of one binary.
type process struct {
	binary  string
	seconds []float64
	peakKiB int64
}

func (p *process) solve(b *testing.B, path, goals, dir string) {
	solve := exec.Command(p.binary, "solve", path, "--protocol", goals, "--backend", "go", "--out", dir)
	solve.Args = append(solve.Args, strings.Fields(os.Getenv("FUZZYRT_BENCH_FLAGS"))...)
	began := time.Now()
	run(b, solve) // which succeeds only with a proof
	p.seconds = append(p.seconds, time.Since(began).Seconds())
	p.peakKiB = max(p.peakKiB, int64(solve.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)) //nolint:unconvert // it has 32 bits on some systems
}

func (p *process) median() float64 {
	sorted := slices.Sorted(slices.Values(p.seconds))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (p *process) report(b *testing.B, prefix string) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(p.median(), prefix+"sec/op")
	b.ReportMetric(float64(p.peakKiB<<10), prefix+"peak-B/op")
}

func build(tb testing.TB, dir string) string {
	binary := filepath.Join(dir, "fuzzyrt")
	command := exec.Command("go", "build", "-o", binary, "fuzzyrt/cmd/fuzzyrt")
	command.Env = append(os.Environ(), "CGO_ENABLED=0")
	run(tb, command)
	return binary
}

func run(tb testing.TB, command *exec.Cmd) (stdout []byte) {
	tb.Helper()
	var stderr bytes.Buffer
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		tb.Fatalf("%s: %v\n%s%s", command, err, stdout, &stderr)
	}
	return stdout
}

func readJSON[T any](tb testing.TB, path string) (value T) {
	tb.Helper()
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, &value)
	}
	if err != nil {
		tb.Fatal(err)
	}
	return value
}

// savedProtocol writes the protocol of the plan in dir, in the canonical form that the peers read.
func savedProtocol(b *testing.B, dir string) string {
	path, result := filepath.Join(dir, "protocol.toml"), readJSON[resultfile.Result](b, filepath.Join(dir, planning.ResultFile))
	if err := os.WriteFile(path, []byte(result.Protocol), 0o666); err != nil {
		b.Fatal(err)
	}
	return path
}

// textbookStep is a line of the textbook peer's output.
type textbookStep struct {
	Iteration int
	Seconds   float64  `json:"step_seconds"`
	Gap       *float64 `json:"relative_gap"`
}

// textbookSeconds runs the textbook method to a proven 1e-6. If the environment says how many
// iterations that takes, it times only two, and counts the faster that many times.
func textbookSeconds(b *testing.B, path, protocolFile string) float64 {
	command := exec.Command(python, "peers/textbook.py", path, protocolFile)
	given, iterations := os.Getenv("FUZZYRT_BENCH_TEXTBOOK_ITERATIONS"), 0
	if given != "" {
		if iterations, _ = strconv.Atoi(given); iterations <= 0 {
			b.Fatalf("FUZZYRT_BENCH_TEXTBOOK_ITERATIONS is %q; give a whole number above zero", given)
		}
		command.Args = append(command.Args, "--iterations", "2")
	}
	began := time.Now()
	output := run(b, command)
	seconds := time.Since(began).Seconds()

	var last textbookStep
	fastest := seconds
	for line := range bytes.Lines(output) {
		if err := json.Unmarshal(line, &last); err != nil {
			b.Fatal(err)
		}
		if last.Iteration > 0 {
			fastest = min(fastest, last.Seconds)
		}
	}
	if iterations > 0 {
		return float64(iterations) * fastest
	}
	if last.Gap == nil || *last.Gap > 1e-6 {
		b.Fatalf("the textbook method did not converge:\n%s", output)
	}
	return seconds
}
