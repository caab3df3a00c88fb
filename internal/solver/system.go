package solver

import (
	"cmp"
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
	if !exact {
		a, border = newton.SplitBorder(a)
	}
	var fresh bool
	r.matrix, fresh = cmp.Or(r.options.session, &Session{}).analyse(a, r.options.kernels())
	if err := ctx.Err(); err != nil {
		return err
	}
	r.result.Backend = string(r.matrix.Choose(r.options.backend(), exact))
	factorBytes, err := r.factorBytes(exact)
	if err != nil {
		return err
	}
	if err := r.openBackend(exact); err != nil {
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
		Matrix: a, Border: border, Quadratic: r.hessian.Matrix, Meter: r.meter, Workers: r.result.Threads,
		Exact: exact, Faithful: r.options.Method == thesisMethod, FactorBytes: factorBytes,
	}
	if !exact {
		config.Upgrade = r.upgrade
	}
	r.system = newton.New(r.backend, config)
	return nil
}

// upgrade replaces the backend by its float64 form, or returns nil if that would not fit.
func (r *run) upgrade(factorBytesNeeded float64) (newton.Backend, float64, error) {
	factorBytes, err := r.factorBytes(true)
	if err != nil || factorBytes < factorBytesNeeded {
		return nil, 0, nil //nolint:nilerr // the solve goes on as it was
	}
	defer r.meter.Enter(r.meter.Enter(meter.Setup))
	r.backend.Close()
	debug.FreeOSMemory()
	if err := r.openBackend(true); err != nil {
		return nil, 0, err
	}
	return r.backend, factorBytes, nil
}

func (r *run) openBackend(inDouble bool) error {
	open, session := r.matrix.Open, r.options.session
	if session != nil {
		open = session.open
	}
	opened, err := open(backend.Name(r.result.Backend), inDouble)
	if err != nil {
		return err
	}
	if r.backend = opened; session != nil {
		r.backend = lent{opened}
	}
	return nil
}
