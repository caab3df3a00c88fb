package planning

import (
	"context"
	"fmt"
	"slices"

	"fuzzyrt/internal/base/checksum"
	"fuzzyrt/internal/base/version"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source"
	"fuzzyrt/internal/source/dataset"
)

// startIdentifying takes the checksums of a case's files while the case is being read. The function
// that it returns waits for them, and adds a warning for each that is missing.
// Those that are known already, if any, are not taken again.
func startIdentifying(ctx context.Context, c *dataset.Case, known []checksum.File, more ...string) func(*Setup, []string) (resultfile.Origin, []string) {
	inputs, paths := slices.Clone(known), more
	if known == nil {
		paths = slices.Concat(c.Files, more)
	}
	var failures []string
	done := make(chan struct{})
	go func() {
		defer close(done)
		for _, path := range paths {
			if input, err := source.Identify(ctx, path); err == nil {
				inputs = append(inputs, input)
			} else {
				failures = append(failures, fmt.Sprintf("no checksum of %s was taken: %v", path, err))
			}
		}
	}()
	return func(s *Setup, warnings []string) (resultfile.Origin, []string) {
		<-done
		return resultfile.Origin{
			Case: c.Name, Source: c.Source, Beams: chosenBeams(c), Beamlets: c.Beamlets, MaxFluence: s.Problem.MaxFluence,
			Protocol: s.Protocol.TOML(), Inputs: inputs, Version: version.String(), Omitted: s.Omitted, NoNominal: s.noNominal(), WeightedSum: s.Protocol.WeightedSum,
		}, append(warnings, failures...)
	}
}

// noNominal says what stands for the nominal scenario, if the case has none.
func (s *Setup) noNominal() string {
	if s.Case.Space == nil {
		return ""
	}
	return s.Case.Space.NoNominal
}

// chosenBeams gives nil for a case that has all of its file's.
func chosenBeams(c *dataset.Case) (numbers []int) {
	for k := 0; c.Choice != nil && k < len(c.Beams); k++ {
		numbers = append(numbers, c.Beams[k].Number)
	}
	return numbers
}
