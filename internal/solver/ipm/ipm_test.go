package ipm

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/proof"
	"fuzzyrt/internal/solver/solution"
	"fuzzyrt/internal/solver/tuning"
)

// denseSystem solves exactly, unless it is given a fault.
type denseSystem struct {
	System      // what a small problem never calls
	a           *mat.Dense
	factor      mat.LU
	escalations int
	fault       func(x []float64, want newton.Accuracy) error
}

func vectorOf(v []float64) *mat.VecDense { return mat.NewVecDense(len(v), v) }

func (s *denseSystem) Mul(x, ax []float64)   { vectorOf(ax).MulVec(s.a, vectorOf(x)) }
func (s *denseSystem) MulT(y, aty []float64) { vectorOf(aty).MulVec(s.a.T(), vectorOf(y)) }
func (*denseSystem) IsRough() bool           { return false }
func (*denseSystem) CanEase() bool           { return false }

func (s *denseSystem) Escalate() (bool, error) {
	s.escalations++
	return s.escalations == 1, nil
}

func (s *denseSystem) Update(_ context.Context, m newton.Matrix, _ float64) error {
	var h mat.Dense
	h.Product(s.a.T(), mat.NewDiagDense(len(m.Weights), m.Weights), s.a)
	h.Add(&h, mat.NewDiagDense(len(m.Shift), m.Shift))
	s.factor.Factorize(&h)
	return nil
}

func (s *denseSystem) Solve(_ context.Context, rhs, x, ax []float64, want newton.Accuracy) (err error) {
	_ = s.factor.SolveVecTo(vectorOf(x), false, vectorOf(rhs)) // it only warns of the condition
	if s.fault != nil {
		err = s.fault(x, want)
	}
	s.Mul(x, ax)
	return err
}

// setUp has a target that wants 60 Gy and an organ with a hard limit, which gets half of that at best.
// So a limit of 25 costs the target 10 Gy, and a surprise of 1.
func setUp(t *testing.T, limit float64) (*presolve.Model, *proof.Judge, *denseSystem, Options) {
	dense := [][]float64{{1, 1}, {0.5, 0.8}}
	a := sparse.FromRows(dense)
	model := new(presolve.Surveyor).Prepare(&problem.Problem{Beamlets: 2, MaxFluence: 200, Structures: []problem.Structure{
		{Matrix: a, Rows: []int32{0}, Goal: fuzzy.Triangle(40, 60, 70), Weight: 1},
		{Matrix: a, Rows: []int32{1}, Goal: fuzzy.AtMost(limit, limit), Weight: 1},
	}}, 1)
	clock := meter.Start(t.Context())
	t.Cleanup(clock.Stop)
	judge := proof.NewJudge(model, 1, clock)
	level := judge.TryFirst()
	return model, judge, &denseSystem{a: mat.NewDense(2, 2, slices.Concat(dense...))}, Options{
		Tolerance: 1e-6, MaxIterations: 100, Centering: Mehrotra, Start: []float64{level, level}, Level: level,
		Progress: func(solution.Iteration) {}, Tuning: tuning.Default(), Hessian: model.NewHessian(),
	}
}

func expectOptimum(t *testing.T, change func(*denseSystem, *Options)) (iterations int) {
	t.Helper()
	model, judge, system, options := setUp(t, 25)
	change(system, &options)
	verdict, err := Run(t.Context(), model, judge, system, options)
	if err != nil || verdict.Status != solution.Optimal || math.Abs(judge.Objective-1) > 3e-6 || !floats.EqualApprox(judge.Best, []float64{50, 0}, 1e-3) {
		t.Fatalf("%+v, %v: the objective is %v at %v", verdict, err, judge.Objective, judge.Best)
	}
	return verdict.Iterations
}

func TestTheCorrectorSavesIterations(t *testing.T) {
	corrected := expectOptimum(t, func(*denseSystem, *Options) {})
	if plain := expectOptimum(t, func(_ *denseSystem, o *Options) { o.Centering = Fixed }); corrected >= plain {
		t.Errorf("it takes %d iterations with the corrector, and %d without", corrected, plain)
	}
}

