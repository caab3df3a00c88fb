package passes

// These are all the numbers that steer the passes. What a good plan is stands in package quality.

// A price is in the objective's unit, for each percent of the highest prescription or of a structure's volume.
var (
	aimPrice     = price{perPercent: 10, passes: 4}
	missPrice    = price{perPercent: 25, passes: 4}                // of a missed requirement, and of an end of a trade-off
	readingPrice = price{perPercent: 100}                          // of a free voxel that another tool would interpolate toward
	coverPrice   = price{perPercent: 1000, passes: 4}              // of the volume that a missed coverage still covers
	anyPrice     = price{perPercent: 1e5, passes: mostPasses}      // of all these, with no safeguards
	betweenPrice = price{perPercent: 25, passes: 1, gap: roughGap} // between two plans of a trade-off
)

// keptCoverage is the share of its D95% that wishes must leave a target of the goals.
const keptCoverage = 0.98

// Distances are shares of the highest prescription, or of a structure's volume.
const (
	rounding   = 1e-7 // by which a pass keeps inside a held limit
	hairline   = 1e-4 // by which a linear ramp begins inside a limit
	room       = 5e-4 // that a missed criterion gives back, for later turns
	margin     = 5e-3 // by which a quadratic ramp begins inside a limit; a gain of half as much ends an approach
	narrow     = 0.02 // a safeguard of a large case that is missed by less is pressed like a requirement
	near       = 0.15 // a requirement of a large case that is missed by less gets a search; what is priced and farther, a new ranking
	nextVoxel  = 0.05 // the last pass draws in such a free voxel from so far; a deeper one would drown its objective
	probeDepth = 0.03 // a CT voxel so near a limit gets a row of its own, once the dose grid's have failed
	salvaging  = 0.2  // a voxel this far beyond a volume's dose is still pushed; a third as far in each further pass
)

// A push costs the plan before it a multiple of that plan's objective.
const (
	surveyPull                   = 0.3 // but a survey pulls about as hard as a target's evenness
	restoring, pressing, seeking = 2, 10, 30
	outlook                      = 3    // passes go on while so many gains like the last would meet the limit
	shuffle                      = 2    // the spread of the logarithm by which a later search blurs its ranking
	heavier, balancings          = 3, 4 // times the weight of what a balancing pass has missed, and how many there are
	mostSearches                 = 10
)

// A pooled metric.
const (
	steepening     = 2    // the logarithm of the factor by which a first priced pass may overrate the price
	leastGain      = 1e-5 // of the objective, for which the last pass is repeated with its local budgets restated
	mostRestatings = 30
	pooledGap      = 1e-3 // of a pass that pursues one, whose cost is far from 0 at its knee
)

// A case gets as many searches as its matrices fit into searchedEntries. One that does not fit is large.
var searchedEntries = 5_000_000

// The solver's effort.
const (
	mostPasses, passIterations = 12, 60 // of one press, search or approach, and of one of its passes
	roughGap, passGap          = 0.2, 0.02
	largeGap, largePricedGap   = 0.15, 0.05 // in place of passGap on a large case, whose bound lags far behind its plan
	rereadings                 = 3          // passes for what fails when it is interpolated
	overUniform                = 100        // times the uniform fluence that doses a target is a loose bound on any beamlet
	noticeable                 = 0.05       // of the highest multiplier in a pass shows a limit to be in the way
)

// A trade-off.
const (
	farAbove  = 1.1  // times its prescription is the most that a dose is raised to
	endSlack  = 0.01 // of its range is given back by the axis that is pinned, at its own end
	leastBend = 0.2  // radians; keeps a straight stretch of the curve from having no points at all
)
