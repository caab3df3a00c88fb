package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/machine"
	"fuzzyrt/internal/source/phantom"
	"fuzzyrt/internal/source/phantom/recipe"
	"fuzzyrt/internal/source/thesistables"
)

func phantomCommand() *cobra.Command {
	var (
		asked phantomFlags
		like  int
		out   string
	)
	command := &cobra.Command{
		Use:   "phantom",
		Short: "Write a synthetic case",
		Long: `Phantom writes a seeded synthetic case as a MAT file in the layout of TROTS: photon beams with
the beamlets, voxels and densities of one of the thesis's 15 patients, or scanned protons.
The doses are not clinical.`,
		Example: `  fuzzyrt phantom --like 1
  fuzzyrt phantom --like 5 --scale 2 --seed 7 --out larger.mat
  fuzzyrt phantom --proton --voxel-scale 4`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			if asked.proton == (like != 0) {
				return fault.Inputf("give either --like N, with N from 1 to %d, or --proton", thesistables.PatientCount)
			}
			r := asked.recipe(cmp.Or(like, recipe.Proton))
			path := cmp.Or(out, r.Name()+".mat")
			ctx, release := untilSignal(command.Context())
			defer release()
			size, err := r.Write(ctx, path, machine.MemoryLimit())
			if err != nil && ctx.Err() != nil {
				fmt.Fprintln(command.ErrOrStderr(), "fuzzyrt: interrupted, so nothing was written")
				return exitStopped
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "Wrote %s: a phantom with %d beamlets and %d voxels\n", path, size.Beamlets, size.Voxels)
			return nil
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.Func("like", "photons, the size of the thesis's patient `N`, from 1 to 15", into(&like, parsePatient))
	asked.addTo(command)
	flags.Func("out", "write this `FILE` (default: the phantom's name, such as like-01.mat)", into(&out, parseName))
	return command
}

// phantomFlags are those that phantom and bench share.
type phantomFlags struct {
	proton                          bool
	scale, voxelScale, beamletScale float64
	seed                            uint64
}

func (f *phantomFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&f.proton, "proton", false, "the proton phantom, whose normal matrix is sparse")
	flags.Func("scale", "multiply both the voxels and the beamlets by `S`", into(&f.scale, parseScale))
	flags.Func("voxel-scale", "multiply the voxels by `S`", into(&f.voxelScale, parseScale))
	flags.Func("beamlet-scale", "multiply the beamlets by `S`", into(&f.beamletScale, parseScale))
	flags.Func("seed", "choose the voxels with this `NUMBER` (default 0)", into(&f.seed, parseSeed))
}

func (f *phantomFlags) recipe(patient int) recipe.Recipe {
	// The product of two tiny scales must not round to 0, which stands for 1.
	times := func(scale float64) float64 {
		return max(cmp.Or(f.scale, 1)*cmp.Or(scale, 1), math.SmallestNonzeroFloat64)
	}
	return recipe.Recipe{Patient: patient, Options: phantom.Options{
		Seed: f.seed, VoxelScale: times(f.voxelScale), BeamletScale: times(f.beamletScale),
	}}
}

func parsePatient(text string) (int, error) {
	if number, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && 1 <= number && number <= thesistables.PatientCount {
		return number, nil
	}
	return 0, fmt.Errorf("give the number of one of the thesis's patients, from 1 to %d", thesistables.PatientCount)
}

func parseScale(text string) (float64, error) {
	if scale, err := strconv.ParseFloat(text, 64); err == nil && scale > 0 && !math.IsInf(scale, 1) {
		return scale, nil
	}
	return 0, errors.New("give a number above zero, such as 2 or 0.5")
}

func parseSeed(text string) (uint64, error) {
	if seed, err := strconv.ParseUint(text, 10, 64); err == nil {
		return seed, nil
	}
	return 0, errors.New("give a whole number, 0 or more")
}