func TestAConflictEndsWithACertificate(t *testing.T) {
	model, judge, system, options := setUp(t, 19)
	if verdict, err := Run(t.Context(), model, judge, system, options); err != nil || verdict.Status != solution.Infeasible || len(verdict.Conflict) != 2 {
		t.Errorf("%+v, %v", verdict, err)
	}
}

func TestOneFailedSolveIsOvercome(t *testing.T) {
	for _, failure := range []error{newton.ErrBreakdown, newton.ErrRefocused} {
		solves := 0
		expectOptimum(t, func(s *denseSystem, _ *Options) {
			s.fault = func(x []float64, _ newton.Accuracy) error {
				if solves++; solves != 5 {
					return nil
				}
				x[0] = math.NaN()
				return failure
			}
		})
	}
}

func TestASpoiltStepIsTakenAgainWithABetterFactor(t *testing.T) {
	var system *denseSystem
	expectOptimum(t, func(s *denseSystem, _ *Options) {
		system, s.fault = s, func(x []float64, want newton.Accuracy) error {
			if want.Weights != nil && s.escalations == 0 {
				x[0] += 1e-3
			}
			return nil
		}
	})
	if system.escalations != 1 {
		t.Errorf("a better factor was asked for %d times", system.escalations)
	}
}

func TestSolvesThatNeverMoveEndInAStall(t *testing.T) {
	model, judge, system, options := setUp(t, 25)
	system.fault = func([]float64, newton.Accuracy) error { return newton.ErrBreakdown }
	if verdict, err := Run(t.Context(), model, judge, system, options); err != nil || verdict.Reason != solution.Stalled || verdict.Iterations != options.Tuning.Restarts {
		t.Errorf("%+v, %v", verdict, err)
	}
}

func TestTheLadderIsClimbedInOrderAndHasAnEnd(t *testing.T) {
	model, judge, system, options := setUp(t, 25)
	m := newMethod(model, judge, system, options)
	m.start(true)
	m.examine()
	var used []remedy
	for len(used) == 0 || used[len(used)-1] != restart {
		escalations, weighted, restarts := system.escalations, m.path.weighted, m.restarts
		switch applied, err := m.climb(smallerForcing, restart); {
		case err != nil || !applied:
			t.Fatalf("after %v nothing is left: %v", used, err)
		case m.restarts > restarts:
			used = append(used, restart)
		case m.path.weighted != weighted:
			used = append(used, standardPath)
		case system.escalations == escalations:
			used = append(used, smallerForcing)
		default:
			used = append(used, betterFactor)
		}
	}
	if want := []remedy{smallerForcing, betterFactor, standardPath, restart}; !slices.Equal(slices.Compact(slices.Clone(used)), want) {
		t.Errorf("the remedies came as %v", used)
	}
	if m.restarts = options.Tuning.Restarts; m.restart() {
		t.Error("it restarts without end")
	}
}

func TestAHardLimitIsLighterTheFartherItIs(t *testing.T) {
	model, judge, system, options := setUp(t, 25)
	m := newMethod(model, judge, system, options)
	var weights []float64
	for _, dose := range []float64{26, 24, 15, -1000} {
		m.choosePath(true)
		m.weighLimits([]float64{60, dose})
		if weights = append(weights, m.rampWeights()[len(model.Ramps)-1]); m.path.total != floats.Sum(m.path.weights) {
			t.Errorf("the total weight is not kept up")
		}
	}
	if weights[0] != 1 || weights[1] != 1 || weights[2] > 0.5 || weights[2] <= weights[3] || weights[3] != options.Tuning.LightestLimit {
		t.Errorf("the weights are %v", weights)
	}
}

func TestACentralHingeMeetsItsEquations(t *testing.T) {
	for _, share := range []float64{-3, 0, 0.2, 1e4} {
		if z, e := centralHinge(share, 0.01); math.Abs(e-z-share) > 1e-9 || math.Abs(1/z+1/e-100) > 1e-9 {
			t.Errorf("a share of %v gives z = %v and e = %v", share, z, e)
		}
	}
}
