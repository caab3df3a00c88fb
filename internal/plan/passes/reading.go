package passes

import (
	"slices"

	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// Other tools interpolate a histogram toward a voxel that goes free. A plan should pass by their reading too,
// but that never costs a verdict: no pass for a requirement heeds it.

// within states the held limits and the safeguards. The free voxels that a reading needs are held too where a known plan allows,
// and else have a price, up to a depth beyond their limit.
func (p *planner) within(depth float64) []term {
	terms, witness := p.limits(p.guarded()), p.witness(p.guarded())
	for _, d := range p.readable() {
		own, rank := d.of.own(), p.ranking(d, witness)
		for _, r := range d.of.Regions {
			held, doses := d.Bound(rank(r), r.Volumes, 1), witness.doses(r)
			inside, outside := []int32{}, []int32{}
			for _, voxel := range p.stricter(own, r).Bound(rank(r), r.Volumes, 1) {
				switch _, is := slices.BinarySearch(held, voxel); {
				case is || d.outward()*(doses[voxel]-own.Level()) >= depth*p.doseScale(d):
				case d.outward()*(doses[voxel]-own.Level()) < 0 && p.frozen == nil:
					inside = append(inside, voxel)
				default:
					outside = append(outside, voxel)
				}
			}
			terms = slices.Concat(terms, p.hard(own, []dataset.Region{r.Part(inside)}, witness), p.linear(own, []dataset.Region{r.Part(outside)}, 0, readingPrice))
		}
	}
	return terms
}

// readable lists the held limits that meet a requirement of the protocol on part of a volume.
func (p *planner) readable() []demand {
	return slices.DeleteFunc(slices.Clone(p.held), func(d demand) bool {
		return !d.OnPart() || d.of.Index < 0 || d.of.AsksNothing() || !d.of.Holds(d.Limit)
	})
}

func (p *planner) stricter(d demand, r dataset.Region) dvh.Requirement {
	return d.Stricter(dvh.New(p.none.doses(r), r.Volumes), p.Reading)
}

// linear prices each voxel's excess over a demand's level, less a shift inward.
func (p *planner) linear(d demand, regions []dataset.Region, shift float64, at price) []term {
	return weigh(p.on(d, regions, p.inside(d, hairline)-d.outward()*shift, p.guide), at.perPercent*p.objective.Unit*100/p.doseScale(d), true)
}

// misread gives the requirements that a plan meets but a reading fails, with the excess by that.
func (p *planner) misread(c *candidate) map[*Criterion]float64 {
	excesses := map[*Criterion]float64{}
	for _, d := range p.readable() {
		for _, r := range d.of.Regions {
			if excess := d.of.Excess(d.of.Interpolated(dvh.New(c.doses(r), r.Volumes), p.Reading)); excess > excesses[d.of] {
				excesses[d.of] = excess
			}
		}
	}
	return excesses
}

// reread repeats the last pass for what a reading still fails. It moves the limit inward, and in the end binds the next voxel.
func (p *planner) reread() {
	kept, account, shifts := p.best, p.outcome.Result, map[*Criterion]float64{}
	failing := p.misread(kept)
	for round, left := 0, failing; round < rereadings && len(failing) > 0 && !p.stopped(); round++ {
		terms := p.within(nextVoxel)
		for _, held := range p.readable() {
			d := held.of.own()
			if shifts[d.of] += 2 * left[d.of]; shifts[d.of] == 0 {
				continue
			}
			for _, r := range d.of.Regions {
				bound, shift := d.Requirement, shifts[d.of]
				if round == rereadings-1 || d.Kind == dvh.Volume || shift > nextVoxel*p.doseScale(d) {
					bound, shift = p.stricter(d, r), 0
				}
				terms = append(terms, p.linear(d, []dataset.Region{r.Part(bound.Bound(p.guide.doses(r), r.Volumes, 1))}, shift, coverPrice)...)
			}
		}
		p.offer(p.solve(pass{purpose: "the best plan that also passes when interpolated", terms: terms, last: true}))
		if left = p.misread(p.best); len(left) < len(failing) {
			kept, account, failing = p.best, p.outcome.Result, left
		}
	}
	account.Iterations, account.Work, account.MaxFluence = p.outcome.Iterations, p.outcome.Work, p.outcome.MaxFluence
	p.best, p.outcome.Result = kept, account
}
