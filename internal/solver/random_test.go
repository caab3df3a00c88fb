package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	_ "fuzzyrt/internal/base/seeded"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/solution"
)

var inf = math.Inf(1)

// objectiveOf recomputes an objective from the problem alone.
func objectiveOf(p *problem.Problem, x []float64) float64 {
	total := 0.0
	for _, s := range p.Structures {
		dose, reached, mean := s.Matrix.Affine(x, s.Offset), s.Matrix.Reached(), 0.0
		for voxel := range s.Voxels() {
			i := s.Row(voxel)
			if s.Weight > 0 && (reached[i] || !s.Goal.LeavesOut(dose[i])) {
				total += s.Weight * s.Goal.Surprise(s.Goal.Forgive(dose[i]))
			}
			mean += dose[i] / float64(s.Voxels())
		}
		if s.MeanFrom > 0 {
			mean = math.Abs(mean - s.MeanFrom)
		}
		total += s.MeanWeight * mean
	}
	if p.Smoothing != nil {
		bx := make([]float64, len(x))
		p.Smoothing.AddMul(x, bx)
		total += p.SmoothingWeight * floats.Dot(x, bx) / 2
	}
	return total
}

// chainSmoothing is the Laplacian of a row of beamlets.
func chainSmoothing(n int) *sparse.Matrix {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
		for _, j := range []int{i - 1, i + 1} {
			if j >= 0 && j < n {
				rows[i][j]--
				rows[i][i]++
			}
		}
	}
	return sparse.FromRows(rows)
}

func randomMatrix(random *rand.Rand, rows, cols int, unit float64) *sparse.Matrix {
	dense, density := make([][]float64, rows), 0.1+random.Float64()
	for i := range dense {
		dense[i] = make([]float64, cols)
		for j := range cols {
			if j > 0 && j%5 == 0 {
				dense[i][j] = dense[i][j-1] // never full rank
			} else if random.Float64() < density {
				dense[i][j] = math.Exp(-5*random.Float64()) / unit
			}
		}
	}
	return sparse.FromRows(dense)
}

func randomRows(random *rand.Rand, rows int) []int32 {
	var some []int32
	for _, i := range random.Perm(rows)[:1+random.IntN(rows)] {
		some = append(some, int32(i))
	}
	slices.Sort(some)
	return some
}

// randomGoal returns a goal of any shape whose support has room around the doses.
func randomGoal(random *rand.Rand, dose []float64) fuzzy.Number {
	low, high := floats.Min(dose), floats.Max(dose)
	room := (0.01 + random.Float64()) * (0.1 + high - low)
	a, d := low-room*random.Float64()-room/10, high+room*random.Float64()+room/10
	knees := []float64{a + (d-a)*random.Float64(), a + (d-a)*random.Float64()}
	slices.Sort(knees)
	return []fuzzy.Number{
		fuzzy.Triangle(a, knees[0], d), {A: a, B: knees[0], C: knees[1], D: d},
		fuzzy.AtMost(knees[0], d), fuzzy.AtLeast(a, knees[1]),
		fuzzy.AtMost(d, d), {A: a, B: a, C: knees[0], D: d}, {A: a, B: a, C: d, D: d},
		fuzzy.AtMost(knees[0], inf), fuzzy.AtLeast(-inf, knees[1]), fuzzy.Triangle(-inf, knees[0], inf), fuzzy.Triangle(a, knees[1], inf),
	}[random.IntN(11)]
}

