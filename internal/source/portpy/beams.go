package portpy

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/sparse"
	"fuzzyrt/internal/source/dataset"
)

const (
	aimedAt          = "PTV"
	maxFieldBeamlets = 1 << 16
	maxOutlinePoints = 1 << 15 // of one beam
)

// beamID is a number in the published data, and a string from Varian's exporter.
type beamID string

// UnmarshalJSON implements json.Unmarshaler.
func (id *beamID) UnmarshalJSON(text []byte) error {
	if json.Unmarshal(text, (*string)(id)) != nil {
		*id = beamID(text)
	}
	return nil
}

// beamFile is what a beam's JSON says.
type beamFile struct {
	name     string
	ID       beamID   `json:"ID"`
	Gantry   *float64 `json:"gantry_angle"`
	Couch    *float64 `json:"couch_angle"`
	Matrix   pointer  `json:"influenceMatrixSparse_File"`
	Outlines pointer  `json:"BEV_structure_contour_points_File"`
	Beamlets struct {
		X pointer `json:"position_x_mm_File"`
		Y pointer `json:"position_y_mm_File"`
	} `json:"beamlets"`
}

func (p *Patient) listBeams(context.Context) error {
	for _, name := range p.store.Names {
		if strings.HasPrefix(name, BeamFolder+"/") && strings.HasSuffix(name, ".json") {
			b, err := decodeFile[beamFile](p.store, name)
			if err != nil {
				return err
			}
			if b.name = name; b.ID == "" || p.indexOf(b.ID) >= 0 {
				return p.store.wrong(name, "the ID %.40q is empty, or is another beam's too", b.ID)
			}
			p.beams = append(p.beams, *b)
		}
	}
	if p.beams == nil {
		return fault.Inputf("%s has no beam: files such as %s/Beam_0_MetaData.json are missing; %s", p.store.Path, BeamFolder, dataset.FetchAgain)
	}
	// Of names that differ in a number, the shorter has the lesser.
	slices.SortStableFunc(p.beams, func(a, b beamFile) int { return len(a.name) - len(b.name) })
	p.Shelf = dataset.Shelf{UsualAre: "the planner's", Read: p.readBeams}
	unknown := math.NaN()
	for i, b := range p.beams {
		p.Shelf.Candidates = append(p.Shelf.Candidates, dataset.Beam{Number: i + 1, Gantry: *cmp.Or(b.Gantry, &unknown), Couch: *cmp.Or(b.Couch, &unknown), Label: string(b.ID)})
	}
	return p.readPlanner()
}

func (p *Patient) indexOf(id beamID) int {
	return slices.IndexFunc(p.beams, func(b beamFile) bool { return b.ID == id })
}

func (p *Patient) readPlanner() error {
	if !slices.Contains(p.store.Names, plannerFile) {
		return nil
	}
	planner, err := readJSON[struct{ IDs []beamID }](p, plannerFile)
	if err != nil {
		return err
	}
	for _, id := range planner.IDs {
		switch i := p.indexOf(id); {
		case i < 0:
			p.Shelf.Usual = nil
			p.Shelf.Lacking = fault.Inputf("%s is missing, which %s names; %s, or choose among the other beams with --beams",
				p.store.path(fmt.Sprintf("%s/Beam_%.40s_MetaData.json", BeamFolder, id)), plannerFile, dataset.FetchAgain)
			return nil
		case slices.Contains(p.Shelf.Usual, i):
			return p.store.wrong(plannerFile, "the beam %.40q is listed twice", id)
		default:
			p.Shelf.Usual = append(p.Shelf.Usual, i)
		}
	}
	return nil
}

// beam is a chosen one, whose matrix has not been read yet.
type beam struct {
	field
	matrix  location
	entries int
}

func (p *Patient) readBeams(ctx context.Context, chosen []int) error {
	var beams []beam
	var fields []field
	entries := 0
	for k, i := range chosen {
		b, err := p.readBeam(ctx, p.beams[i])
		if err != nil {
			return err
		}
		for _, j := range b.kept {
			p.Case.Places = append(p.Case.Places, dataset.Beamlet{Beam: k, Number: j + 1, X: b.x[j], Y: b.y[j]})
		}
		beams, fields, entries = append(beams, b), append(fields, b.field), entries+b.entries
		if err := dataset.CheckChosen(p.store.Path, len(p.Case.Places), entries); err != nil {
			return err
		}
	}
	p.Case.ShareEntries(entries)
	p.Case.Smoothing = func(context.Context) (*sparse.Matrix, error) { return smoothness(fields), nil }
	p.Case.Space.Influence = append(p.Case.Space.Influence, func(ctx context.Context) (*sparse.Matrix, error) {
		return p.join(ctx, beams, entries)
	})
	return nil
}

