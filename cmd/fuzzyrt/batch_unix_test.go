//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// Slurm signals every process of a job, and may reach a case's before the batch's.
func TestASignalToEveryProcessStopsABatchAndFailsNoCase(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a", "b", "c", "d"} {
		must(writeSmallCase(filepath.Join(dir, name+".mat"), 1))
	}
	out := filepath.Join(dir, "out")
	command := exec.Command("fuzzyrt", "batch", dir, "--out", out, "--jobs", "1", "--isa", "portable", "--method", "thesis")
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	progress, err := command.StderrPipe()
	must(err)
	must(command.Start())
	var log strings.Builder
	for lines := bufio.NewScanner(progress); lines.Scan(); log.WriteString(lines.Text() + "\n") {
		if strings.Contains(lines.Text(), "a: started") {
			must(syscall.Kill(-command.Process.Pid, syscall.SIGTERM))
		}
	}
	err = command.Wait()
	page, _ := os.ReadFile(filepath.Join(out, "index.html"))
	if exitStatus(command.ProcessState.ExitCode()) != exitStopped || strings.Contains(log.String(), "failed") ||
		!strings.Contains(log.String(), "stopped (interrupted)") || !strings.Contains(string(page), "The batch was stopped") {
		t.Errorf("%v\n%s", err, &log)
	}
}