// randomProblem returns a problem and a plan that is inside all of its supports.
func randomProblem(seed uint64) (*problem.Problem, []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	unit := math.Pow(10, float64(random.IntN(13)-6))
	p := &problem.Problem{Beamlets: 1 + random.IntN(70), MaxFluence: unit * math.Pow(10, 1+3*random.Float64())}
	witness := make([]float64, p.Beamlets)
	for j := range witness {
		witness[j] = 10 * unit * random.Float64()
	}
	for range 1 + random.IntN(4) {
		s := problem.Structure{
			Matrix: randomMatrix(random, 1+random.IntN(60), p.Beamlets, unit), Weight: math.Pow(10, 4*random.Float64()-2),
		}
		dose := make([]float64, s.Matrix.Rows)
		if random.IntN(5) == 0 {
			for i := range dose {
				dose[i] = random.Float64()
			}
			s.Offset = dose
		}
		if earlier := len(p.Structures); earlier > 0 && random.IntN(3) == 0 {
			other := p.Structures[random.IntN(earlier)]
			s.Matrix, s.Offset = other.Matrix, other.Offset
		}
		if random.IntN(3) == 0 {
			s.Rows = randomRows(random, s.Matrix.Rows)
		}
		s.Goal = randomGoal(random, sparse.Gather(s.Matrix.Affine(witness, s.Offset), s.Rows))
		if random.IntN(4) == 0 {
			s.MeanWeight = math.Pow(10, 4*random.Float64()-2)
		}
		p.Structures = append(p.Structures, s)
	}
	for random.IntN(4) == 0 {
		row := randomMatrix(random, 1, p.Beamlets, unit)
		p.Structures = append(p.Structures, problem.Structure{
			Matrix: row, Goal: fuzzy.Any(), MeanWeight: math.Pow(10, 4*random.Float64()-2), MeanFrom: 0.1 + 2*random.Float64()*row.Affine(witness, nil)[0],
		})
	}
	if random.IntN(5) == 0 {
		p.Smoothing, p.SmoothingWeight = chainSmoothing(p.Beamlets), random.Float64()/unit/unit
	}
	return p, witness
}

func TestRandomProblemsAreSolvedWithSoundBounds(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, witness := randomProblem(rapid.Uint64().Draw(t, "seed"))
		highestBound := math.Inf(-1)
		result, err := Solve(t.Context(), p, Options{Threads: 1, Progress: func(it solution.Iteration) {
			highestBound = max(highestBound, it.LowerBound)
		}})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != solution.Optimal || result.Gap > 1e-6 {
			t.Fatalf("%s (%s) after %d iterations, with a gap of %v", result.Status, result.Reason, result.Iterations, result.Gap)
		}
		if want := objectiveOf(p, result.Fluence); !(math.Abs(result.Objective-want) <= 1e-10*(1+want)) {
			t.Fatalf("the objective is reported as %v, but is %v", result.Objective, want)
		}
		if floats.Min(result.Fluence) < 0 || floats.Max(result.Fluence) > p.MaxFluence {
			t.Fatalf("the fluence leaves its bounds: %v", result.Fluence)
		}
		sharper, err := Solve(t.Context(), p, Options{Threads: 1, Tolerance: 1e-10, Precision: double})
		if err != nil {
			t.Fatal(err)
		}
		for _, plan := range [][]float64{witness, result.Fluence, sharper.Fluence} {
			if reached := objectiveOf(p, plan); max(highestBound, result.LowerBound) > reached*(1+1e-13) {
				t.Fatalf("the bound %v is above a plan's objective %v", highestBound, reached)
			}
		}
	})
}

func TestRandomConflictsAreProven(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		p, witness := randomProblem(rapid.Uint64().Draw(t, "seed"))
		// The same voxels must get both more and less than a dose that one of them can have.
		first := p.Structures[0]
		withoutOffset := *first.Matrix
		first.Matrix = &withoutOffset
		dose := make([]float64, first.Matrix.Rows)
		first.Matrix.AddMul(witness, dose)
		level, others := 0.1+floats.Max(dose), len(p.Structures)
		p.Structures = append(p.Structures,
			problem.Structure{Matrix: first.Matrix, Goal: fuzzy.AtLeast(1.1*level, 1.5*level), Weight: 1},
			problem.Structure{Matrix: first.Matrix, Goal: fuzzy.AtMost(level/2, level), Weight: 1})
		result, err := Solve(t.Context(), p, Options{Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != solution.Infeasible || result.Fluence != nil || !slices.Contains(result.Conflict, others) {
			t.Fatalf("%s (%s) after %d iterations, with the conflict %v", result.Status, result.Reason, result.Iterations, result.Conflict)
		}
	})
}
