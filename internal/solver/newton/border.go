package newton

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fuzzyrt/internal/base/sparse"
)

// There are at most maxBorderRows, as each costs a triangular solve for every system.
const maxBorderRows = 48

// Border is the dense rows of a matrix, such as mean doses. One of them would fill a factor's whole
// envelope, so they are kept from the backend, and join its factor by Woodbury's formula.
type Border struct {
	rows    []int
	lines   [][]float64 // of those, and then of the system's positive terms of rank one
	weights []float64   // of the lines

	// Of the lines L, for a factor M and their weights D:
	solved   [][]float64 // M⁻¹Lᵀ
	schur    mat.LU      // of D⁻¹ + L M⁻¹Lᵀ
	upToDate bool
}

// SplitBorder takes the dense rows off the end of a matrix. It leaves at least one block.
func SplitBorder(a *sparse.Stack) (rest *sparse.Stack, border Border) {
	last := len(a.Blocks) - 1
	for ; last > 0 && a.Blocks[last].IsDenseRow() && len(border.rows) < maxBorderRows; last-- {
		line := make([]float64, a.Cols())
		for k, j := range a.Columns {
			line[k] = a.Blocks[last].At(0, int(j))
		}
		border.rows, border.lines = append(border.rows, a.Start(last)), append(border.lines, line)
	}
	return sparse.NewStack(a.Columns, a.Blocks[:last+1]...), border
}

// leastWeight stands for none, which has no inverse.
const leastWeight = 1e-150

// weigh leaves it only its rows, with their weights.
func (b *Border) weigh(d []float64) {
	b.lines, b.weights, b.upToDate = b.lines[:len(b.rows)], b.weights[:0], false
	for _, row := range b.rows {
		b.weights = append(b.weights, max(d[row], leastWeight))
	}
}

func (b *Border) mul(x, ax []float64) {
	for k, row := range b.rows {
		ax[row] = floats.Dot(b.lines[k], x)
	}
}

// addMulT adds each row to out, times its weight.
func (b *Border) addMulT(weight func(row int) float64, out []float64) {
	for k, row := range b.rows {
		floats.AddScaled(out, weight(row), b.lines[k])
	}
}

// updateBorder solves for the border with the current factor and diagonal.
func (s *System) updateBorder() {
	b := &s.config.Border
	b.upToDate = true
	for k, line := range b.lines {
		if len(b.solved) == k {
			b.solved = append(b.solved, make([]float64, len(line)))
		}
		s.solveFactor(line, b.solved[k])
	}
	if len(b.lines) == 0 {
		return
	}
	schur := mat.NewDense(len(b.lines), len(b.lines), nil)
	for row, line := range b.lines {
		for column := range b.lines {
			schur.Set(row, column, floats.Dot(line, b.solved[column]))
		}
		// Rows may repeat, and rounding must not make their complement singular.
		schur.Set(row, row, schur.At(row, row)*(1+1e-12)+1/b.weights[row])
	}
	b.schur.Factorize(schur)
}

// precondition sets z to the solution for r of the factor with the border.
//
// A border's weight may be huge, and r then lies almost along it. The factor's rounding of that part
// would drown the rest, so the part Lᵀc is taken out first, and solved for in closed form.
func (s *System) precondition(r, z []float64) {
	b := &s.config.Border
	if !b.upToDate {
		s.updateBorder()
	}
	if len(b.lines) == 0 {
		s.solveFactor(r, z)
		return
	}
	c := b.solveSchur(true, func(n int) float64 { return floats.Dot(b.solved[n], r) })
	copy(z, r)
	for n, line := range b.lines {
		floats.AddScaled(z, -c[n], line)
	}
	s.solveFactor(z, z)
	for n, weight := range b.solveSchur(false, func(n int) float64 {
		return c[n]/b.weights[n] - floats.Dot(b.lines[n], z)
	}) {
		floats.AddScaled(z, weight, b.solved[n])
	}
}

func (b *Border) solveSchur(transposed bool, rhs func(n int) float64) []float64 {
	v := make([]float64, len(b.lines))
	for n := range v {
		v[n] = rhs(n)
	}
	x := mat.NewVecDense(len(v), v)
	_ = b.schur.SolveVecTo(x, transposed, x) // it only warns of the condition, which a preconditioner can bear
	return v
}
