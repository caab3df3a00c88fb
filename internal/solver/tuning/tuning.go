// Package tuning holds every number that steers the interior-point method and its Newton systems. None bears on a proof.
package tuning

// Parameters are those numbers. Each has its meaning and its range here, and its value in Default. A heuristic is
// off at 0 where its range includes that. Sources are in docs/model.md; a value with none was found by benchmarks.
type Parameters struct {
	// The start.
	StartMu       float64 // > 0: the first μ, in mean weights. Too large costs a few cheap iterations; too small, many short steps
	StartMargin   float64 // 0 to ½: the least distance of a beamlet from its bounds, in typical fluences
	WarmGap       float64 // > 0: the complementarity at a guess, as a multiple of its objective
	WarmPull      float64 // ≥ 0: and at least this multiple of its dual residual if it touches a hard limit, whose multiplier a fluence does not show
	WarmSlack     float64 // > 0: the share of a ramp that such a limit is thought to have to spare
	UselessMiss   float64 // ≥ 0: a guess that misses a support by this share of the typical dose is not used
	CentringSweep int     // ≥ 0: how often each beamlet of a guess is moved toward the central path

	// The weighted central path. A patient has many more curved ramps than beamlets, and they need no barrier.
	RampsPerBeamlet        float64 // > 0: the sum of their weights, for each beamlet
	LightestRamp           float64 // 0 to 1: the least weight of one
	HeaviestMean           float64 // 0 to 1: the most that their mean weight may be
	NearLimit              float64 // > 0: the share of a ramp within which a hard limit has a weight of 1; that falls with the square of a larger slack
	LightestLimit          float64 // 0 to 1: the least weight of one, and 1 for no such fall
	OvershootCost          float64 // ≥ 0: what those that a step takes past their knees may cost, as a share of the complementarity
	Backtracking           float64 // 0 to 1: what is left of such a step's excess length, each time that it costs too much
	Backtracks             int     // ≥ 0: how often that is tried
	LeastCentrality        float64 // 0 to 1: the share of its place on the path to which such a ramp is then brought back
	InsetCost              float64 // 0 to 1: what aiming inside the hard limits may cost, as a share of the tolerance or, until there is a plan, of the complementarity
	FirstInset, LaterInset float64 // ≥ 0: the most that this takes of a ramp, before there is a plan and after

	// The step.
	ToBoundary       float64 // 0 to 1: the share of the way to the boundary that it goes (Mehrotra 1992)
	PlainToBoundary  float64 // 0 to 1: likewise with no corrector, when a longer one leaves the path for good
	FixedSigma       float64 // 0 to 1: the centring parameter σ of plain path following
	LowestGap        float64 // 0 to 1: the least complementarity that is aimed at, in tolerances; less only makes the systems harder
	Correctors       int     // ≥ 0: the most centrality correctors (Gondzio 1996)
	Ambition         float64 // 0 to 1: how much longer a step each aims at
	LongEnough       float64 // 0 to 1: a step that needs none
	LeastGain        float64 // ≥ 0: in the sum of the two lengths, for one to be kept
	CentralBand      float64 // > 1: they draw in the pairs that are off their target by this factor (Gondzio 1996)
	MostFall         float64 // 0 to 1: the share of itself that a smooth ramp's multiplier, or a norm's level, may lose
	MostBend         float64 // > 0: how far a quadratic limit may leave its tangent, in sums of its slack, its error and BendAllowance
	BendAllowance    float64 // > 0: as a share of the limit
	WeightedLag, Lag float64 // ≥ 1: how many times the complementarity the dual residual may be, on each path
	SmoothLag        float64 // ≥ 1: likewise on the standard one with smooth shapes or couplings
	LagAim           float64 // 0 to 1: the complementarity is not sent below this share of that at which the lag would be reached
	CatchUp          float64 // 0 to 1: nor below this share of the objective's distance from the Lagrangian

	// The accuracy of a direction, at a forcing term of 1. It falls in proportion to that.
	PredictorError, CorrectorError float64 // > 0: its squared error in the energy norm, per beamlet and in units of μ
	Roughness, FinalRoughness      float64 // ≥ 0: the share of its energy that blurred rows may get wrong; the latter once a dual residual has been bounded
	FactorRoughness                float64 // > 0: likewise for the rows that a factor has without their tails
	LeastForcing                   float64 // 0 to 1: the forcing term falls no further
	RoughEntries                   int     // ≥ 0: in a matrix with fewer entries no row is blurred, as that would save too little
	FinalGaps, LargestFinalGap     float64 // ≥ 1, > 0: on the standard path the dual residual is bounded from so many tolerances on, but not above that gap
	LeastLeft, StepLeft            float64 // 0 to 1: the share of it that may stay, at least and of what a short step leaves anyway

	// The polish.
	Polishes, PolishRounds int     // ≥ 0, ≥ 1: how many may fail, and how often each goes on from the exact residual
	PolishGap, PolishMu    float64 // > 0: it is tried once the gap but for the dual residual, and the complementarity, are within so many tolerances
	PolishError            float64 // 0 to 1: the share of what is then left of the tolerance that the dual residual may take
	PolishNorm             float64 // > 0: the cap on a row's squared norm at a unit diagonal, lest its tail drown a light row's core
	PolishSteps            int     // > 0: of conjugate gradients; it is worth nothing unless it is quick

	// Recovery.
	Patience, WeightedPatience int     // > 0: iterations without progress that are a stall, and that end the weighted path
	SwingPatience              int     // > 0: iterations with the same gap, after which a fall of μ is no progress
	SpoiltGrowth               float64 // > 1: a growth of the dual residual that only rounding can cause
	JammedStep                 float64 // ≥ 0: a step that goes nowhere
	JammedIterations, Restarts int     // > 0, ≥ 0: how many such in a row are a jam, and how often the method may start anew
	HardRoom, SoftRoom         float64 // ≥ 0: a hard limit, or the end of a ramp, is pinched within this share
	Regularisation             float64 // ≥ 0: the share by which a pinched hard limit then yields, in a system, to a multiplier of the objective's size

	// A certificate of infeasibility.
	ShortStep           float64 // 0 to 1: after a shorter step one is also sought in its direction
	BystanderShare      float64 // 0 to 1: a structure with less of its multipliers may be no part of the conflict
	NarrowingIterations int     // ≥ 0: the further iterations that get the chance to show that

	// The preconditioner. Costs are counted in bytes streamed and not in seconds, so that a solve is repeatable.
	Coarse, Reduced                Selection
	AssemblyFlops, FactorFlops     float64 // > 0: the flops in float32 that take as long as one byte
	UpdateBytes                    float64 // > 0: the bytes that take as long as adding to one entry of a system
	FreshSteps                     float64 // > 0: of conjugate gradients, on a new factor of the right level
	Growth, StaleGrowth            float64 // ≥ 1: of the steps from one system to the next, on a new factor below the reduced level and on an old one
	Shrinking                      float64 // 0 to 1: of a factor's cost from one system to the next, as beamlets are switched off
	Lifetime                       float64 // ≥ 1: the systems that a factor with tails is thought to serve
	HardSteps, HopelessSteps       int     // > 0: on a new factor, a reason for float64 in the next system, and for a better factor at once
	Condition                      float64 // > 0: how far a system's diagonal must exceed its curvature for float64 to help
	FirstRegularisation            float64 // > 0: what a factor's unit diagonal is raised by, in units of its roundoff
	Unexplored                     float64 // > 0: the weight of a random direction beside the last system's, in judging the rows
	MostSteps, MostRefinementSteps int     // > 0: of one solve, and of one that is meant to be direct
}

