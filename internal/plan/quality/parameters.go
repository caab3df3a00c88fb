package quality

// The automatic objective counts doses in percent of the highest prescription. A target's mean
// squared distance from its own prescription has the weight 1.
const (
	organWeight    = 0.6   // on the mean dose of an organ that a criterion limits; half as much on any other
	manyOrgans     = 6     // more than so many share their weight, so that contours do not cost the targets more
	tissueWeight   = 0.03  // on the dose outside the targets, per volume of target
	spillWeight    = 0.1   // on the square of what exceeds the fall-off there
	hotSpotWeight  = 10.0  // on the square of what exceeds hotSpot
	coldSpotWeight = 30.0  // on a target's mean square of what falls short of coldSpot
	smoothWeight   = 100.0 // on the mean squared step between neighbours, relative to a uniform fluence

	coverage           = 0.95       // of its prescription is what criteria usually ask for most of a target
	hotSpot, coldSpot  = 1.05, 0.93 // times a prescription
	fallTo, fallWithin = 0.6, 20.0  // outside a target, the dose is to fall to this share within so many mm
	fallLevels         = 20         // to which that dose is rounded up, since a goal is one number
)

// hottestPart is the percent of a structure up to which a limit is one on its maximum.
const hottestPart = 2

// The safeguards are multiples of the dose that is to cover a target, which is 95% of its prescription as a rule.
const (
	floor, ceiling = 0.9, 1.15       // for every voxel
	nearCeiling    = 1.07 / coverage // for a target's D2%
	beyondGoals    = 0.01            // is left to a safeguard that the optimum of the goals alone would break
)
