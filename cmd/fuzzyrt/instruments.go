package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/run/tracing"
)

// instruments holds the flags that measure a solve.
type instruments struct {
	tracing.Instruments
	profile bool
}

func (in *instruments) addFlags(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&in.Trace, "trace", "", "write a line of JSON per iteration to `FILE`")
	flags.BoolVar(&in.profile, "profile", false, "print the time and the rate of each phase")
	flags.StringVar(&in.CPUProfile, "cpuprofile", "", "write a CPU profile for go tool pprof to `FILE`")
	flags.StringVar(&in.MemProfile, "memprofile", "", "write a profile of allocations for go tool pprof to `FILE`")
	flags.StringVar(&in.ExecTrace, "exectrace", "", "write an execution trace for go tool trace to `FILE`")
}

func (in *instruments) run(command *cobra.Command, job planning.Job) (*planning.Plan, error) {
	plan, err := in.Run(command.Context(), job)
	if plan != nil && in.profile {
		fmt.Fprint(command.ErrOrStderr(), "\n", tracing.Table(plan.Work))
	}
	return plan, err
}
