package picture

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fuzzyrt/internal/source/dataset"
)

// hotSpot is to the patient's left, front and head, in a box of 40 by 60 by 30 mm from the origin.
var hotSpot, boxMM, voxelMM = [3]float64{30, 12, 24}, [3]float64{40, 60, 30}, [3]float64{2, 4, 3}

// layOut gives the box a grid whose indices run along the given axes, some of them backwards.
func layOut(axes [3]int, backwards [3]bool) (g dataset.Grid) {
	for index, axis := range axes {
		g.Axis[index], g.Size[index], g.Step[index] = axis, int(boxMM[axis]/voxelMM[axis])+1, voxelMM[axis]
		if backwards[index] {
			g.Origin[index], g.Step[index] = boxMM[axis], -voxelMM[axis]
		}
	}
	return g
}

// sceneOn has a dose that falls away from the hot spot, and a target and a dense ball around it.
func sceneOn(g dataset.Grid) (Scene, []Plan) {
	scene := Scene{Space: &dataset.Space{Grid: g, Rows: g.Voxels()}, CT: &dataset.Image{Grid: g}, Structures: []Structure{{Name: "PTV"}}, Prescribed: 50}
	plan := Plan{Surprise: make([]float32, g.Voxels())}
	for voxel := range g.Voxels() {
		squared := 0.0
		for index, i := range [3]int{voxel % g.Size[0], voxel / g.Size[0] % g.Size[1], voxel / g.Size[0] / g.Size[1]} {
			squared += math.Pow(g.Origin[index]+float64(i)*g.Step[index]-hotSpot[g.Axis[index]], 2)
		}
		plan.Dose, scene.CT.Values = append(plan.Dose, 5+60/(1+squared/100)), append(scene.CT.Values, float32(600-squared))
		if squared < 30 {
			scene.Structures[0].Rows = append(scene.Structures[0].Rows, int32(voxel))
		}
		if squared == 0 {
			plan.Surprise[voxel] = 9
		}
	}
	return scene, []Plan{plan}
}

func decode(t *testing.T, r Raster) image.Image {
	t.Helper()
	pixels, err := png.Decode(bytes.NewReader(r.PNG))
	if err != nil {
		t.Fatal(err)
	}
	return pixels
}

// pixelAt returns the index or the grey of the pixel at a place of the drawing.
func pixelAt(t *testing.T, r Raster, x, y float64) uint8 {
	t.Helper()
	pixels := decode(t, r)
	i, j := int((x-r.X)/r.Width*float64(pixels.Bounds().Dx())), int((y-r.Y)/r.Height*float64(pixels.Bounds().Dy()))
	if grey, is := pixels.(*image.Gray); is {
		return grey.GrayAt(i, j).Y
	}
	return pixels.(*image.Paletted).ColorIndexAt(i, j)
}

func TestSlicesFaceAsInRadiologyAtTheirTrueShape(t *testing.T) {
	scene, plans := sceneOn(layOut([3]int{0, 1, 2}, [3]bool{}))
	album := Draw(scene, plans, 2)
	cut := album.Leaves[0].Cuts[1]
	if cut.Title != "Through the hottest voxel: 65.0 Gy, in PTV" || cut.Views[0].Caption != "Axial, z = 24.0 mm" || len(album.Structures) != 1 {
		t.Errorf("the cut is %q, %q, with %v", cut.Title, cut.Views[0].Caption, album.Structures)
	}
	for i, want := range []struct {
		right  bool
		aspect float64
	}{{true, 42.0 / 64}, {true, 42.0 / 33}, {false, 64.0 / 33}} {
		v := cut.Views[i]
		if (v.X > v.Width/2) != want.right || v.Y > v.Height/2 || math.Abs(v.Dose.Wash.Width/v.Dose.Wash.Height-want.aspect) > 1e-9 {
			t.Errorf("%s has the hot spot at %v, %v, in a wash of %v by %v", v.Caption, v.X, v.Y, v.Dose.Wash.Width, v.Dose.Wash.Height)
		}
		if dose, surprise := pixelAt(t, v.Dose.Wash, v.X, v.Y), pixelAt(t, v.Surprise.Wash, v.X, v.Y); dose < shades-2 || dose == shades || surprise != shades-1 {
			t.Errorf("%s has the shades %d and %d at the hot spot", v.Caption, dose, surprise)
		}
	}
}

func TestTheLayoutOfAGridDoesNotShow(t *testing.T) {
	lookAt := func(scene Scene, plans []Plan) (seen [][]byte) {
		for _, v := range Draw(scene, plans, 1).Leaves[0].Cuts[1].Views {
			seen = append(seen, []byte(v.Caption), v.CT.PNG, v.Dose.Wash.PNG, v.Surprise.Wash.PNG, []byte(v.Contours[0].Path))
		}
		return seen
	}
	want := lookAt(sceneOn(layOut([3]int{0, 1, 2}, [3]bool{})))
	for _, axes := range [][3]int{{1, 0, 2}, {2, 0, 1}, {2, 1, 0}} {
		for _, backwards := range [][3]bool{{}, {true, false, true}, {false, true, false}} {
			if got := lookAt(sceneOn(layOut(axes, backwards))); !reflect.DeepEqual(got, want) {
				t.Errorf("the axes %v, backwards in %v, give other pictures", axes, backwards)
			}
		}
	}
	scene, plans := sceneOn(layOut([3]int{0, 1, 2}, [3]bool{}))
	last := int32(scene.Space.Rows - 1)
	for row := range last + 1 {
		scene.Space.RowOf = append(scene.Space.RowOf, last-row)
	}
	rows := scene.Structures[0].Rows
	for i := range rows {
		rows[i] = last - rows[i]
	}
	slices.Reverse(rows)
	slices.Reverse(plans[0].Dose)
	slices.Reverse(plans[0].Surprise)
	if !reflect.DeepEqual(lookAt(scene, plans), want) {
		t.Error("rows in another order give other pictures")
	}
}

