// Package plain makes cases from bare matrices: files that a protocol names, or matrices in memory.
package plain

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/format/matrixfile"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/derived"
	"fuzzyrt/internal/source/smoothing"
)

// Read returns the case that the matrix keys of a protocol file make up. Its Name is left to the caller.
func Read(ctx context.Context, path string, p *protocol.Protocol) (*dataset.Case, error) {
	mentions := p.Mentions()
	for _, m := range mentions {
		given := slices.ContainsFunc(mentions, func(other protocol.Mention) bool { return other.Matrix != "" && alike(other.Structure, m.Structure) })
		if !given && !m.Optional {
			return nil, fault.Inputf(`%s: %q has no matrix, so this protocol is no case by itself; add matrix = "FILE", or name a case and pass this file with --protocol`,
				p.Place(m.Line), m.Structure)
		}
	}
	c, err := Attach(ctx, &dataset.Case{Source: dataset.Matrices, Files: []string{path}}, p)
	if err != nil {
		return nil, err
	}
	if c.Beamlets == 0 {
		return nil, fault.Inputf(`%s: no structure has a matrix with any voxels; add matrix = "FILE" to each, and check the paths`, path)
	}
	if p.BeamletPositions != "" {
		tellBeamsApart(ctx, c, p.BeamletPositions)
	}
	return c, nil
}

// Attach returns a copy of a case in which the matrices that a protocol names add or replace
// structures and the smoothing matrix. It reads only their headers. The derived structures come last.
func Attach(ctx context.Context, base *dataset.Case, p *protocol.Protocol) (*dataset.Case, error) {
	c := &builder{Case: *base, widthFrom: "the case"}
	c.Structures, c.Files = slices.Clone(c.Structures), slices.Clone(c.Files)
	mentions, attached := p.Mentions(), map[int]protocol.Mention{}
	for _, m := range mentions {
		if m.Matrix == "" {
			continue
		}
		m.WantsDose = slices.ContainsFunc(mentions, func(other protocol.Mention) bool { return other.WantsDose && sameStructure(m, other) })
		if err := c.addFile(ctx, m, attached); err != nil && (!m.Optional || !errors.Is(err, fs.ErrNotExist)) {
			return nil, fmt.Errorf("%s: %w", p.Place(m.Line), err)
		}
	}
	var err error
	if p.SmoothingMatrix != "" {
		err = c.addSmoothingFile(ctx, p.SmoothingMatrix)
	} else if p.BeamletPositions != "" {
		err = c.addPositions(ctx, p.BeamletPositions)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.Name, err)
	}
	return derived.Attach(&c.Case, p)
}

// builder adds matrices to a case.
type builder struct {
	dataset.Case
	widthFrom string // what set the number of beamlets
}

func (c *builder) describe(ctx context.Context, reference string) (matrixfile.Header, error) {
	s, err := matrixfile.Describe(ctx, reference)
	if path, _ := matrixfile.Split(reference); err == nil && !slices.Contains(c.Files, path) {
		c.Files = append(c.Files, path)
	}
	return s, err
}

func alike(a, b string) bool { return protocol.NameKey(a) == protocol.NameKey(b) }

// sameStructure takes names that differ only in spelling for one, unless each has its own matrix.
func sameStructure(given, other protocol.Mention) bool {
	return alike(given.Structure, other.Structure) && (other.Matrix == "" || other.Matrix == given.Matrix)
}

// indexOf finds the structure of a name, the exact spelling first. It is past the end if there is none.
func (c *builder) indexOf(name string) int {
	names := c.StructureNames()
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(append(names, name), func(other string) bool { return alike(name, other) })
}

// addFile gives a structure its file, and notes that in attached under the structure's index.
func (c *builder) addFile(ctx context.Context, m protocol.Mention, attached map[int]protocol.Mention) error {
	i := c.indexOf(m.Structure)
	if earlier, taken := attached[i]; taken {
		if sameStructure(earlier, m) {
			return nil
		}
		i = len(c.Structures)
	}
	s, err := c.describe(ctx, m.Matrix)
	if err != nil {
		return err
	}
	attached[i] = m
	return c.addStructure(i, dataset.Structure{Name: m.Structure, Target: m.WantsDose}, m.Matrix, c.chosenColumns(s))
}

