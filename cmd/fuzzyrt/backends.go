package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/machine"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/plan/terminal"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/kernels"
)

func backendsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "backends",
		Short: "List the linear-algebra backends and what they run on",
		Long: `Backends lists the processor and, for each value of --backend, its library, version and kernel,
or else what to install. It warns when OpenBLAS has chosen slow kernels for this processor.`,
		Example: `  fuzzyrt backends
  FUZZYRT_OPENBLAS=/opt/OpenBLAS/lib/libopenblas.so fuzzyrt backends`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(command.OutOrStdout(), describeProcessor(), "\n", describeBackends())
			return err
		},
	}
}

func describeProcessor() string {
	return terminal.Table("ll", [][]string{
		{"processor", machine.CPUName()},
		{"features", strings.Join(machine.CPUFeatures(), " ")},
		{"threads", fmt.Sprintf("%d for every backend, unless --threads says otherwise", runtime.GOMAXPROCS(0))},
	})
}

func describeBackends() string {
	rows := [][]string{{"backend", "status", "version", "kernel", "threading", "library"}}
	var notes []string
	for _, name := range backend.Names() {
		d := backend.Describe(name)
		switch l := d.Library; {
		case d.Missing != nil:
			rows, notes = append(rows, []string{string(name), "missing"}), append(notes, d.Missing.Error())
		case l == nil:
			rows = append(rows, []string{string(name), "ready", version.String(), string(kernels.Available()[0]), "goroutines", "built in"})
		default:
			status := "ready"
			if better := backend.BetterKernel(l.Kernel, machine.CPUFeatures()); better != "" {
				status = "slow"
				notes = append(notes, fmt.Sprintf("%s chose its %s kernels, which are slow on this processor: set OPENBLAS_CORETYPE=%s, or install a newer OpenBLAS",
					l.Version, l.Kernel, better))
			}
			rows = append(rows, []string{string(name), status, d.Version, l.Kernel, l.Threading, l.Path})
		}
	}
	text := terminal.Table("llllll", rows)
	for _, note := range slices.Compact(notes) {
		text += "\n" + note + "\n"
	}
	return text
}