func (p *Patient) readBeam(ctx context.Context, file beamFile) (b beam, err error) {
	p.uses(file.name)
	if b.matrix, err = p.follow(file.name, "influenceMatrixSparse_File", file.Matrix); err != nil {
		return b, err
	}
	err = b.matrix.open(ctx, func(a array) error {
		if b.entries = a.Len / 3; len(a.dims) != 2 || a.dims[1] != 3 {
			return fmt.Errorf("it has the shape %v, and not a row of voxel, beamlet and dose for each entry", a.dims)
		}
		return a.checkRoom()
	})
	if err != nil {
		return b, err
	}
	x, xErr := p.readPositions(ctx, file.name, "position_x_mm_File", file.Beamlets.X)
	y, yErr := p.readPositions(ctx, file.name, "position_y_mm_File", file.Beamlets.Y)
	outlines, err := p.readOutlines(ctx, file)
	if err := cmp.Or(xErr, yErr, err); err != nil {
		return b, err
	}
	if outlines == nil {
		p.Case.Notes = append(p.Case.Notes, fmt.Sprintf("%s has no outline of the %s, so all its beamlets are used", file.name, aimedAt))
	}
	if b.field, err = newField(x, y, outlines); err != nil {
		return b, p.store.wrong(b.matrix.file, "%w", err)
	}
	return b, nil
}

func (p *Patient) readPositions(ctx context.Context, from, key string, to pointer) (values []float64, err error) {
	at, err := p.follow(from, key, to)
	if err != nil {
		return nil, err
	}
	err = at.open(ctx, func(a array) (err error) {
		values, err = a.readFinite(ctx, maxFieldBeamlets)
		return err
	})
	return values, err
}

// readOutlines gives nil if the beam has none of the target.
func (p *Patient) readOutlines(ctx context.Context, file beamFile) (outlines []outline, err error) {
	if file.Outlines == "" {
		return nil, nil
	}
	at, err := p.follow(file.name, "BEV_structure_contour_points_File", file.Outlines)
	if err != nil {
		return nil, err
	}
	at.inner += "/" + aimedAt
	err = at.visit(ctx, func(group node) error {
		links, err := group.Links()
		room := 2 * maxOutlinePoints
		for _, link := range links {
			segment, err := group.child(link)
			if err != nil {
				return err
			}
			a, err := segment.array(ctx)
			if err != nil {
				return err
			}
			if len(a.dims) != 2 || a.dims[1] != 2 {
				return fmt.Errorf("%.40q has the shape %v, and not a row of x and y for each point", link.Name, a.dims)
			}
			points, err := a.readFinite(ctx, room)
			if err != nil {
				return err
			}
			outlines, room = append(outlines, points), room-len(points)
		}
		return err
	})
	if errors.Is(err, errAbsent) {
		return nil, nil
	}
	return outlines, err
}

// join sets the beams' kept columns side by side. Each beam is sorted in the room that the result
// has for it, so that only its column indices are held besides.
func (p *Patient) join(ctx context.Context, beams []beam, entries int) (*sparse.Matrix, error) {
	all := sparse.WithRoom(p.Case.Space.Rows, entries)
	cols := make([]int32, slices.MaxFunc(beams, func(a, b beam) int { return a.entries - b.entries }).entries)
	for _, b := range beams {
		from, to := all.NonZeros(), all.NonZeros()+b.entries
		t := triplets{all.RowIndex[from:to], cols[:b.entries], all.Values[from:to]}
		err := b.matrix.open(ctx, func(a array) error {
			if a.Len != 3*b.entries {
				return errors.New("it changed while it was in use")
			}
			if err := a.each(ctx, t.set); err != nil {
				return err
			}
			return t.check(p.outsideRow(), len(p.Case.Space.RowOf), len(b.x))
		})
		if err != nil {
			return nil, err
		}
		m := sparse.InColumns(all.Rows, len(b.x), t.rows, t.cols, t.values)
		for _, j := range b.kept {
			all.AppendColumn(m.Column(j))
		}
	}
	return all, nil
}

type triplets struct {
	rows, cols []int32
	values     []float64
}

// set takes a number of the stored array. An index that is none becomes −1.
func (t triplets) set(at int, value float64) {
	k, index := at/3, int32(value)
	if float64(index) != value {
		index = -1
	}
	switch at % 3 {
	case 0:
		t.rows[k] = index
	case 1:
		t.cols[k] = index
	default:
		t.values[k] = value
	}
}

// check also clears the entries of any rows beyond the map's last, which no structure can have.
func (t triplets) check(mapped int32, voxels, beamlets int) error {
	const largestDose = 1e50
	for k, value := range t.values {
		switch {
		case t.rows[k] < 0 || int(t.rows[k]) >= voxels:
			return fmt.Errorf("entry %d has a row that the %d voxels of the grid cannot have", k+1, voxels)
		case t.cols[k] < 0 || int(t.cols[k]) >= beamlets:
			return fmt.Errorf("entry %d belongs to none of the beam's %d beamlets", k+1, beamlets)
		case !(value >= 0 && value < largestDose):
			return fmt.Errorf("entry %d is %v, which is no dose", k+1, value)
		case t.rows[k] >= mapped:
			t.rows[k], t.values[k] = mapped, 0
		}
	}
	return nil
}
