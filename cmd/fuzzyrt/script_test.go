package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/phantom"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"fuzzyrt": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":         exits,
			"pasteprotocol": pasteProtocol,
			"signal":        signalled,
			"smallcase":     smallCase,
		},
	})
}

// exits STATUS ARGS... runs fuzzyrt and checks its exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	checkStatus(ts, ts.Exec("fuzzyrt", args[1:]...), args[0])
}

// signal INT|TERM STATUS ARGS... runs fuzzyrt until its first iteration, and then ends it as
// roughly as a shell may: the reader of its progress goes away, and the signal comes twice.
func signalled(ts *testscript.TestScript, _ bool, args []string) {
	command := exec.Command("fuzzyrt", args[2:]...)
	command.Dir = ts.MkAbs(".")
	progress, err := command.StderrPipe()
	ts.Check(err)
	ts.Check(command.Start())
	for lines := bufio.NewScanner(progress); lines.Scan() && !strings.HasPrefix(lines.Text(), "iter"); {
		ts.Logf("%s", lines.Text())
	}
	ts.Check(progress.Close())
	for range 2 {
		ts.Check(command.Process.Signal(map[string]os.Signal{"INT": os.Interrupt, "TERM": syscall.SIGTERM}[args[0]]))
	}
	checkStatus(ts, command.Wait(), args[1])
}

func checkStatus(ts *testscript.TestScript, err error, want string) {
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != want {
		ts.Fatalf("got %v, want exit status %s", err, want)
	}
}

// pasteprotocol FILE saves the protocol that the last command printed, as a user would copy it.
func pasteProtocol(ts *testscript.TestScript, _ bool, args []string) {
	text, _, _ := strings.Cut(ts.ReadFile("stdout"), "\ninfeasible: ")
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o666))
}

// smallcase FILE [SEED] writes a small phantom in the layout of TROTS.
func smallCase(ts *testscript.TestScript, _ bool, args []string) {
	seed, _ := strconv.ParseUint(append(args, "1")[1], 10, 64)
	ts.Check(writeSmallCase(ts.MkAbs(args[0]), seed))
}

func writeSmallCase(path string, seed uint64) error {
	var content bytes.Buffer
	if err := phantom.WriteTROTS(context.Background(), &content, phantom.Small(seed), matwrite.Options{Uncompressed: true}); err != nil {
		return err
	}
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content.Bytes(), 0o666))
}
