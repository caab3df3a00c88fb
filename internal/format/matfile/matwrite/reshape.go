package matwrite

import "fmt"

// Reshaped is a dense array, a cell or a struct array whose elements fill other dimensions, column by column.
type Reshaped struct {
	Value
	Rows, Cols int
}

func (r Reshaped) describe() (header, error) {
	h, err := r.Value.describe()
	if err == nil && (h.flags == classSparse || h.rows*h.cols != r.Rows*r.Cols) {
		err = fmt.Errorf("a %d×%d array cannot become %d×%d", h.rows, h.cols, r.Rows, r.Cols)
	}
	h.rows, h.cols = r.Rows, r.Cols
	return h, err
}
