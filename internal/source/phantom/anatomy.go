package phantom

import (
	"math"

	"fuzzyrt/internal/source/dataset"
)

// The structures' names, as TROTS spells them.
const (
	targetName       = "PTV 0-46 Gy"
	cordName         = "Spinal Cord"
	brainstemName    = "Brainstem"
	larynxName       = "Larynx"
	leftParotidName  = "Parotid (L)"
	rightParotidName = "Parotid (R)"
	shellName        = "PTV Shell 15mm"
)

// The body of a sampled phantom is a cylinder of water with an elliptic section of these half-axes, in mm.
const bodyHalfWidth, bodyHalfDepth = 85.0, 95.0

func at(x, y, z float64) point { return point{X: x, Y: y, Z: z} }

// A head and neck. The target is a tumour of the throat with a chain of lymph nodes on each side,
// so it curves around the cord. The larynx and the right parotid overlap it a little.
var (
	neckTarget = shape{
		{at(0, -22, 30), at(0, -18, 2), 24},
		{at(-30, -8, 20), at(30, -8, 20), 20},
		{at(-42, 5, 48), at(-35, -4, -52), 20},
		{at(42, 5, 30), at(35, -4, -52), 20},
	}
	neckCord         = shape{{at(0, 30, 60), at(0, 33, -90), 6}}
	neckBrainstem    = shape{{at(0, 28, 70), at(0, 20, 110), 12}}
	neckLarynx       = shape{{at(0, -20, -24), at(0, -18, -44), 18}}
	neckLeftParotid  = shape{{at(64, -4, 42), at(62, -2, 64), 14}}
	neckRightParotid = shape{{at(-62, -4, 42), at(-62, -2, 64), 14}}
)

// prescriptions returns goals in the manner of a TROTS head-and-neck patient's.
func prescriptions(structure string) []dataset.Prescription {
	linear := func(kind dataset.Kind, dose float64) dataset.Prescription {
		return dataset.Prescription{Kind: kind, Dose: dose, Sufficient: math.NaN(), Constraint: kind == dataset.Maximum, Label: "linear"}
	}
	switch structure {
	case targetName:
		return []dataset.Prescription{
			linear(dataset.Maximum, 48.3),
			{Kind: dataset.Prescribed, Dose: 46, Exponent: 0.8, LTCP: 1, Sufficient: math.NaN(), Label: "LTCP"},
		}
	case cordName, brainstemName:
		return []dataset.Prescription{linear(dataset.Maximum, 38)}
	case shellName:
		return []dataset.Prescription{linear(dataset.Maximum, 36.8)}
	default:
		return []dataset.Prescription{linear(dataset.Maximum, 48.3), linear(dataset.MeanAtMost, 34.5)}
	}
}
