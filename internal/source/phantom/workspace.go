package phantom

import (
	"context"
	"io"
	"slices"

	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/source/dataset"
)

// influenceVariable holds the matrix, so it is the one that meets a MAT file's limit.
const influenceVariable = "dij"

// WriteWorkspace writes the case as a MAT file in the layout of a matRad workspace, with a course of one fraction.
func (g *Gridded) WriteWorkspace(ctx context.Context, w io.Writer, o matwrite.Options) error {
	dose, err := g.influence(ctx)
	if err != nil {
		return err
	}
	image, err := g.image(ctx)
	if err != nil {
		return err
	}
	var beams, rays []float64
	for _, place := range g.Places {
		beams, rays = append(beams, float64(place.Beam+1)), append(rays, float64(place.Number))
	}
	grid, size := gridFields(g.Space.Grid), g.Space.Grid.Size
	dimensions := matwrite.Row([]float64{float64(size[0]), float64(size[1]), float64(size[2])})
	doseGrid := append(slices.Clone(grid), matwrite.Field{Name: "dimensions", Value: dimensions})
	return matwrite.Write(ctx, w, o,
		matwrite.Field{Name: "cst", Value: g.structureTable()},
		matwrite.Field{Name: "ct", Value: append(grid,
			matwrite.Field{Name: "cubeDim", Value: dimensions},
			matwrite.Field{Name: "cubeHU", Value: matwrite.Cell{matwrite.Reshaped{Value: matwrite.Row(image.Values), Rows: size[0], Cols: size[1], Pages: size[2]}}})},
		matwrite.Field{Name: "pln", Value: matwrite.Struct{{Name: "numOfFractions", Value: number(1)}, {Name: "radiationMode", Value: matwrite.Text("photons")}}},
		matwrite.Field{Name: "stf", Value: g.steering()},
		matwrite.Field{Name: influenceVariable, Value: matwrite.Struct{
			{Name: "physicalDose", Value: matwrite.Cell{matwrite.Sparse{Matrix: dose}}},
			{Name: "ctGrid", Value: doseGrid},
			{Name: "doseGrid", Value: doseGrid},
			{Name: "beamNum", Value: matwrite.Column(beams)},
			{Name: "rayNum", Value: matwrite.Column(rays)},
			{Name: "bixelNum", Value: matwrite.Column(slices.Repeat([]float64{1}, g.Beamlets))},
		}})
}

func gridFields(g dataset.Grid) (fields matwrite.Struct) {
	var resolution matwrite.Struct
	for axis, size := range g.Size {
		name, positions := [3]string{"x", "y", "z"}[g.Axis[axis]], make([]float64, size)
		for i := range positions {
			positions[i] = g.Origin[axis] + float64(i)*g.Step[axis]
		}
		fields = append(fields, matwrite.Field{Name: name, Value: matwrite.Row(positions)})
		resolution = append(resolution, matwrite.Field{Name: name, Value: number(g.Step[axis])})
	}
	return append(fields, matwrite.Field{Name: "resolution", Value: resolution})
}

// structureTable is matRad's cst: a row for each structure.
func (g *Gridded) structureTable() matwrite.Value {
	const columns = 6
	rows := len(g.Structures)
	cells := make(matwrite.Cell, rows*columns)
	for row, c := range g.blueprint.contours {
		role, voxels := "OAR", make([]float64, len(g.Structures[row].Contour))
		if c.rank == targetRank {
			role = "TARGET"
		}
		for k, voxel := range g.Structures[row].Contour {
			voxels[k] = float64(voxel + 1)
		}
		var objectives matwrite.Cell
		for _, p := range c.prescriptions() {
			objectives = append(objectives, matwrite.Struct{
				{Name: "className", Value: matwrite.Text("DoseObjectives.matRad_" + p.Label)},
				{Name: "parameters", Value: matwrite.Cell{number(p.Dose)}},
				{Name: "penalty", Value: number(p.Penalty)},
			})
		}
		for column, value := range [columns]matwrite.Value{
			number(float64(row)), matwrite.Text(c.name), matwrite.Text(role), matwrite.Cell{matwrite.Column(voxels)},
			matwrite.Struct{{Name: "Priority", Value: number(float64(c.rank))}}, objectives,
		} {
			cells[row+column*rows] = value
		}
	}
	return matwrite.Reshaped{Value: cells, Rows: rows, Cols: columns}
}

// steering is matRad's stf: each beam's angles and rays. In the beam's eye view the beam runs along y.
func (g *Gridded) steering() matwrite.Value {
	stf := matwrite.StructArray{Fields: []string{"gantryAngle", "couchAngle", "bixelWidth", "ray"}}
	for n, beam := range g.Beams {
		rays := matwrite.StructArray{Fields: []string{"rayPos_bev"}}
		for _, place := range g.Places {
			if place.Beam == n {
				rays.Elements = append(rays.Elements, []matwrite.Value{matwrite.Row([]float64{place.X, 0, place.Y})})
			}
		}
		stf.Elements = append(stf.Elements, []matwrite.Value{number(beam.Gantry), number(beam.Couch), number(g.delivery.pitch), rays})
	}
	return stf
}
