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
		like  []int
		out   string
	)
	command := &cobra.Command{
		Use:   "phantom",
		Short: "Write a synthetic case",
		Long: `Phantom writes a seeded synthetic case as a MAT file. In the layout of TROTS it makes photon beams
with the beamlets, voxels and densities of one of the thesis's 15 patients, scanned protons,
or a head and neck for --protocol weighted-sum.
As a matRad workspace it makes a head and neck or a C-shape, with a whole body on a grid.
The doses are not clinical.`,
		Example: `  fuzzyrt phantom --like 1
  fuzzyrt phantom --c-shape
  fuzzyrt phantom --like 5 --scale 2 --seed 7 --out larger.mat
  fuzzyrt phantom --proton --voxel-scale 4`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(command *cobra.Command, _ []string) error {
			recipes := asked.recipes(like)
			if len(recipes) != 1 {
				return fault.Inputf("give either --like N, with N from 1 to %d, or one of --proton, --trots, --neck, --c-shape and --whole-body", thesistables.PatientCount)
			}
			r := recipes[0]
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
	flags.Func("like", "photons, the size of the thesis's patient `N`, from 1 to 15", into(&like, single(parsePatient)))
	asked.addTo(command)
	flags.Func("out", "write this `FILE` (default: the phantom's name, such as like-01.mat)", into(&out, parseName))
	return command
}

// phantomFlags are those that phantom and bench share.
type phantomFlags struct {
	proton, trots, neck, cShape, wholeBody bool
	scale, voxelScale, beamletScale        float64
	seed                                   uint64
}

func (f *phantomFlags) addTo(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&f.proton, "proton", false, "the proton phantom, whose normal matrix is sparse")
	flags.BoolVar(&f.trots, "trots", false, "a head and neck with a weighted sum like those of TROTS")
	flags.BoolVar(&f.neck, "neck", false, "the demo's head and neck, with a body on a grid")
	flags.BoolVar(&f.cShape, "c-shape", false, "the C-shape of AAPM TG-119, with a body on a grid")
	flags.BoolVar(&f.wholeBody, "whole-body", false, "a head and neck of a planner's size, with a body on a grid")
	flags.Func("scale", "multiply both the voxels and the beamlets by `S`", into(&f.scale, parseScale))
	flags.Func("voxel-scale", "multiply the voxels by `S`", into(&f.voxelScale, parseScale))
	flags.Func("beamlet-scale", "multiply the beamlets by `S`", into(&f.beamletScale, parseScale))
	flags.Func("seed", "choose the voxels with this `NUMBER` (default 0)", into(&f.seed, parseSeed))
}

// recipes lists the phantoms of some patients, and then those that the flags name.
func (f *phantomFlags) recipes(patients []int) (recipes []recipe.Recipe) {
	// The product of two tiny scales must not round to 0, which stands for 1.
	times := func(scale float64) float64 {
		return max(cmp.Or(f.scale, 1)*cmp.Or(scale, 1), math.SmallestNonzeroFloat64)
	}
	add := func(r recipe.Recipe, asked bool) {
		if r.Options = (phantom.Options{Seed: f.seed, VoxelScale: times(f.voxelScale), BeamletScale: times(f.beamletScale)}); asked {
			recipes = append(recipes, r)
		}
	}
	for _, patient := range patients {
		add(recipe.Recipe{Patient: patient}, true)
	}
	add(recipe.Recipe{Patient: recipe.Proton}, f.proton)
	add(recipe.Recipe{Patient: recipe.TROTS}, f.trots)
	add(recipe.Recipe{Model: phantom.Neck}, f.neck)
	add(recipe.Recipe{Model: phantom.CShape}, f.cShape)
	add(recipe.Recipe{Model: phantom.WholeBody}, f.wholeBody)
	return recipes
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
