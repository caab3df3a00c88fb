package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/parallel"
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
	began := time.Now()
	plan, err := in.Run(command.Context(), job)
	if plan != nil && in.profile {
		fmt.Fprint(command.ErrOrStderr(), "\n", tracing.Table(plan.Work))
		if took := time.Since(began); plan.Threads > 1 && plan.Backend == "go" { // a C library has threads of its own
			serial := took - parallel.Elapsed()
			fmt.Fprintf(command.ErrOrStderr(), "serial: %.2f s of the command's %.2f s, or %.1f%%, were outside parallel loops\n",
				serial.Seconds(), took.Seconds(), 100*serial.Seconds()/took.Seconds())
		}
	}
	return plan, err
}
