package parallel

import (
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
)

// RemoveParts is a sweep of classical Gram–Schmidt. For each of n pairs of vectors it finds the product
// of v with the measure, and then takes that much of the part out of v. It returns the products.
func RemoveParts(workers int, v []float64, n int, pair func(i int) (measure, part []float64)) []float64 {
	workers = Worth(workers, 2*n*len(v))
	products := make([]float64, n)
	var pipeline Pipeline
	var measured atomic.Int32
	pipeline.Run(workers, n+workers, func(_, task int) bool {
		if task < n {
			measure, _ := pair(task)
			products[task] = floats.Dot(measure, v)
			measured.Add(1)
			return true
		}
		if !pipeline.Wait(&measured, n) {
			return false
		}
		from, to := len(v)*(task-n)/workers, len(v)*(task-n+1)/workers
		for i, product := range products {
			_, part := pair(i)
			floats.AddScaled(v[from:to], -product, part[from:to])
		}
		return true
	})
	return products
}
