package compact

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomOctet(random *rand.Rand, n, cols int) (o octet) {
	for _, rank := range slices.Sorted(slices.Values(random.Perm(cols)[:n])) {
		var c column
		for lane := range c {
			c[lane] = toFixed(2*random.Float64() - 1)
		}
		o.ranks, o.columns = append(o.ranks, int32(rank)), append(o.columns, c)
	}
	return o
}

func TestOctetKernelsMatchPlainSums(t *testing.T) {
	const cols = 40
	random := rand.New(rand.NewPCG(1, 2))
	for name, set := range map[string]kernelSet{"vector": vectorKernels, "portable": portableKernels} {
		for power, k := range map[int]octetKernels{1: set.plain, 2: set.squares} {
			for n := 1; n < 14; n++ {
				o, x, out := randomOctet(random, n, cols), make([]float32, cols), make([]partialSums, cols)
				for rank := range x {
					x[rank], out[rank][1] = random.Float32(), 1
				}
				dots, weights := vector{9}, vector{1, -2, 0.5, 3, 0, 7, -1, 4}
				k.mul(o, x, &dots)
				k.addMulT(o, &weights, out)
				wantDots, wantSums, sums := make([]float64, lanes), slices.Repeat([]float64{1}, cols), make([]float64, cols)
				for c, rank := range o.ranks {
					for lane, entry := range o.columns[c] {
						wantDots[lane] += raised(float64(entry), power) * float64(x[rank])
						wantSums[rank] += raised(float64(entry), power) * float64(weights[lane])
					}
				}
				for rank := range out {
					sums[rank] = float64(out[rank].total())
				}
				expectWithin(t, name+" dots", widen(dots[:]), wantDots, 1e-6)
				expectWithin(t, name+" sums", sums, wantSums, 1e-6)
			}
		}
	}
}

func TestCrossMultipliesByTheLastColumn(t *testing.T) {
	const cols = 40
	random := rand.New(rand.NewPCG(3, 4))
	for name, set := range map[string]kernelSet{"vector": vectorKernels, "portable": portableKernels} {
		for n := 1; n < 14; n++ {
			o, out := randomOctet(random, n, cols), slices.Repeat([]partialSums{{0, 1e8}}, cols)
			o.columns[n-1][0], o.columns[n-1][1] = toFixed(-1), toFixed(-1)
			set.cross(n, &o.ranks[0], &o.columns[0], 3, &out[0])
			got, want := make([]float64, cols), slices.Repeat([]float64{1e8}, cols)
			for rank := range out {
				got[rank] = float64(out[rank].total())
			}
			for c, rank := range o.ranks {
				for lane, entry := range o.columns[c] {
					want[rank] += 3 * float64(entry) * float64(o.columns[n-1][lane])
				}
			}
			expectWithin(t, name, got, want, 1e-6)
		}
	}
}

func BenchmarkOctet(b *testing.B) {
	const n, cols = 128, 1000
	o, x, out := randomOctet(rand.New(rand.NewPCG(1, 1)), n, cols), make([]float32, cols), make([]partialSums, cols)
	sums, weights := vector{}, vector{1, 2, 3, 4, 5, 6, 7, 8}
	for name, run := range map[string]func(){
		"dots":  func() { vectorKernels.plain.mul(o, x, &sums) },
		"cross": func() { vectorKernels.cross(n, &o.ranks[0], &o.columns[0], 1, &out[0]) },
		"add":   func() { vectorKernels.plain.addMulT(o, &weights, out) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(n*b.N), "ns/column")
		})
	}
}
