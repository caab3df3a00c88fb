package draft

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
)

// A target is covered when most of it gets the first share of its prescribed dose, and all of it the second.
const coverage, coldest = 0.95, 0.8

// criterion is one of the draft's, with the prescription that gives it its rank.
type criterion struct {
	protocol.Criterion
	from dataset.Prescription
}

func (e *entry) hasCoverage() bool {
	return slices.ContainsFunc(e.criteria, func(c criterion) bool { return c.WantedDose() > 0 })
}

// doseAt bounds the dose of a percentage of the volume.
func doseAt(percent float64, atLeast bool, dose float64) dvh.Requirement {
	r := dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Dose, At: tidy(percent)}, AtLeast: atLeast, Limit: dose}
	switch r.At {
	case 0:
		r.Metric = dvh.Metric{Kind: dvh.Max}
	case 100:
		r.Metric = dvh.Metric{Kind: dvh.Min}
	}
	return r
}

func (e *entry) addCriteria(p dataset.Prescription) {
	switch r, exact := p.Requirement(); {
	case exact && r.Pooled():
		if e.add(r, p); p.Robust && e.robust && e.stacked {
			e.approximated = append(e.approximated, "robustness")
			e.commentf("The %s is bounded in each scenario, which is stricter than the file's one over them all.", r.Metric)
		}
	case p.Kind == dataset.Prescribed:
		e.cover(p)
		if p.Label != "" {
			e.approximated = append(e.approximated, p.Label)
			e.commentf("Only approximated: the %s of %.4g Gy, by that dose on average, 95%% of it in 99%% of the volume, and 80%% everywhere.", p.Label, p.Dose)
		}
	case !exact:
		e.boundEUD(p, r)
	case r.Kind == dvh.Min && e.WholeVoxels() == 1: // a point, which needs no headroom for its coldest part
		r.Kind = dvh.Mean
		e.add(r, p)
	case r.Kind != dvh.Volume:
		e.add(r, p)
	case !(p.Volume == 0 || isPlausible(p.Volume) && p.Volume <= 100) || p.Dose == 0 && !r.AtLeast && p.Constraint:
		e.missed = append(e.missed, p.String())
	case r.AsksNothing() || r.AtLeast && p.Dose == 0:
	case p.Constraint:
		r.Limit = tidy(r.Limit)
		e.add(r, p)
	default: // as a dose, which can come near where a volume could not
		e.add(doseAt(p.Volume, r.AtLeast, p.Dose), p)
	}
}

func (e *entry) cover(p dataset.Prescription) {
	e.add(doseAt(99, true, tidy(coverage*p.Dose)), p)
	e.add(doseAt(100, true, tidy(coldest*p.Dose)), p)
	e.add(dvh.Requirement{Metric: dvh.Metric{Kind: dvh.Mean}, AtLeast: true, Limit: p.Dose}, p)
}

// boundEUD serves a limit on an EUD that cannot be planned for. An EUD rises with its exponent, so a limit on the next one that can implies it.
func (e *entry) boundEUD(p dataset.Prescription, r dvh.Requirement) {
	const gentlest = -0.1
	switch {
	case math.IsNaN(p.Exponent):
		e.missed = append(e.missed, p.String())
		return
	case r.AtLeast == (p.Exponent > 1):
		r.Metric = dvh.Metric{Kind: dvh.Mean}
	case !r.AtLeast:
		r.Metric = dvh.Metric{Kind: dvh.Max}
	case p.Exponent > gentlest:
		r.Exponent = gentlest
	default:
		r.Metric = dvh.Metric{Kind: dvh.Min}
	}
	e.add(r, p)
	e.approximated = append(e.approximated, "EUD")
	e.commentf("Only approximated: the EUD of %.4g Gy with the exponent %g, by %s, which is stricter.", p.Dose, p.Exponent, r.Metric)
}

// add requires what a constraint asks, and wishes for what an objective does.
func (e *entry) add(r dvh.Requirement, p dataset.Prescription) {
	c := protocol.Criterion{Structure: e.Name, Requirement: r, AllScenarios: p.Robust && e.robust, Phases: p.Phases}
	if !p.Constraint {
		if c.Aim, c.Limit = new(r.Limit), inf; r.AtLeast {
			c.Limit = 0
		}
	}
	if !r.AsksNothing() {
		e.criteria = append(e.criteria, criterion{c, p})
	}
}

// rank numbers the priorities: the constraints, then the objectives by their rank. Within a rank
// coverage comes first, and then the higher penalty.
func (d *Draft) rank() {
	var all []*criterion
	for _, e := range d.entries {
		for k := range e.criteria {
			all = append(all, &e.criteria[k])
		}
	}
	turn := func(c *criterion) []float64 {
		switch {
		case c.Aim == nil:
			return nil
		case c.Requirement.OnDose().AtLeast:
			return []float64{float64(c.from.Rank), 0, -c.from.Penalty}
		}
		return []float64{float64(c.from.Rank), 1, -c.from.Penalty}
	}
	slices.SortStableFunc(all, func(a, b *criterion) int { return slices.Compare(turn(a), turn(b)) })
	priority := 0
	for k, c := range all {
		if k == 0 || !slices.Equal(turn(c), turn(all[k-1])) {
			priority++
		}
		c.Priority = priority
	}
}

// keepToOwnVoxels moves criteria to the voxels that the file means, where the whole contour will not do.
func (d *Draft) keepToOwnVoxels(structure int) {
	e := &d.entries[structure]
	if e.goals == nil && e.criteria == nil || e.Voxels == e.WholeVoxels() {
		return
	}
	takers := d.c.TakenBy(structure)
	less := d.c.Names(takers)
	e.commentf("Of its %d voxels, %d are taken by the priority of %s.", e.WholeVoxels(), e.WholeVoxels()-e.Voxels, cmp.Or(strings.Join(less, " and "), "another structure"))
	if less == nil || slices.ContainsFunc(less, func(name string) bool { return protocol.NameKey(name) == "" }) {
		return
	}
	name := dataset.OwnPart(e.Name)
	for n := 2; d.hasName(name); n++ {
		name = fmt.Sprint(dataset.OwnPart(e.Name), " ", n)
	}
	for k := range e.criteria {
		if c := &e.criteria[k]; !d.suitsWholeContour(e, c.Aimed(), takers) {
			c.Structure, e.ownPart = name, &protocol.Derived{Name: name, From: []string{e.Name}, Less: less}
		}
	}
}

// suitsWholeContour reports whether a limit on part of the volume can count the voxels that targets
// took, as the histogram does. They are above its dose, so it then holds for the other voxels too.
// They must use no more than half of the volume that it allows.
func (d *Draft) suitsWholeContour(e *entry, r dvh.Requirement, takers []int) bool {
	allowed := r.At
	if r.Kind == dvh.Volume {
		allowed = r.Limit
	}
	taken := 100 - 100*float64(e.Voxels)/float64(e.WholeVoxels())
	return !r.AtLeast && r.OnPart() && 2*taken <= allowed &&
		!slices.ContainsFunc(takers, func(i int) bool { return dataset.PrescribedDose(d.entries[i].Prescriptions) < r.Level() })
}

func (d *Draft) hasName(name string) bool {
	key := protocol.NameKey(name)
	return slices.ContainsFunc(d.entries, func(e entry) bool {
		return protocol.NameKey(e.Name) == key || e.ownPart != nil && protocol.NameKey(e.ownPart.Name) == key
	})
}
