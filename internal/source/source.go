// Package source opens a patient case, telling the kinds of file apart by their content.
package source

import (
	"context"
	"errors"

	"fuzzyrt/internal/dataset"
)

// Open lists what the file holds. The caller closes the case.
func Open(ctx context.Context, path string) (*dataset.Case, error) {
	return nil, errors.Join(ctx.Err(), errors.New(path+": no reader is built in yet"))
}
