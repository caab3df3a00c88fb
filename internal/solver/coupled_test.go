package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

// coupledAt recomputes the objective of a coupled problem, and the largest share by which a budget or a quadratic limit is passed.
func coupledAt(p *problem.Problem, x []float64) (objective, excess float64) {
	plain := *p
	plain.Structures, excess = nil, -inf
	for _, s := range p.Structures {
		if s.Coupling == nil {
			plain.Structures = append(plain.Structures, s)
			continue
		}
		doses, sum := sparse.Gather(s.Matrix.Affine(x, s.Offset), s.Rows), 0.0
		for _, dose := range doses {
			sum += s.Weight * s.Goal.Surprise(dose)
		}
		switch c := s.Coupling; {
		case c.Kind == problem.Budget:
			excess = max(excess, sum/c.Value-1)
		case c.Kind == problem.Norm:
			objective += c.Value * math.Pow(sum, 1/float64(s.Goal.Smooth.Curve.(fuzzy.Monomial)))
		case s.Goal.HasUpper():
			objective += c.Value * floats.Max(doses)
		default:
			objective -= c.Value * floats.Min(doses)
		}
	}
	for _, q := range p.Quadratics {
		value, _ := q.At(x)
		excess = max(excess, (value-q.Limit)/math.Abs(q.Limit))
	}
	return objective + objectiveOf(&plain, x), excess
}

// randomCoupled has smooth goals, couplings and quadratic limits of every kind, and a plan that keeps to them all.
func randomCoupled(seed uint64) (*problem.Problem, []float64) {
	random := rand.New(rand.NewPCG(seed, 3))
	unit := math.Pow(10, float64(random.IntN(5)-2))
	p := &problem.Problem{Beamlets: 2 + random.IntN(40), MaxFluence: unit * math.Pow(10, 1+2*random.Float64())}
	witness := make([]float64, p.Beamlets)
	for j := range witness {
		witness[j] = unit * (1 + 9*random.Float64())
	}
	for k := range 3 + random.IntN(5) {
		a := randomMatrix(random, 2+random.IntN(50), p.Beamlets, unit)
		s := problem.Structure{Matrix: a, Offset: slices.Repeat([]float64{0.5}, a.Rows), Weight: 1 / float64(a.Rows)}
		doses, room, price := a.Affine(witness, s.Offset), 1.02+random.Float64(), math.Pow(10, 2*random.Float64()-1)
		high, exponent := floats.Max(doses), []float64{1.5, 2, 4, 8, 12}[random.IntN(5)]
		smooth := []fuzzy.Number{fuzzy.Logistic(floats.Min(doses), 10/high), fuzzy.Logistic(high, -5/high), fuzzy.Power(high, exponent), fuzzy.Power(floats.Min(doses), -exponent)}
		switch kind := random.IntN(7); {
		case k == 0:
			s.Goal, s.Weight = smooth[0], price*s.Weight
		case kind == 0:
			s.Goal, s.Weight = smooth[random.IntN(4)], price*s.Weight
		case kind == 1:
			s.Goal = fuzzy.AtMost(room*high, room*high)
		case kind == 2:
			s.Goal = []fuzzy.Number{fuzzy.AtMost(0, 0), fuzzy.AtMost(0, 0), fuzzy.AtLeast(0, 0)}[random.IntN(3)]
			s.Coupling = &problem.Coupling{Kind: problem.Extreme, Value: price / high}
		case kind == 3:
			s.Goal = smooth[2+random.IntN(3)/2]
			s.Coupling = &problem.Coupling{Kind: problem.Norm, Value: math.Copysign(price, s.Goal.Smooth.Slope)}
		case kind == 4:
			q := problem.QuadraticLimit{Matrix: chainSmoothing(p.Beamlets), Linear: make([]float64, p.Beamlets)}
			q.Linear[0] = unit * random.Float64()
			value, _ := q.At(witness)
			q.Limit, s.Goal, s.MeanWeight = room*value, fuzzy.Any(), price/high
			p.Quadratics = append(p.Quadratics, q)
		default:
			s.Goal, s.Coupling = smooth[random.IntN(4)], &problem.Coupling{Kind: problem.Budget}
			for _, dose := range doses {
				s.Coupling.Value += room * s.Weight * s.Goal.Surprise(dose)
			}
		}
		p.Structures = append(p.Structures, s)
	}
	return p, witness
}

func TestCoupledProblemsEndWithAProofThatHolds(t *testing.T) {
	for seed := range uint64(200) {
		p, witness := randomCoupled(seed)
		result := mustSolve(t, p, Options{Threads: 1}, solution.Optimal)
		objective, excess := coupledAt(p, result.Fluence)
		if math.Abs(objective-result.Objective) > 1e-9*(1+math.Abs(objective)) || excess > 2e-10 {
			t.Fatalf("the objective is %v, reported as %v, with a limit passed by %v", objective, result.Objective, excess)
		}
		for share := 1.0; share > 1e-5; share /= 4 {
			blend := floats.ScaleTo(make([]float64, p.Beamlets), share, witness)
			floats.AddScaled(blend, 1-share, result.Fluence)
			if other, _ := coupledAt(p, blend); other < result.LowerBound-1e-9*math.Abs(other) {
				t.Fatalf("a plan has %v, under the bound of %v", other, result.LowerBound)
			}
		}
	}
}

