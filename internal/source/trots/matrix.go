package trots

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"weak"

	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matfile"
	"fuzzyrt/internal/source/dataset"
)

// The values of data.matrix.Type. Type 1 acts on the fluence alone.
const (
	doseType   = 0
	squareType = 2
)

// noStructure is the structure of a matrix that belongs to none.
const noStructure = -1

// matrix is an entry of data.matrix.
type matrix struct {
	name     string
	kind     float64
	a        *matfile.Value
	table    *matfile.Value // data.matrix
	element  int
	beamlets int

	voxels    int // the rows that are handed out
	isMean    bool
	structure int
	namesake  int // the structure with its name, if it is no dose itself

	// stack saves reading a robust matrix anew for each scenario, for as long as it stays in memory.
	stack   weak.Pointer[sparse.Matrix]
	reading sync.Mutex
}

func (m *matrix) rows() int { return m.a.Dims[0] }

func (m *matrix) isStack() bool { return m.voxels < m.rows() }

func (m *matrix) entries() int {
	if m.isStack() {
		return m.a.Entries() / scenarios
	}
	return m.a.Entries()
}

// label makes errors about a part of the matrix give its name as well as its path.
func (m *matrix) label(part *matfile.Value) { part.Path += fmt.Sprintf(" (%q)", m.name) }

func (r *reader) readMatrices(ctx context.Context, data *matfile.Value) error {
	table, err := data.Field(ctx, 0, "matrix")
	if err != nil {
		return err
	}
	if err := checkListSize(table); err != nil {
		return err
	}
	for i := range table.Len() {
		fields := recordAt(ctx, table, i)
		fields.require("Name")
		m := &matrix{
			name: fields.name(), kind: fields.number("Type", doseType), a: fields.require("A"),
			table: table, element: i, beamlets: r.Beamlets, structure: noStructure, namesake: noStructure,
		}
		if fields.Err != nil {
			return fields.Err
		}
		if m.name == "" {
			m.name = fmt.Sprintf("matrix %d", i+1)
		}
		m.label(m.a)
		if m.kind == doseType {
			if err := r.checkShape(m); err != nil {
				return err
			}
		}
		m.voxels = m.rows()
		r.matrices = append(r.matrices, m)
	}
	return nil
}

func (r *reader) checkShape(m *matrix) error {
	switch cols := m.a.Dims[1]; {
	case !m.a.IsMatrix():
		return m.a.Expected("a real matrix")
	case m.rows() > maxVoxels:
		return m.a.Errorf("has %d rows, beyond the limit of %d; if the file is not damaged, sample fewer voxels", m.rows(), maxVoxels)
	case m.rows() > 0 && cols != r.Beamlets && cols != r.Width:
		return m.a.Errorf("has %d columns, but data.misc has real = %d and size = %d; give it a column per beamlet", cols, r.Beamlets, r.Width)
	case m.kind == squareType && m.rows() != r.Beamlets && m.rows() != r.Width:
		return m.a.Expected(fmt.Sprintf("a square matrix of order %d", r.Beamlets))
	}
	return nil
}

// read returns the matrix as it is stored, and whether it has negative entries. The caller does not change a stack.
func (m *matrix) read(ctx context.Context) (a *sparse.Matrix, negative bool, err error) {
	if m.rows() == 0 {
		return sparse.Zero(0, m.beamlets), false, nil
	}
	if !m.isStack() {
		return m.a.ScaledMatrix(ctx, 1)
	}
	m.reading.Lock()
	defer m.reading.Unlock()
	if a = m.stack.Value(); a != nil {
		return a, false, ctx.Err()
	}
	if a, negative, err = m.a.ScaledMatrix(ctx, 1); !negative {
		m.stack = weak.Make(a)
	}
	return a, negative, err
}

// load reads the matrix without auxiliary variables, and a stack's nominal scenario only.
func (m *matrix) load(ctx context.Context) (*sparse.Matrix, error) {
	a, _, err := m.read(ctx)
	if err != nil {
		return nil, err
	}
	if m.kind == squareType {
		return block(a, 0, min(a.Rows, m.beamlets), m.beamlets), nil
	}
	return block(a, 0, m.voxels, m.beamlets), nil
}

// block returns some rows of the first columns of a. It copies when rows go, so that their memory is freed.
func block(a *sparse.Matrix, first, rows, cols int) *sparse.Matrix {
	if rows == a.Rows {
		count := a.ColStart[cols]
		return &sparse.Matrix{Rows: rows, Cols: cols, ColStart: a.ColStart[:cols+1], RowIndex: a.RowIndex[:count], Values: a.Values[:count]}
	}
	part, skipped := sparse.Zero(rows, cols), make([]int, cols)
	for j := range cols {
		index, _ := a.Column(j)
		skipped[j], _ = slices.BinarySearch(index, int32(first))
		kept, _ := slices.BinarySearch(index[skipped[j]:], int32(first+rows))
		part.ColStart[j+1] = part.ColStart[j] + kept
	}
	part.RowIndex, part.Values = make([]int32, part.NonZeros()), make([]float64, part.NonZeros())
	for j := range cols {
		index, values := a.Column(j)
		keptIndex, keptValues := part.Column(j)
		for k := range keptIndex {
			keptIndex[k] = index[skipped[j]+k] - int32(first)
		}
		copy(keptValues, values[skipped[j]:])
	}
	return part
}

func (m *matrix) loadDose(ctx context.Context) (dataset.Dose, error) { return m.loadScenario(ctx, 0) }

// otherScenarios returns the loaders of all but a stack's nominal scenario.
func (m *matrix) otherScenarios() (loaders []dataset.Loader) {
	for scenario := 1; m.isStack() && scenario < scenarios; scenario++ {
		loaders = append(loaders, func(ctx context.Context) (dataset.Dose, error) { return m.loadScenario(ctx, scenario) })
	}
	return loaders
}

func (m *matrix) loadScenario(ctx context.Context, scenario int) (dataset.Dose, error) {
	a, negative, err := m.read(ctx)
	if err != nil {
		return dataset.Dose{}, err
	}
	// An auxiliary column counts too, as in TROTS's own scripts: it makes the rows a limit of some kind.
	if negative {
		return dataset.Dose{}, m.a.Errorf("is %w; leave it out of the protocol", dataset.CheckDose(a))
	}
	offset, err := m.loadOffset(ctx, scenario*m.voxels, m.voxels)
	if err != nil {
		return dataset.Dose{}, err
	}
	return dataset.Dose{Matrix: block(a, scenario*m.voxels, m.voxels, m.beamlets), Offset: offset}, nil
}

// loadOffset reads b, a scalar or a vector, as a number for each of some rows; nil if all are zero.
func (m *matrix) loadOffset(ctx context.Context, first, rows int) ([]float64, error) {
	fields := recordAt(ctx, m.table, m.element)
	b := fields.value("b")
	if b == nil {
		return nil, fields.Err
	}
	m.label(b)
	if n := b.Len(); !isVector(b) || n != 1 && n != m.voxels && n != m.rows() {
		return nil, b.Expected(fmt.Sprintf("one number, or one for each of the %d rows", m.rows()))
	}
	offset := fields.Finite(b, b.Len())
	if fields.Err != nil {
		return nil, fields.Err
	}
	if offset = slices.Repeat(offset, m.rows()/len(offset))[first:][:rows]; !slices.ContainsFunc(offset, func(dose float64) bool { return dose != 0 }) {
		return nil, nil
	}
	return offset, nil
}
