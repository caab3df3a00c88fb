package parallel

import (
	"math"
	"testing"
)

func TestRemovePartsLeavesWhatIsOrthogonal(t *testing.T) {
	const size, waves = 30_001, 12 // enough for several workers
	basis := make([][]float64, waves+1)
	for k := range basis {
		for i := range size {
			basis[k] = append(basis[k], math.Sqrt(2.0/size)*math.Sin(2*math.Pi*float64((k+1)*i)/size))
		}
	}
	for _, workers := range []int{1, 3} {
		v := make([]float64, size)
		for k, wave := range basis {
			for i := range v {
				v[i] += float64(k+1) * wave[i]
			}
		}
		for k, product := range RemoveParts(workers, v, waves, func(k int) (_, _ []float64) { return basis[k], basis[k] }) {
			if math.Abs(product-float64(k+1)) > 1e-10 {
				t.Errorf("%d workers find %v of wave %d", workers, product, k+1)
			}
		}
		for i, left := range v {
			if want := (waves + 1) * basis[waves][i]; math.Abs(left-want) > 1e-10 {
				t.Fatalf("%d workers leave %v at %d, want %v", workers, left, i, want)
			}
		}
	}
}
