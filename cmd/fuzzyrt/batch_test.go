package main

import (
	"bufio"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestABatchSurvivesBeingKilled kills the batch after more and more lines of its progress.
func TestABatchSurvivesBeingKilled(t *testing.T) {
	const cases = 3
	dir := t.TempDir()
	for i := range uint64(cases) {
		if err := writeSmallCase(filepath.Join(dir, fmt.Sprint(i, ".mat")), i); err != nil {
			t.Fatal(err)
		}
	}
	out, finished := filepath.Join(dir, "out"), map[string][]byte{}
	for lines := 1; ; lines++ {
		command := exec.Command("fuzzyrt", "batch", dir, "--out", out, "--jobs", "2", "--tol", "1e-2")
		progress, err := command.StderrPipe()
		if err != nil || command.Start() != nil {
			t.Fatal("cannot start the batch", err)
		}
		scanner, left := bufio.NewScanner(progress), lines
		for ; left > 0 && scanner.Scan(); left-- {
			if text := scanner.Text(); strings.Contains(text, "failed") {
				t.Error(text)
			}
		}
		if left == 0 {
			_ = command.Process.Kill()
		}
		err = command.Wait()
		for path, was := range finished {
			if now, _ := os.ReadFile(path); !bytes.Equal(now, was) {
				t.Fatalf("%s was lost or solved again", path)
			}
		}
		results, _ := filepath.Glob(filepath.Join(out, "*", "result.json"))
		for _, path := range results {
			finished[path], _ = os.ReadFile(path)
		}
		if left > 0 {
			if err != nil || len(finished) != cases {
				t.Fatalf("the last run ended with %v and %d results", err, len(finished))
			}
			return
		}
	}
}