// addStructure gives structure i a matrix. One that the case has already keeps its role and goals.
func (c *builder) addStructure(i int, structure dataset.Structure, place string, s matrixfile.Header) error {
	if err := c.checkWidth(place, s); err != nil {
		return err
	}
	if i == len(c.Structures) {
		c.Structures = append(c.Structures, structure)
	}
	c.Structures[i].Voxels, c.Structures[i].Entries = s.Rows, s.Entries
	c.Structures[i].Outline, c.Structures[i].LaterPhases, c.Structures[i].Volumes, c.Structures[i].Scenarios, c.Structures[i].Points = dataset.Outline{}, nil, nil, nil, nil
	beamlets := &c.Beamlets // an empty matrix may come before the one that sets the width
	c.Structures[i].Load = func(ctx context.Context) (dataset.Dose, error) {
		if s.Rows == 0 {
			return dataset.Dose{Matrix: sparse.Zero(0, *beamlets)}, nil
		}
		m, err := s.Read(ctx)
		if err != nil {
			return dataset.Dose{}, err
		}
		if err := dataset.CheckDose(m); err != nil {
			return dataset.Dose{}, fault.Inputf("%s is %w, counted from 1; set such entries to 0 if they are only noise", place, err)
		}
		return dataset.Dose{Matrix: m}, nil
	}
	return nil
}

func (c *builder) checkWidth(place string, s matrixfile.Header) error {
	const remedy = "give it a row per voxel and a column per beamlet"
	switch {
	case s.Rows == 0:
	case s.Cols == 0:
		return fault.Inputf("%s has no columns; %s", place, remedy)
	case c.Beamlets == 0:
		c.Beamlets, c.Width, c.widthFrom = s.Cols, s.Cols, place
	case s.Cols != c.Beamlets && s.Rows == c.Beamlets:
		return fault.Inputf("%s has %d columns, but %s has %d; it seems to be transposed, so %s", place, s.Cols, c.widthFrom, c.Beamlets, remedy)
	case s.Cols != c.Beamlets:
		return fault.Inputf("%s has %d columns, but %s has %d; %s", place, s.Cols, c.widthFrom, c.Beamlets, remedy)
	}
	return nil
}

func (c *builder) addSmoothingFile(ctx context.Context, reference string) error {
	s, err := c.describe(ctx, reference)
	if err != nil {
		return err
	}
	return c.addSmoothing(reference, c.chosenRows(c.chosenColumns(s)))
}

func (c *builder) addSmoothing(place string, s matrixfile.Header) error {
	if s.Rows != c.Beamlets || s.Cols != c.Beamlets {
		return fault.Inputf("%s is %d×%d; give a smoothing matrix a row and a column for each of the %d beamlets", place, s.Rows, s.Cols, c.Beamlets)
	}
	c.Smoothing = func(ctx context.Context) (*sparse.Matrix, error) {
		b, err := s.Read(ctx)
		if err != nil {
			return nil, err
		}
		return smoothing.SymmetricPart(b), nil
	}
	return nil
}

func (c *builder) addPositions(ctx context.Context, reference string) error {
	s, err := c.describe(ctx, reference)
	if err != nil {
		return err
	}
	if s = c.chosenRows(s); s.Rows != c.Beamlets || s.Cols != 3 && s.Cols != 4 {
		return fault.Inputf("%s is %d×%d; give each of the %d beamlets a row with its beam, x, y and, for particles, energy", reference, s.Rows, s.Cols, c.Beamlets)
	}
	c.Smoothing = func(ctx context.Context) (*sparse.Matrix, error) {
		table, err := s.Read(ctx)
		if err != nil {
			return nil, err
		}
		positions := make([]smoothing.Position, table.Rows)
		for j := range table.Cols {
			rows, values := table.Column(j)
			for k, i := range rows {
				p := &positions[i]
				*[...]*float64{&p.Beam, &p.X, &p.Y, &p.Energy}[j] = values[k]
			}
		}
		b := smoothing.FromPositions(positions)
		if b.NonZeros() == 0 && len(positions) > 1 {
			return nil, fault.Inputf("%s: no two beamlets of a beam lie side by side; give the columns beam, x and y, on a grid along x and y", reference)
		}
		return b, nil
	}
	return nil
}
