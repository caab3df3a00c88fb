// Package portpy reads a patient of PortPy, a folder of JSON files that point into HDF5 files, and
// translates PortPy's protocols. Its rows, columns and costs are those that PortPy 1.2 would have.
package portpy

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/raw"
	"fuzzyrt/internal/goal/dvh"
	"fuzzyrt/internal/source/dataset"
)

// Source names the dataset in results.
const Source dataset.Source = "portpy"

// BeamFolder lies within a patient's.
const BeamFolder = "Beams"

const (
	structuresFile = "StructureSet_MetaData.json"
	voxelsFile     = "OptimizationVoxels_MetaData.json"
	ctFile         = "CT_MetaData.json"
	plannerFile    = "PlannerBeams.json"

	maxGridVoxels = 1 << 28
	maxMaskWords  = 1 << 28 // of all the structures
)

// Recognises reports whether a folder is meant as a patient.
func Recognises(f dataset.Folder) bool {
	return slices.ContainsFunc(f.Names, func(name string) bool { return name == structuresFile || name == voxelsFile })
}

// Patient is a case whose matrix gives the dose of one fraction. The last row of its Space has no
// voxel and no dose, and stands for the part of each structure that lies outside the calculation box.
type Patient struct {
	Case  *dataset.Case
	Shelf dataset.Shelf

	store    store
	beams    []beamFile
	contours map[string]*contour
	made     memo
}

