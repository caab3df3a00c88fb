package resultfile

import (
	"fmt"
	"slices"
	"strings"

	"fuzzyrt/internal/source/dataset"
)

// Omissions are what was asked for and is not planned for.
type Omissions []dataset.Omission

// Grave reports whether any is more than an optional structure that the case plainly lacks.
func (all Omissions) Grave() bool {
	return slices.ContainsFunc(all, func(o dataset.Omission) bool { return !o.Skipped || o.Near != "" })
}

// Counts says how many are skipped, and how many others there are.
func (all Omissions) Counts() string { return strings.Join(all.phrases(false), " and ") }

// Caveats qualify a verdict: each omission by name, and a first scenario that is not the nominal one.
func (o Origin) Caveats() []string {
	caveats := o.Omitted.phrases(true)
	if o.NoNominal != "" {
		caveats = append(caveats, "no scenario is nominal, so the doses shown are of scenario 1, "+o.NoNominal)
	}
	return caveats
}

func (all Omissions) phrases(named bool) (phrases []string) {
	for _, skipped := range []bool{true, false} {
		var names []string
		count := 0
		for _, o := range all {
			if o.Near != "" {
				o.What += " (the case has " + o.Near + ")"
			}
			if o.Skipped == skipped {
				if count++; !slices.Contains(names, o.What) {
					names = append(names, o.What)
				}
			}
		}
		phrase := fmt.Sprintf("%d %s", count, map[bool]string{true: "skipped", false: "not planned for"}[skipped])
		if named {
			phrase += ": " + strings.Join(names, ", ")
		}
		if count > 0 {
			phrases = append(phrases, phrase)
		}
	}
	return phrases
}
