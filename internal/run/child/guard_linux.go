package child

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"

	"fuzzyrt/internal/base/machine"
)

// stderrVariable tells a guarded process the descriptor of the user's standard error. Its own, to
// which the runtime writes, goes to the guard.
const stderrVariable = "FUZZYRT_INTERNAL_STDERR"

var (
	errOutOfMemory = errors.New("out of memory under the limit on this process: raise ulimit -v or ulimit -d")
	lastWords      = regexp.MustCompile(`^(runtime|fatal error).*(out of memory|cannot allocate|cannot map|failed to create new OS thread|pthread_create failed)`)
)

// GuardMemory runs the program anew as a child if a ulimit holds its memory, since a Go process
// that is refused memory can only print its stacks and die. If done, the program has run and ended
// with the status, or with the error. Otherwise the caller is to do the work.
func GuardMemory() (status int, done bool, err error) {
	limit := machine.ProcessMemory()
	if limit == machine.Unlimited {
		return 0, false, nil
	}
	debug.SetMemoryLimit(min(limit, debug.SetMemoryLimit(-1))) // or garbage could double the heap
	descriptor, err := strconv.Atoi(os.Getenv(stderrVariable))
	if err != nil {
		return runGuarded()
	}
	if descriptor != syscall.Stderr {
		syscall.CloseOnExec(descriptor)
		os.Stderr, originalStderr = os.NewFile(uintptr(descriptor), os.Stderr.Name()), os.Stderr
	}
	// Its own children need no guard, since Run reports a crash in one line.
	return 0, false, os.Setenv(stderrVariable, strconv.Itoa(syscall.Stderr))
}

// originalStderr is held, since collecting it would close the runtime's standard error.
var originalStderr *os.File //nolint:unused // see above

// runGuarded leaves the work to the caller if no child can be started.
func runGuarded() (status int, done bool, err error) {
	self, pathErr := os.Executable()
	stderr, dupErr := syscall.Dup(syscall.Stderr)
	command := exec.Command(self)
	// The C library would reserve 64 MiB of addresses for each thread.
	command.Args, command.Env = os.Args, append(os.Environ(), "MALLOC_ARENA_MAX=1", stderrVariable+"="+strconv.Itoa(stderr))
	command.Stdin, command.Stdout = os.Stdin, os.Stdout
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	runtime.LockOSThread() // the child is killed when the thread that started it ends
	defer runtime.UnlockOSThread()
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	fromRuntime, pipeErr := command.StderrPipe()
	if errors.Join(pathErr, dupErr, pipeErr) != nil || command.Start() != nil {
		return 0, false, nil
	}
	go func() {
		for received := range signals {
			_ = command.Process.Signal(received) // it may have ended
		}
	}()
	exhausted := relayUntilExhausted(os.Stderr, fromRuntime)
	_ = command.Wait() // its state says how it ended
	switch ended := command.ProcessState.Sys().(syscall.WaitStatus); {
	case exhausted:
		return 0, true, errOutOfMemory
	case ended.Signaled():
		return 128 + int(ended.Signal()), true, nil // as a shell would say
	default:
		return ended.ExitStatus(), true, nil
	}
}

// relayUntilExhausted copies lines, but drops all from the one that says that memory has run out.
func relayUntilExhausted(to io.Writer, from io.Reader) (exhausted bool) {
	for lines := bufio.NewReader(from); ; {
		line, err := lines.ReadBytes('\n')
		if exhausted = exhausted || lastWords.Match(line); !exhausted {
			_, _ = to.Write(line) // the child must not be held up
		}
		if err != nil {
			return exhausted
		}
	}
}