// Read lists a patient's structures, and the beams that it may have.
func Read(ctx context.Context, f dataset.Folder) (*Patient, error) {
	p := &Patient{Case: &dataset.Case{Source: Source, Reading: dvh.Curve, Space: &dataset.Space{}}, store: store{f}, contours: map[string]*contour{}}
	for _, step := range []func(context.Context) error{p.listBeams, p.readVoxels, p.readCT, p.readStructures} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// readJSON is the store's, for a file that the case is read from.
func readJSON[T any](p *Patient, name string) (*T, error) {
	p.uses(name)
	return decodeFile[T](p.store, name)
}

func (p *Patient) uses(name string) {
	if path := p.store.path(name); !slices.Contains(p.Case.Files, path) {
		p.Case.Files = append(p.Case.Files, path)
	}
}

// follow is the store's, for a file that the case is read from.
func (p *Patient) follow(from, key string, to pointer) (location, error) {
	at, err := p.store.follow(from, key, to)
	if err == nil {
		p.uses(at.file)
	}
	return at, err
}

func (p *Patient) readVoxels(ctx context.Context) error {
	meta, err := readJSON[struct {
		Origin [3]float64 `json:"ct_origin_xyz_mm"`
		Step   [3]float64 `json:"ct_voxel_resolution_xyz_mm"`
		Map    pointer    `json:"ct_to_dose_voxel_map_File"`
	}](p, voxelsFile)
	if err != nil {
		return err
	}
	if slices.Min(meta.Step[:]) < 1e-3 || slices.Max(meta.Step[:]) > 1e3 {
		return p.store.wrong(voxelsFile, "ct_voxel_resolution_xyz_mm is %v, and not three sizes in mm", meta.Step)
	}
	at, err := p.follow(voxelsFile, "ct_to_dose_voxel_map_File", meta.Map)
	if err != nil {
		return err
	}
	space := p.Case.Space
	err = at.open(ctx, func(a array) (err error) {
		if len(a.dims) != 3 || a.Len == 0 || a.Len > maxGridVoxels {
			return fmt.Errorf("it has the shape %v, and is no cube of at most %d voxels", a.dims, maxGridVoxels)
		}
		if err := a.checkRoom(); err != nil {
			return err
		}
		space.Grid = dataset.Grid{Size: [3]int{a.dims[2], a.dims[1], a.dims[0]}, Axis: [3]int{0, 1, 2}, Origin: meta.Origin, Step: meta.Step}
		space.RowOf, err = raw.Read[int32](ctx, a.Array)
		return err
	})
	if err != nil {
		return err
	}
	last := int32(-1)
	for voxel, row := range space.RowOf {
		if row == math.MaxInt32 { // as raw reads a negative number
			space.RowOf[voxel] = -1
		} else {
			last = max(last, row)
		}
	}
	if space.Rows = int(last) + 2; last < 0 || space.Rows > dataset.MaxVoxels {
		return at.wrong("it has %d rows, outside the limits of 1 and %d", space.Rows-1, dataset.MaxVoxels)
	}
	return nil
}

// outsideRow is the row that stands for whatever has none.
func (p *Patient) outsideRow() int32 { return int32(p.Case.Space.Rows - 1) }

// onGrid opens an array that must have a number for each voxel.
func (p *Patient) onGrid(ctx context.Context, at location, use func(array) error) error {
	size := p.Case.Space.Grid.Size
	return at.open(ctx, func(a array) error {
		if want := []int{size[2], size[1], size[0]}; !slices.Equal(a.dims, want) {
			return fmt.Errorf("it has the shape %v, but the map of voxels has %v", a.dims, want)
		}
		return use(a)
	})
}

func (p *Patient) readCT(ctx context.Context) error {
	if !slices.Contains(p.store.Names, ctFile) {
		return nil
	}
	meta, err := readJSON[struct {
		Origin    *[3]float64 `json:"origin_xyz_mm"`
		Direction []float64   `json:"direction"`
		Image     pointer     `json:"ct_hu_3d_File"`
	}](p, ctFile)
	if err != nil {
		return err
	}
	grid := &p.Case.Space.Grid
	if meta.Origin != nil {
		grid.Origin = *meta.Origin
	}
	if meta.Direction != nil && !slices.Equal(meta.Direction, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}) {
		p.Case.Notes = append(p.Case.Notes, "the CT's direction is not the usual one, so the pictures and the dose cube may be mirrored or turned")
	}
	if file, _ := meta.Image.split(); meta.Image == "" || !strings.ContainsAny(file, `/\`) && !slices.Contains(p.store.Names, file) {
		return nil // the image need not be downloaded
	}
	at, err := p.follow(ctFile, "ct_hu_3d_File", meta.Image)
	if err != nil {
		return err
	}
	p.Case.CT = func(ctx context.Context) (*dataset.Image, error) {
		image := &dataset.Image{Grid: *grid}
		return image, p.onGrid(ctx, at, func(a array) (err error) {
			image.Values, err = raw.Read[float32](ctx, a.Array)
			return err
		})
	}
	return p.onGrid(ctx, at, func(array) error { return nil })
}

func (p *Patient) readStructures(ctx context.Context) error {
	meta, err := readJSON[[]struct {
		Name  string   `json:"name"`
		InBox *float64 `json:"fraction_of_vol_in_calc_box"`
		Mask  pointer  `json:"structure_mask_3d_File"`
	}](p, structuresFile)
	if err != nil {
		return err
	}
	grid, listed := p.Case.Space.Grid, 0
	if count := len(*meta); count == 0 || count > dataset.MaxStructures || count*wordsFor(grid.Size) > maxMaskWords {
		return p.store.wrong(structuresFile, "it lists %d structures, which is outside the limits for a grid of this size", count)
	}
	flags := make([]bool, grid.Voxels())
	var partial []string
	for _, s := range *meta {
		switch {
		case s.Name == "" || len(s.Name) > dataset.MaxNameSize || p.contours[s.Name] != nil:
			return p.store.wrong(structuresFile, "the name %.40q is empty, too long or repeated", s.Name)
		case s.InBox != nil && (*s.InBox < 0 || *s.InBox > 2):
			return p.store.wrong(structuresFile, "%q has %v as its fraction_of_vol_in_calc_box", s.Name, *s.InBox)
		}
		at, err := p.follow(structuresFile, "structure_mask_3d_File", s.Mask)
		if err == nil {
			err = p.onGrid(ctx, at, func(a array) error { return a.readFlags(ctx, flags) })
		}
		if err != nil {
			return err
		}
		c := p.contourOf(s.Name, pack(fmt.Sprintf("%q", s.Name), grid.Size, flags), s.InBox)
		if listed += len(c.Contour); listed > dataset.MaxListed {
			return fault.Inputf("%s has over %d voxels in its structures; remove some from %s", p.store.Path, dataset.MaxListed, structuresFile)
		}
		p.contours[s.Name], p.Case.Structures = c, append(p.Case.Structures, c.Structure)
		if c.inBox < 0.995 {
			partial = append(partial, fmt.Sprintf("%s %.0f%%", s.Name, 100*(1-c.inBox)))
		}
	}
	if partial != nil {
		p.Case.Notes = append(p.Case.Notes, "these shares lie outside the calculation box, and count as 0 Gy, as in PortPy: "+strings.Join(partial, ", "))
	}
	return nil
}

// contour is a structure with its mask on the CT's grid.
type contour struct {
	dataset.Structure
	mask  *mask
	inBox float64 // the share of its volume that has rows
}

// contourOf finds a mask's rows and their volumes. Its share in the box is counted, unless it is stated.
func (p *Patient) contourOf(name string, m *mask, stated *float64) *contour {
	space := p.Case.Space
	counts, all, inside := make([]int32, space.Rows), 0, 0
	for voxel := range m.voxels {
		if all++; space.RowOf[voxel] >= 0 {
			counts[space.RowOf[voxel]]++
			inside++
		}
	}
	rows, volumes, total := []int32{}, []float64{}, 0.0
	for row := 1; row < len(counts); row++ { // PortPy leaves row 0 out of every structure
		if counts[row] > 0 {
			volume := float64(counts[row]) * space.Grid.VoxelCC()
			rows, volumes, total = append(rows, int32(row)), append(volumes, volume), total+volume
		}
	}
	c := &contour{Structure: dataset.Contoured(name, rows), mask: m, inBox: float64(inside) / float64(max(1, all))}
	if stated != nil && *stated > 1e-9 {
		c.inBox = *stated
	}
	if c.Volumes = volumes; total > 0 && c.inBox < 1 {
		c.Contour, c.Volumes = append(slices.Clip(rows), p.outsideRow()), append(volumes, total*(1/c.inBox-1))
	}
	return c
}
