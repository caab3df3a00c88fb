package segments

// These are all the numbers that steer the making of segments.

// The beamlets.
const (
	samePlace           = 0.01 // mm
	emptiestGrid        = 20   // cells for each beamlet; more show that the rows do not run along x
	highestPhotonEnergy = 30   // MV; a beam of particles has more MeV
)

// The segments.
const (
	mostPerBeam        = 40   // more would gain little, and each costs a dense column
	negligible         = 0.01 // of the mean weight; such a segment is dropped
	weighings          = 3    // at most, if dropping segments breaks a limit
	weighingIterations = 150  // at most in one of those, unless the ideal fluence took more
	boundRoom          = 1e-9 // of a bound on the fluence is left for rounding
)

// The ramps of the limits. Distances are shares of a high dose.
const (
	firstPull                   = 0.3        // of the objective's unit is what a miss of 1% costs at first
	heavier                     = 1.3        // times the weight, after each round that misses
	yielding                    = 1.5        // in each round of a conflict, so many times lighter is what must give way, and heavier what must be met
	heaviestFirst, heaviestLast = 1000, 30.0 // times the first weight, for the highest rank and for the lowest
	heaviestWish                = 20         // likewise for what need not be met, which is about the planner's price
	margin, farthestInward      = 5e-3, 0.03 // by which a ramp begins inside its limit, at first and at most
	clearance, inwardShare      = 1e-3, 0.3  // it moves by this share of what is lacking to be so far inside
	wellMet, restatedEvery      = 0.03, 4    // a limit with so much to spare chooses its voxels once in so many rounds
	nearOnCT                    = 0.15       // CT voxels with more to spare get no ramp
	steepestSlope               = 100        // of a surprise, from which it goes on as a parabola
)

// The standing of a plan. Distances are shares of a high dose.
const (
	missStep                = 0.01    // a miss that is nearer by less leaves the choice to the lower ranks
	concededSteps           = 5       // by which segments may fall behind the ideal fluence, in what that misses too
	justInside              = 1e-6    // of a limit is where scaling puts a plan
	leastFactor, mostFactor = 1e-3, 2 // of that scaling
	secants                 = 8       // at most, to find it
)

// The search.
const (
	rounds, mostRounds = 20, 40 // each visits every row; those after the first ones run only while a limit is missed
	warmRounds         = 15     // in which the merit may also rise
	movesPerAperture   = 1000   // in one visit
	heat               = 0.2    // a visit's first temperature, as a share of what a leaf's step of one cell costs
	warmth             = 0.5    // the first round's last temperature, as a share of what an edge costs
	allowedRise        = 10     // times that temperature, for each aperture

	outlineShare        = 0.5        // of the objective that segments lose is the price of one more edge in every leaf pair
	leastLoss, mostLoss = 0.01, 0.25 // of the objective count as lost

	coreShare         = 0.02     // of a column's largest entry; smaller ones give no curvature
	leafReach         = 0.02     // the change of dose, as a share of a high one, that a leaf's move may bring
	weightReach       = 5e-3     // and that a step of the weights may
	boldest           = 1.0 / 16 // times the curvature, in every other round of a conflict
	stiffer, stiffest = 4, 4     // times the curvature, for a row whose model has promised too much

	halvings, coordinateSweeps = 8, 2000 // of a step of the weights, and at most in finding it
	settled                    = 1e-5    // of the largest weight; a smaller change ends those sweeps
)