func TestCouplingsWorkedOnPaper(t *testing.T) {
	// Two beamlets must give a target 60 Gy together. The organ's voxels get the first, and twice the second.
	organ := sparse.FromRows([][]float64{{1, 0}, {0, 2}})
	target := problem.Structure{Name: "Target", Matrix: sparse.FromRows([][]float64{{1, 1}}), Goal: fuzzy.AtLeast(60, 60), Weight: 1}
	coupled := func(goal fuzzy.Number, kind problem.CouplingKind, value float64) problem.Structure {
		return problem.Structure{Name: "Organ", Matrix: organ, Goal: goal, Weight: 0.5, Coupling: &problem.Coupling{Kind: kind, Value: value}}
	}
	solve := func(status solution.Status, quadratics []problem.QuadraticLimit, s ...problem.Structure) (*problem.Problem, *solution.Result) {
		p := &problem.Problem{Beamlets: 2, MaxFluence: 1000, LooseBound: true, Structures: append(s, target), Quadratics: quadratics}
		return p, mustSolve(t, p, Options{}, status)
	}
	_, result := solve(solution.Optimal, nil, coupled(fuzzy.AtMost(0, 0), problem.Extreme, 3))
	expectOptimum(t, result, 3*40)
	least := math.Sqrt((48*48 + 24*24) / 2)
	_, result = solve(solution.Optimal, nil, coupled(fuzzy.Power(10, 2), problem.Norm, 10))
	expectOptimum(t, result, least)

	round := func(limit float64) []problem.QuadraticLimit {
		return []problem.QuadraticLimit{{Name: "Round", Matrix: sparse.FromRows([][]float64{{2, 0}, {0, 2}}), Linear: []float64{0, 0}, Limit: limit}}
	}
	first := problem.Structure{Matrix: organ, Rows: []int32{0}, Goal: fuzzy.Any(), MeanWeight: 1}
	_, result = solve(solution.Optimal, round(20*20+40*40), first)
	expectOptimum(t, result, 20)
	_, result = solve(solution.Optimal, nil, first, coupled(fuzzy.Power(math.Sqrt((30*30+60*60)/2), 2), problem.Budget, 1))
	expectOptimum(t, result, 30)

	if p, result := solve(solution.Infeasible, round(0.99*2*30*30), first); len(result.Conflict) != 2 || p.NameOf(result.Conflict[1]) != "Round" {
		t.Errorf("the conflict is %v", result.Conflict)
	}
	if _, result := solve(solution.Infeasible, round(1e6), first, coupled(fuzzy.Power(0.99*least, 2), problem.Budget, 1)); !slices.Equal(result.Conflict, []int{1, 2}) {
		t.Errorf("the conflict is %v", result.Conflict)
	}
}

func TestEachBeamletKeepsToItsOwnBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		p, witness := randomProblem(seed)
		random, asRows := rand.New(rand.NewPCG(seed, 4)), *p
		asRows.Structures = slices.Clone(p.Structures)
		for j, x := range witness {
			lower, upper := x*float64(random.IntN(3))/3, []float64{1.1 * x, 2 * x, inf}[random.IntN(3)]
			p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
			row := make([]float64, p.Beamlets)
			row[j] = 1 / x
			asRows.Structures = append(asRows.Structures, problem.Structure{Matrix: sparse.FromRows([][]float64{row}), Goal: fuzzy.Number{A: lower / x, B: lower / x, C: upper / x, D: upper / x}, Weight: 1})
		}
		got, want := solveRandom(t, p), solveRandom(t, &asRows)
		for j, x := range got.Fluence {
			if x < p.Lower[j] || x > p.Upper[j] {
				t.Fatalf("beamlet %d has %v, outside %v to %v", j, x, p.Lower[j], p.Upper[j])
			}
		}
		if slack := 1e-8 * (1 + math.Abs(want.Objective)); got.LowerBound > want.Objective+slack || want.LowerBound > objectiveOf(p, got.Fluence)+slack {
			t.Fatalf("the optimum is from %v to %v, and from %v to %v with the bounds as limits", got.LowerBound, got.Objective, want.LowerBound, want.Objective)
		}
	})
}

// The fluence must keep a sum that a round limit just forbids.
func TestConflictsWithAQuadraticLimitAreProven(t *testing.T) {
	for seed := range uint64(25) {
		p, witness := randomCoupled(seed)
		sum, round := floats.Sum(witness), sparse.Triplets{}
		for j := range witness {
			round.Add(j, j, 2)
		}
		p.Structures = append(p.Structures, problem.Structure{
			Matrix: sparse.FromRows([][]float64{slices.Repeat([]float64{1}, p.Beamlets)}), Goal: fuzzy.AtLeast(sum, sum), Weight: 1,
		})
		p.Quadratics = append(p.Quadratics, problem.QuadraticLimit{
			Matrix: round.Matrix(p.Beamlets, p.Beamlets), Linear: make([]float64, p.Beamlets), Limit: 0.98 * sum * sum / float64(p.Beamlets),
		})
		mustSolve(t, p, Options{Threads: 1}, solution.Infeasible)
	}
}
