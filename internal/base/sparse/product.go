package sparse

import "fuzzyrt/internal/base/parallel"

// Times returns the product with a matrix on the right. It suits a result whose columns are not very sparse.
func (m *Matrix) Times(right *Matrix, workers int) *Matrix {
	product, parts := Zero(m.Rows, right.Cols), make([]Matrix, workers)
	parallel.Ranges(workers, right.Cols, func(w, from, to int) {
		sums, part := make([]float64, m.Rows), &parts[w]
		for j := from; j < to; j++ {
			inner, factors := right.Column(j)
			for n, k := range inner {
				for at := m.ColStart[k]; at < m.ColStart[k+1]; at++ {
					sums[m.RowIndex[at]] += m.Values[at] * factors[n]
				}
			}
			for i, sum := range sums {
				if sum != 0 {
					part.RowIndex, part.Values, sums[i] = append(part.RowIndex, int32(i)), append(part.Values, sum), 0
					product.ColStart[j+1]++
				}
			}
		}
	})
	for j := range product.Cols {
		product.ColStart[j+1] += product.ColStart[j]
	}
	product.RowIndex, product.Values = make([]int32, 0, product.NonZeros()), make([]float64, 0, product.NonZeros())
	for _, part := range parts {
		product.RowIndex, product.Values = append(product.RowIndex, part.RowIndex...), append(product.Values, part.Values...)
	}
	return product
}
