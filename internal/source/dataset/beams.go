package dataset

// Beam is a direction of treatment. An angle is in degrees, and NaN if it is unknown.
type Beam struct {
	Number        int // among all of the file's, counted from 1
	Gantry, Couch float64
}

// Beamlet says what a column of the dose matrices is.
type Beamlet struct {
	Beam   int     // an index into Case.Beams
	Number int     // among its beam's in the file, counted from 1
	X, Y   float64 // mm in the beam's eye view; NaN if unknown
	Energy float64 // tells apart the layers of a particle beam
}
