package dataset

import "slices"

// Beam is a direction of treatment. An angle is in degrees, and NaN if it is unknown.
type Beam struct {
	Number        int // among all of the file's, counted from 1
	Gantry, Couch float64
	Label         string // what the file's own program calls it, if that is not its number
}

// Choice says how a case with only some of a file's beams lies in that file.
type Choice struct {
	Candidates []Beam // all of the file's
	// Columns has each beamlet's place among the file's Beamlets. It is nil where the file's own
	// program sets only the chosen beams side by side.
	Columns  []int
	Beamlets int
}

// Beamlet says what a column of the dose matrices is.
type Beamlet struct {
	Beam   int     // an index into Case.Beams
	Number int     // among its beam's in the file, counted from 1
	X, Y   float64 // mm in the beam's eye view; NaN if unknown
	Energy float64 // tells apart the layers of a particle beam
}

// PlacesBy numbers beamlets within their beams, given each one's label for its beam. The beams are
// the distinct labels, rising.
func PlacesBy(labels []float64) (places []Beamlet, beams []float64) {
	beams = slices.Compact(slices.Sorted(slices.Values(labels)))
	counts := make([]int, len(beams))
	for _, label := range labels {
		i, _ := slices.BinarySearch(beams, label)
		counts[i]++
		places = append(places, Beamlet{Beam: i, Number: counts[i]})
	}
	return places, beams
}
