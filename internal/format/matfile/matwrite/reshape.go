package matwrite

import "fmt"

// Reshaped is a dense array, a cell or a struct array whose elements fill other dimensions, column by column.
type Reshaped struct {
	Value
	Rows, Cols int
	Pages      int // along a third dimension; 0 if there is none
}

func (r Reshaped) describe() (header, error) {
	h, err := r.Value.describe()
	if err == nil && (h.flags == classSparse || h.rows*h.cols != r.Rows*r.Cols*max(r.Pages, 1)) {
		err = fmt.Errorf("a %d×%d array cannot become %d×%d×%d", h.rows, h.cols, r.Rows, r.Cols, max(r.Pages, 1))
	}
	h.rows, h.cols, h.pages = r.Rows, r.Cols, r.Pages
	return h, err
}
