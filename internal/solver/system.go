package solver

import (
	"context"
	"runtime/debug"

	"fuzzyrt/internal/solver/backend"
	"fuzzyrt/internal/solver/meter"
	"fuzzyrt/internal/solver/newton"
)

const manyEntries = 10 << 20

// openSystem binds the model to its backend, within the memory allowed.
func (r *run) openSystem(ctx context.Context) error {
	exact := r.result.Precision == double
	if err := r.options.CheckMemory(sizeOf(r.model.Problem)); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	a, border := r.model.Matrix, newton.Border{}
	precision := backend.Double
	if !exact {
		precision = backend.Single
		a, border = newton.SplitBorder(a)
	}
	var fresh bool
	r.matrix, fresh = r.options.session.analyse(a, r.options.kernels())
	if err := ctx.Err(); err != nil {
		return err
	}
	r.result.Backend = string(r.matrix.Choose(r.options.backend(), exact))
	factorBytes, err := r.factorBytes(precision)
	if err != nil {
		return err
	}
	opened, err := r.options.session.open(backend.Name(r.result.Backend), precision)
	if err != nil {
		return err
	}
	// The analysis leaves garbage, which what is allocated outside the heap cannot reuse.
	if fresh && a.NonZeros() > manyEntries {
		if r.options.MaxMemory > 0 {
			debug.FreeOSMemory()
		} else {
			go debug.FreeOSMemory()
		}
	}
	r.hessian = r.model.NewHessian()
	config := newton.Config{
		Matrix: a, Border: border, Quadratic: r.hessian.Matrix, Meter: r.meter, Workers: r.result.Threads, Tuning: r.options.tuning,
		Exact: exact, Faithful: r.options.Method == thesisMethod, FactorBytes: factorBytes,
	}
	if !exact {
		config.Promote = r.promote
	}
	r.system = newton.New(opened, config)
	return nil
}

// promote replaces the backend by one with a factor in float64, or returns nil if that would not fit.
func (r *run) promote(factorBytesNeeded float64) (newton.Backend, float64, error) {
	factorBytes, err := r.factorBytes(backend.Promoted)
	if err != nil || factorBytes < factorBytesNeeded {
		return nil, 0, nil //nolint:nilerr // the solve goes on as it was
	}
	defer r.meter.Enter(r.meter.Enter(meter.Setup))
	opened, err := r.options.session.open(backend.Name(r.result.Backend), backend.Promoted)
	return opened, factorBytes, err
}
