package thesis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/goal/fuzzy"
	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/ipm"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/newton"
	"fuzzyrt/internal/solver/presolve"
	"fuzzyrt/internal/solver/problem"
	"fuzzyrt/internal/solver/proof"
	"fuzzyrt/internal/solver/tuning"
	"fuzzyrt/kernels"
)

const beamlets, voxels = 4, 6

// smallAlgorithm is at its start on a problem of triangles, whose matrix it also returns.
// Any further goals are for the first three voxels.
func smallAlgorithm(t *testing.T, further ...fuzzy.Number) (*algorithm, *mat.Dense) {
	random := rand.New(rand.NewPCG(1, 2))
	a, rows := mat.NewDense(voxels, beamlets, nil), [][]float64{}
	a.Apply(func(_, _ int, _ float64) float64 { return random.Float64() }, a)
	for i := range voxels {
		rows = append(rows, a.RawRowView(i))
	}
	structures := []problem.Structure{
		{Matrix: sparse.FromRows(rows[:3]), Goal: fuzzy.Triangle(5, 22, 40), Weight: 1},
		{Matrix: sparse.FromRows(rows[3:]), Goal: fuzzy.Triangle(0, 14, 45), Weight: 2},
	}
	for _, goal := range further {
		structures = append(structures, problem.Structure{Matrix: structures[0].Matrix, Goal: goal, Weight: 3})
	}
	m := new(presolve.Surveyor).Prepare(&problem.Problem{Beamlets: beamlets, MaxFluence: 30, Structures: structures}, 1)
	clock := meter.Start(t.Context())
	t.Cleanup(clock.Stop)
	stack, err := backend.Analyse(m.Matrix, kernels.Config{ISA: kernels.Portable, Threads: 1}).Open(backend.Go, backend.Double)
	if err != nil {
		t.Fatal(err)
	}
	system := newton.New(stack, newton.Config{Matrix: m.Matrix, Meter: clock, Exact: true, Tuning: tuning.Default(), FactorBytes: math.Inf(1)})
	algorithm := newAlgorithm(m, proof.NewJudge(m, 1, clock), system, ipm.Fixed)
	algorithm.start([]float64{8, 12, 9, 10})
	return algorithm, a
}

func TestGradientAndHessianMatchFiniteDifferences(t *testing.T) {
	checkDerivatives(t)
	checkDerivatives(t, fuzzy.AtMost(2, 60), fuzzy.AtLeast(-20, 35))
}