// Selection is the part of a system that a factor holds.
type Selection struct {
	ColumnRatio float64 // ≥ 0: the columns whose diagonal is this many times its shift, or more
	RowNorm     float64 // ≥ 0: the rows whose squared norm, at a unit diagonal, is above this
	// ShiftShare ≥ 0 adds to that norm this much of the one at a unit shift. Where active limits make the
	// diagonal huge, the directions that they leave free are decided by rows that are small beside it.
	ShiftShare float64
}

// Default returns the values in use.
func Default() *Parameters {
	return &Parameters{
		StartMu: 1000, StartMargin: 0.25, WarmGap: 4, WarmPull: 5, WarmSlack: 0.05, UselessMiss: 0.3, CentringSweep: 2,

		RampsPerBeamlet: 1, LightestRamp: 1e-3, HeaviestMean: 0.3, NearLimit: 0.1, LightestLimit: 0.01,
		OvershootCost: 0.03, Backtracking: 0.7, Backtracks: 8, LeastCentrality: 0.3, InsetCost: 0.1, FirstInset: 0.04, LaterInset: 1e-3,

		ToBoundary: 0.99, PlainToBoundary: 0.8, FixedSigma: 0.25, LowestGap: 0.1,
		Correctors: 3, Ambition: 0.5, LongEnough: 0.9, LeastGain: 0.02, CentralBand: 10,
		MostFall: 0.9, MostBend: 0.5, BendAllowance: 0.1, WeightedLag: 1e4, Lag: 30, SmoothLag: 2, LagAim: 0.3, CatchUp: 0.2,

		PredictorError: 4e-2, CorrectorError: 1e-3, Roughness: 1.5e-2, FinalRoughness: 3e-3, FactorRoughness: 0.02,
		LeastForcing: 1e-4, RoughEntries: 1 << 20, FinalGaps: 10, LargestFinalGap: 3e-3, LeastLeft: 0.05, StepLeft: 0.3,

		Polishes: 2, PolishRounds: 2, PolishGap: 0.75, PolishMu: 3, PolishError: 0.2, PolishNorm: 0.02, PolishSteps: 48,

		Patience: 12, WeightedPatience: 3, SwingPatience: 30, SpoiltGrowth: 10, JammedStep: 0.01, JammedIterations: 5, Restarts: 2,
		HardRoom: 1e-4, SoftRoom: 1e-3, Regularisation: 1e-12,

		ShortStep: 0.2, BystanderShare: 0.1, NarrowingIterations: 6,

		Coarse: Selection{0.1, 2e-3, 0}, Reduced: Selection{0.5, 1e-3, 1e-3}, AssemblyFlops: 9, FactorFlops: 12, UpdateBytes: 15,
		FreshSteps: 12, Growth: 1.3, StaleGrowth: 2.2, Shrinking: 0.9, Lifetime: 2, HardSteps: 40, HopelessSteps: 60, Condition: 5e3,
		FirstRegularisation: 8, Unexplored: 0.1, MostSteps: 500, MostRefinementSteps: 8,
	}
}