func TestACTOnAnotherGridLiesUnderTheDose(t *testing.T) {
	scene, plans := sceneOn(layOut([3]int{0, 1, 2}, [3]bool{}))
	fine, _ := sceneOn(dataset.Grid{Size: [3]int{61, 101, 21}, Axis: [3]int{1, 0, 2}, Origin: [3]float64{-20, 70, 0}, Step: [3]float64{1, -1, 2}})
	scene.CT = fine.CT
	for _, v := range Draw(scene, plans, 1).Leaves[0].Cuts[1].Views {
		if grey := pixelAt(t, v.CT, v.X, v.Y); grey != 255*(600-blackHU)/(whiteHU-blackHU) {
			t.Errorf("%s has the grey %d at the hot spot", v.Caption, grey)
		}
	}
}

func TestAwkwardGrids(t *testing.T) {
	scene, plans := sceneOn(dataset.Grid{Size: [3]int{21, 16, 1}, Axis: [3]int{0, 1, 2}, Step: [3]float64{2, 4, 0}})
	if album := Draw(scene, plans, 1); len(album.Leaves[0].Cuts) != 1 || len(album.Leaves[0].Cuts[0].Views) != 1 || !album.HasCT ||
		album.Leaves[0].Cuts[0].Views[0].Caption != "Axial" {
		t.Errorf("one slice gave %d cuts", len(album.Leaves[0].Cuts))
	}
	scene, plans = sceneOn(layOut([3]int{1, 0, 2}, [3]bool{}))
	scene.Space.Grid.Step = [3]float64{}
	if v := Draw(scene, plans, 1).Leaves[0].Cuts[0].Views[1]; v.Caption != "Coronal, not to scale" || v.Ruler.Label != "" || v.CT.PNG == nil {
		t.Errorf("unknown steps gave %q with the ruler %v", v.Caption, v.Ruler)
	}
	if clear(plans[0].Dose); Draw(scene, plans, 1) != nil {
		t.Error("no dose is pictured")
	}
	if scene, plans = sceneOn(dataset.Grid{Size: [3]int{9, 1, 1}}); Draw(scene, plans, 1) != nil {
		t.Error("a line of voxels is pictured")
	}
}

func TestPointsNearASliceAreDots(t *testing.T) {
	scene := Scene{Points: [][3]float64{{0, 0, 0}, {10, 0, 2}, {10, 20, 9}}, Structures: []Structure{{"Cord", []int32{0, 1, 2}}}, Target: -1}
	album := Draw(scene, []Plan{{Dose: []float64{60, 30, 10}}}, 1)
	for i, want := range []int{2, 2, 1} {
		if v := album.Leaves[0].Cuts[0].Views[i]; len(v.Dose.Dots) != want || !album.Sampled {
			t.Errorf("%s has the dots %v", v.Caption, v.Dose.Dots)
		}
	}
}

func TestTracing(t *testing.T) {
	p := plane{side{3, 0, 100}, side{3, 0, 100}, []float64{0, 0, 0, 0, 4, 0, 0, 0, 0}}
	if got := p.trace(1); got != "m100 25l-75 75l75 75l75 -75l-75 -75" {
		t.Errorf("a peak is ringed by %s", got)
	}
	if p.values[0] = math.NaN(); strings.Count(p.trace(1), "m") != 1 || strings.Count(p.trace(1), "l") != 3 {
		t.Errorf("a missing corner gave %s", p.trace(1))
	}
	square := section{side{50, 0, 10}, side{50, 0, 10}, make([]int, 2500)}
	for i := range square.voxels {
		square.voxels[i] = i
	}
	if specks, whole := square.outline(func(voxel int) bool { return voxel%23 == 0 }), square.outline(func(int) bool { return true }); specks != "" ||
		strings.Count(whole, "l") != 200 {
		t.Errorf("specks are outlined by %s, and everything by %s", specks, whole)
	}
}

func TestAFluenceMapSumsTheEnergiesOfASpot(t *testing.T) {
	nan := math.NaN()
	scene := Scene{Beams: []dataset.Beam{{Number: 2, Gantry: nan, Couch: nan}, {Number: 4, Gantry: 40, Couch: 10}}, Places: []dataset.Beamlet{
		{X: nan, Y: nan}, {Beam: 1, X: -5, Y: 0}, {Beam: 1, X: 0, Y: 0}, {Beam: 1, X: 5, Y: 10, Energy: 1}, {Beam: 1, X: 5, Y: 10, Energy: 2},
	}}
	beams := Draw(scene, []Plan{{Weights: []float64{99, 0, 2, 1, 3}}}, 1).Leaves[0].Beams
	want := []uint8{shades, shades, shades - 1, 0, shades / 2, shades}
	if got := decode(t, beams[0].Map).(*image.Paletted).Pix; len(beams) != 1 || beams[0].Caption != "Beam 4, 40°, couch 10°" || !slices.Equal(got, want) {
		t.Errorf("%s is %v, want %v", beams[0].Caption, got, want)
	}
}

func BenchmarkDraw(b *testing.B) {
	scene, plans := sceneOn(dataset.Grid{Size: [3]int{160, 160, 100}, Axis: [3]int{1, 0, 2}, Origin: [3]float64{-80, -80, -50}, Step: [3]float64{1, 1, 1}})
	for b.Loop() {
		Draw(scene, plans, 1)
	}
}
