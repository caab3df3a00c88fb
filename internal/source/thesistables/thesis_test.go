package thesistables

import (
	"errors"
	"math"
	"testing"

	"fuzzyrt/internal/base/fault"
)

func TestTable2IsTheSumOfTable1(t *testing.T) {
	for number := 1; number <= PatientCount; number++ {
		p, err := PatientNumber(number)
		if err != nil || p.Number != number {
			t.Fatalf("patient %d: got %d, %v", number, p.Number, err)
		}
		voxels, filled := 0, 0.0
		for _, m := range []Matrix{p.Target, p.SpinalCord, p.Brainstem, p.Larynx} {
			voxels += m.Voxels
			filled += m.Percent * float64(m.Voxels)
		}
		if percent := filled / float64(voxels); voxels != p.Total.Voxels || math.Abs(percent-p.Total.Percent) > 0.011 {
			t.Errorf("patient %d: Table 1 sums to %d voxels and %.3f%%, Table 2 has %v", number, voxels, percent, p.Total)
		}
	}
}

func TestUnknownPatientIsBadInput(t *testing.T) {
	for _, number := range []int{0, PatientCount + 1} {
		if _, err := PatientNumber(number); !errors.Is(err, fault.ErrInput) {
			t.Errorf("patient %d: got %v", number, err)
		}
	}
}