func checkDerivatives(t *testing.T, further ...fuzzy.Number) {
	a, matrix := smallAlgorithm(t, further...)
	at := func(x []float64) float64 {
		copy(a.point.x, x)
		a.system.Mul(x, a.point.xi)
		a.examine()
		a.findResiduals()
		return a.objective
	}
	x, wantHessian := slices.Clone(a.point.x), mat.NewSymDense(beamlets, nil)
	wantGradient := fd.Gradient(nil, at, x, &fd.Settings{Formula: fd.Central})
	fd.Hessian(wantHessian, at, x, &fd.Settings{Formula: fd.Central, Step: 1e-3})
	at(x)
	if !floats.EqualApprox(a.gradient, wantGradient, 1e-7) {
		t.Errorf("the gradient is %v, want %v", a.gradient, wantGradient)
	}
	if got := hessian(a, matrix); !mat.EqualApprox(got, wantHessian, 1e-6) {
		t.Errorf("the Hessian is\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(wantHessian))
	}
}

func hessian(a *algorithm, matrix *mat.Dense) *mat.Dense {
	var h mat.Dense
	h.Product(matrix.T(), mat.NewDiagDense(voxels, a.curvature), matrix)
	return &h
}

// kkt is F of (4.22), with the gradient and γ given.
func kkt(a *algorithm, matrix *mat.Dense, gamma float64) []float64 {
	u := a.point
	var ax, atq mat.VecDense
	ax.MulVec(matrix, mat.NewVecDense(beamlets, u.x))
	atq.MulVec(matrix.T(), mat.NewVecDense(voxels, u.q))
	var f []float64
	for _, part := range []struct {
		size int
		at   func(i int) float64
	}{
		{beamlets, func(i int) float64 { return a.gradient[i] - u.p[i] - u.y[i] - atq.AtVec(i) }},
		{voxels, func(i int) float64 { return -u.w1[i] - u.w2[i] + u.q[i] }},
		{beamlets, func(i int) float64 { return u.y[i] + u.s[i] }},
		{voxels, func(i int) float64 { return -u.t1[i] + u.w1[i] }},
		{voxels, func(i int) float64 { return u.t2[i] + u.w2[i] }},
		{beamlets, func(i int) float64 { return u.x[i] + u.v[i] - 30 }},
		{voxels, func(i int) float64 { return u.xi[i] - u.z1[i] - []float64{5, 0}[i/3] }},
		{voxels, func(i int) float64 { return u.xi[i] + u.z2[i] - []float64{40, 45}[i/3] }},
		{voxels, func(i int) float64 { return ax.AtVec(i) - u.xi[i] }},
		{beamlets, func(i int) float64 { return u.x[i]*u.p[i] - gamma }},
		{beamlets, func(i int) float64 { return u.v[i]*u.s[i] - gamma }},
		{voxels, func(i int) float64 { return u.t1[i]*u.z1[i] - gamma }},
		{voxels, func(i int) float64 { return u.t2[i]*u.z2[i] - gamma }},
	} {
		for i := range part.size {
			f = append(f, part.at(i))
		}
	}
	return f
}

// newtonMatrix is the matrix of (4.23).
func newtonMatrix(a *algorithm, matrix *mat.Dense) *mat.Dense {
	const x, xi, v, z1, z2, y, w1, w2, q, p, s, t1, t2 = 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12
	u := a.point
	columnStart, rowStart := []int{0}, []int{0}
	for k, part := range slices.Concat(u.primal(), u.dual()) {
		columnStart, rowStart = append(columnStart, columnStart[k]+len(part)), append(rowStart, rowStart[k]+len(a.r[k+1]))
	}
	full := mat.NewDense(rowStart[13], columnStart[13], nil)
	put := func(row, column int, sign float64, block mat.Matrix) {
		target := full.Slice(rowStart[row-1], rowStart[row], columnStart[column], columnStart[column+1]).(*mat.Dense)
		if size, _ := target.Dims(); block == nil {
			block = mat.NewDiagDense(size, slices.Repeat([]float64{1}, size))
		}
		target.Scale(sign, block)
	}
	diag := func(v []float64) mat.Matrix { return mat.NewDiagDense(len(v), v) }
	put(1, x, 1, hessian(a, matrix))
	put(1, q, -1, matrix.T())
	put(9, x, 1, matrix)
	for _, identity := range [][3]int{
		{1, y, -1}, {1, p, -1}, {2, w1, -1}, {2, w2, -1}, {2, q, 1}, {3, y, 1}, {3, s, 1}, {4, w1, 1}, {4, t1, -1},
		{5, w2, 1}, {5, t2, 1}, {6, x, 1}, {6, v, 1}, {7, xi, 1}, {7, z1, -1}, {8, xi, 1}, {8, z2, 1}, {9, xi, -1},
	} {
		put(identity[0], identity[1], float64(identity[2]), nil)
	}
	for k, pair := range [][2]int{{x, p}, {v, s}, {z1, t1}, {z2, t2}} {
		put(10+k, pair[0], 1, diag(u.signs()[k]))
		put(10+k, pair[1], 1, diag(u.slacks()[k]))
	}
	return full
}

func TestDirectionSolvesTheFullNewtonSystem(t *testing.T) {
	a, matrix := smallAlgorithm(t)
	random := rand.New(rand.NewPCG(3, 4))
	for _, part := range slices.Concat(a.point.primal(), a.point.dual()) {
		for i := range part {
			part[i] = part[i]*(0.9+0.2*random.Float64()) + 0.01 // so that no residual is zero
		}
	}
	a.examine()
	a.findResiduals()
	if err := a.findDirection(t.Context()); err != nil {
		t.Fatal(err)
	}
	gamma := a.gap() / (2 * (beamlets + voxels)) / (2 * math.Sqrt(beamlets+voxels))
	rhs := kkt(a, matrix, gamma)
	floats.Scale(-1, rhs)
	var want mat.VecDense
	if err := want.SolveVec(newtonMatrix(a, matrix), mat.NewVecDense(len(rhs), rhs)); err != nil {
		t.Fatal(err)
	}
	got := slices.Concat(slices.Concat(a.direction.primal(), a.direction.dual())...)
	if !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
		t.Errorf("the direction is\n%v\nwant\n%v", got, want.RawVector().Data)
	}
}

func TestNoVoxelCrossesItsPeak(t *testing.T) {
	a, _ := smallAlgorithm(t)
	limited := false
	for range 6 {
		a.examine()
		a.findResiduals()
		if err := a.findDirection(t.Context()); err != nil {
			t.Fatal(err)
		}
		before, beta := slices.Clone(a.point.xi), a.beta()
		primal, _ := a.step()
		limited = limited || beta < 1 && primal == beta
		for i, xi := range a.point.xi {
			if peak := []float64{22, 14}[i/3]; (before[i]-peak)*(xi-peak) < 0 {
				t.Fatalf("voxel %d went from %v to %v", i, before[i], xi)
			}
		}
	}
	if !limited {
		t.Error("β never limited a step, so the problem does not test it")
	}
}

func TestTheStartIsWithinEverySupportOfAVoxel(t *testing.T) {
	a, _ := smallAlgorithm(t, fuzzy.Triangle(38, 39, 90), fuzzy.AtMost(1, 39), fuzzy.AtLeast(0, 50))
	if xi := a.point.xi[:3]; slices.Min(xi) <= 38 || slices.Max(xi) >= 39 {
		t.Errorf("the doses start at %v", xi)
	}
}
