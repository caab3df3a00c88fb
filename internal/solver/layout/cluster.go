package layout

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/gonum"

	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/base/sparse"
)

const (
	sketchSize  = 64
	powerSteps  = 4
	sampledRows = 256 // rows enough to find the direction of a split
)

// sketch is a row's pattern hashed into a few signed counts. Distances between sketches estimate
// how many columns two rows do not share.
type sketch [sketchSize]float32

func (s *sketch) dot(other *sketch) float32 {
	return gonum.Implementation{}.Sdot(sketchSize, s[:], 1, other[:], 1)
}

func (s *sketch) add(factor float32, other *sketch) {
	gonum.Implementation{}.Saxpy(sketchSize, factor, other[:], 1, s[:], 1)
}

// normalise keeps rows with few entries from looking alike wherever those entries are.
func (s *sketch) normalise() {
	if length := math.Sqrt(float64(s.dot(s))); length > 0 {
		gonum.Implementation{}.Sscal(sketchSize, float32(1/length), s[:], 1)
	}
}

type keyedRow struct {
	key float32
	row int32
}

// clusterRows returns the rows that have entries, with similar ones side by side.
func clusterRows(a *sparse.Stack, workers int) []int32 {
	sketches, reached := sketchRows(a, workers)
	rows := make([]keyedRow, 0, len(reached))
	for i, is := range reached {
		if is {
			rows = append(rows, keyedRow{row: int32(i)})
		}
	}
	parallel.Ranges(workers, len(rows), func(_, from, to int) {
		for _, r := range rows[from:to] {
			sketches[r.row].normalise()
		}
	})
	bisect(rows, sketches, workers)
	order := make([]int32, len(rows))
	for i, r := range rows {
		order[i] = r.row
	}
	return order
}

func sketchRows(a *sparse.Stack, workers int) ([]sketch, []bool) {
	shuffled := rand.New(rand.NewPCG(1, 1)).Perm(a.Cols())
	sketches, seen := make([]sketch, a.Rows), make([][]bool, workers)
	parallel.Ranges(workers, sketchSize, func(w, from, to int) {
		seen[w] = make([]bool, a.Rows)
		counts := make([]int32, a.Rows)
		for bucket := from; bucket < to; bucket++ {
			clear(counts)
			// The upper half of a count says that the row was met; the lower is the signed sum.
			const met = 1 << 16
			for k, sign := bucket, int32(1); k < len(shuffled); k, sign = k+sketchSize, -sign {
				for b := range a.Blocks {
					start, rows, _ := a.Column(b, shuffled[k])
					own := counts[start:]
					for _, i := range rows {
						own[i] += met + sign
					}
				}
			}
			for i, count := range counts {
				if count != 0 {
					sketches[i][bucket], seen[w][i] = float32(int16(count)), true
				}
			}
		}
	})
	for _, other := range seen[1:] {
		for i, is := range other {
			seen[0][i] = seen[0][i] || is
		}
	}
	return sketches, seen[0]
}

// bisect sorts rows along their principal direction, cuts them in two, and recurses.
func bisect(rows []keyedRow, sketches []sketch, workers int) {
	if len(rows) <= TileRows {
		return
	}
	direction := principalDirection(rows, sketches)
	parallel.Ranges(workers, len(rows), func(_, from, to int) {
		for i := from; i < to; i++ {
			rows[i].key = direction.dot(&sketches[rows[i].row])
		}
	})
	slices.SortFunc(rows, func(a, b keyedRow) int { return cmp.Compare(a.key, b.key) })
	cut := bestCut(rows)
	halves := [2][]keyedRow{rows[:cut], rows[cut:]}
	parallel.Each(workers, 2, func(_, half int) { bisect(halves[half], sketches, (workers+1)/2) })
}

// bestCut returns the boundary between groups, or else tiles, away from the ends, that best separates the keys.
func bestCut(rows []keyedRow) int {
	n, total := len(rows), 0.0
	for _, r := range rows {
		total += float64(r.key)
	}
	unit := TileRows
	if n > GroupRows {
		unit = GroupRows
	}
	best, bestScore, left := unit, -1.0, 0.0
	for i, r := range rows {
		if i > 0 && i%unit == 0 && 5*i >= n && 5*i <= 4*n {
			excess := left - total*float64(i)/float64(n)
			if score := excess * excess / float64(i*(n-i)); score > bestScore {
				best, bestScore = i, score
			}
		}
		left += float64(r.key)
	}
	return best
}

func principalDirection(rows []keyedRow, sketches []sketch) sketch {
	stride := (len(rows) + sampledRows - 1) / sampledRows
	var mean sketch
	for i := 0; i < len(rows); i += stride {
		mean.add(1/float32((len(rows)+stride-1)/stride), &sketches[rows[i].row])
	}
	direction := sketches[rows[0].row]
	direction.add(-1, &sketches[rows[len(rows)-1].row])
	for range powerSteps {
		var next sketch
		centre, length := direction.dot(&mean), direction.dot(&direction)
		if length == 0 {
			break
		}
		for i := 0; i < len(rows); i += stride {
			s := &sketches[rows[i].row]
			next.add((direction.dot(s)-centre)/length, s)
		}
		direction = next
	}
	return direction
}
