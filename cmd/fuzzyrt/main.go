// Command fuzzyrt plans radiotherapy fluence from fuzzy dose goals. See fuzzyrt --help.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/run/child"
)

// exitStatus is an exit code. As an error, it ends a command that has already said why.
type exitStatus int

const (
	exitOK exitStatus = iota
	exitFault
	exitInput
	exitInfeasible
	exitStopped
	exitUnmet
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() {
	switch status, done, err := child.GuardMemory(); {
	case err != nil:
		fmt.Fprintf(os.Stderr, "fuzzyrt: %v\n", err)
		os.Exit(int(exitFault))
	case done:
		os.Exit(status)
	}
	os.Exit(int(execute(rootCommand(), os.Args[1:], os.Stderr)))
}

func execute(root *cobra.Command, args []string, stderr io.Writer) (status exitStatus) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(stderr, "fuzzyrt: internal error: %v\nThis is a bug. Please report it with the command and the output of 'fuzzyrt version'.\n", cause)
			status = exitFault
		}
	}()
	// Cobra's errors have no type, but all of them come before a command's own code runs.
	running := false
	markRunning(root, &running)
	root.SetArgs(args)
	command, err := root.ExecuteC()
	if err == nil || errors.As(err, &status) {
		return status
	}
	fmt.Fprintf(stderr, "fuzzyrt: %v\n", err)
	switch {
	case !running:
		fmt.Fprintf(stderr, "Usage: %s\nSee '%s --help'.\n", command.UseLine(), command.CommandPath())
		return exitInput
	case errors.Is(err, fault.ErrInput):
		return exitInput
	}
	return exitFault
}

func markRunning(command *cobra.Command, running *bool) {
	if run := command.RunE; run != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*running = true
			return run(c, args)
		}
	}
	for _, sub := range command.Commands() {
		markRunning(sub, running)
	}
}
