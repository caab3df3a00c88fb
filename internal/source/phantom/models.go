package phantom

import (
	"math"

	"fuzzyrt/internal/goal/protocol"
)

// Model names a phantom that has a whole body on a grid.
type Model string

// The phantoms on a grid.
const (
	Neck      Model = "neck"       // small enough to plan in seconds
	CShape    Model = "c-shape"    // after AAPM TG-119
	WholeBody Model = "whole-body" // the neck, at the size of a planner's case
)

func (m Model) blueprint() blueprint {
	switch m {
	case CShape:
		return cShape()
	case WholeBody:
		b := neck(1)
		b.protocol, b.step, b.beamlets, b.reach = protocol.WholeBodyPhantom, at(4, 4, 4), 6000, 36
		return b
	default:
		return neck(0.72)
	}
}

// Protocol names the built-in protocol that suits the model.
func (m Model) Protocol() string { return m.blueprint().protocol }

const bodyName = "BODY"

// The ranks by which matRad settles an overlap. The lowest wins.
const (
	targetRank = iota + 1
	organRank
	bodyRank
)

var (
	neckMandible = shape{
		{at(-46, -32, 58), at(-42, -44, 24), 7}, {at(-42, -44, 24), at(-16, -80, 18), 7}, {at(-16, -80, 18), at(16, -80, 18), 7},
		{at(46, -32, 58), at(42, -44, 24), 7}, {at(42, -44, 24), at(16, -80, 18), 7},
	}
	neckVertebrae = shape{{at(0, 17, 56), at(0, 18, -110), 8}}
)

// neck is the anatomy of the sampled phantoms, at a size relative to its own, in a body with a jaw and shoulders.
func neck(size float64) blueprint {
	target, cord, mandible, vertebrae := neckTarget.scaled(size), neckCord.scaled(size), neckMandible.scaled(size), neckVertebrae.scaled(size)
	skin := lofted(size,
		station{-110, section{12, 125, 78}}, station{-45, section{0, 74, 68}}, station{-20, section{-2, 76, 72}},
		station{22, section{-12, 84, 90}}, station{70, section{-10, 90, 98}}, station{130, section{-4, 84, 98}})
	organ := func(name string, s shape, dose, penalty float64) contour {
		return contour{name, s.scaled(size).holds, organRank, dose, penalty}
	}
	return blueprint{
		protocol: protocol.NeckPhantom, body: skin, corner: at(125*size, 110*size, 126*size), bottom: -104 * size,
		step: at(4.5, 4.5, 6), aim: target, beamlets: 750, reach: 7,
		contours: []contour{
			{targetName, target.holds, targetRank, 46, 1000},
			organ(cordName, neckCord, 20, 300),
			organ(brainstemName, neckBrainstem, 20, 300),
			organ(larynxName, neckLarynx, 25, 50),
			organ(leftParotidName, neckLeftParotid, 15, 100),
			organ(rightParotidName, neckRightParotid, 15, 100),
			organ("Mandible", neckMandible, 46, 50),
			{shellName, func(p point) bool { return math.Abs(target.distance(p)-15) <= 4 }, bodyRank, 0, 0},
			{bodyName, skin.holds, bodyRank, 30, 100},
		},
		bone: func(p point) bool {
			fromCord := cord.distance(p)
			return fromCord > 2 && (fromCord < 7 && p.Z < 56*size || vertebrae.holds(p)) || mandible.holds(p)
		},
	}
}

// cShape has a target that curves around a core, 5 mm away from it, and is open to the back.
func cShape() blueprint {
	const (
		coreRadius, coreHalfLength           = 10.0, 50.0
		innerRadius, outerRadius, halfLength = 15.0, 37.0, 40.0
		halfArc                              = 115 * math.Pi / 180
	)
	inTarget := func(p point) bool {
		r := math.Hypot(p.X, p.Y)
		return innerRadius <= r && r <= outerRadius && math.Abs(p.Z) <= halfLength && math.Abs(math.Atan2(p.X, -p.Y)) <= halfArc
	}
	// The beams are aimed at rods along the target's outer wall, which cast the same shadow.
	const rods, rodRadius = 48, 3.0
	var wall shape
	for k := range rods + 1 {
		sin, cos := math.Sincos(halfArc * (2*float64(k)/rods - 1))
		x, y := (outerRadius-rodRadius)*sin, -(outerRadius-rodRadius)*cos
		wall = append(wall, capsule{at(x, y, rodRadius-halfLength), at(x, y, halfLength-rodRadius), rodRadius})
	}
	skin := cylinder(120, 75)
	return blueprint{
		protocol: protocol.CShapeEasier, body: skin, corner: at(120, 75, 65), bottom: -65,
		step: at(3, 3, 5), aim: wall, beamlets: 2500, reach: 17,
		contours: []contour{
			{"OuterTarget", inTarget, targetRank, 50, 1000},
			{"Core", func(p point) bool { return math.Hypot(p.X, p.Y) <= coreRadius && math.Abs(p.Z) <= coreHalfLength }, organRank, 25, 300},
			{bodyName, skin.holds, bodyRank, 30, 100},
		},
		bone: func(point) bool { return false },
	}
}
