// Package child runs work in a process of its own, so that a crash ends nothing else. Both ends are
// the same program. The parent sends requests, and the child sends replies or one error.
package child

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"

	"fuzzyrt/internal/base/fault"
)

// ErrOrphaned tells a child that its parent has ended, even by kill -9.
var ErrOrphaned = errors.New("the fuzzyrt process that started this one has ended")

type message[Reply any] struct {
	Reply    Reply
	Error    string
	BadInput bool
}

// Run starts a child and calls talk, whose ask sends a request and waits for the reply. It kills the
// child if ctx ends, and returns the child's own error or the cause of its crash.
func Run[Request, Reply any](ctx context.Context, commandLine []string, talk func(ask func(Request) (Reply, bool))) error {
	command := exec.CommandContext(ctx, commandLine[0], commandLine[1:]...)
	var stderr firstBytes
	command.Stderr = &stderr
	in, inErr := command.StdinPipe()
	out, outErr := command.StdoutPipe()
	if err := errors.Join(inErr, outErr, command.Start()); err != nil {
		return fmt.Errorf("cannot start a process for the case: %w", err)
	}
	encoder, decoder := gob.NewEncoder(in), gob.NewDecoder(out)
	var last message[Reply]
	var broken error
	talk(func(request Request) (Reply, bool) {
		last = message[Reply]{}
		broken = errors.Join(encoder.Encode(request), decoder.Decode(&last))
		return last.Reply, broken == nil && last.Error == ""
	})
	_ = in.Close() // which ends the child, if it still lives
	_, _ = io.Copy(io.Discard, out)
	switch exit := command.Wait(); {
	case last.BadInput:
		return fault.Inputf("%s", last.Error)
	case last.Error != "":
		return errors.New(last.Error)
	case broken != nil:
		cause, _, _ := strings.Cut(strings.TrimSpace(string(stderr)), "\n")
		return errors.New(strings.TrimSuffix(fmt.Sprintf("its process crashed (%v): %s", cmp.Or(exit, broken), cause), ": "))
	}
	return nil
}

// Serve is the child's side. It returns as soon as its input closes, and the caller must then exit.
func Serve[Request, Reply any](in io.Reader, out io.Writer, answer func(Request) (Reply, error)) error {
	decoder, encoder := gob.NewDecoder(in), gob.NewEncoder(out)
	for {
		var request Request
		if decoder.Decode(&request) != nil {
			return ErrOrphaned
		}
		go func() {
			var m message[Reply]
			if err := fault.Attempt(func() (err error) { m.Reply, err = answer(request); return err }); err != nil {
				m.Error, m.BadInput = err.Error(), errors.Is(err, fault.ErrInput)
			}
			_ = encoder.Encode(m) // the parent has ended, which the next read shows
		}()
	}
}

// firstBytes keeps the start of what is written to it, where a crash names its cause.
type firstBytes []byte

func (b *firstBytes) Write(data []byte) (int, error) {
	*b = append(*b, data[:min(len(data), 500-len(*b))]...)
	return len(data), nil
}
