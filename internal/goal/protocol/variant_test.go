package protocol

import (
	"slices"
	"strings"
	"testing"
)

// Each line names one thing, and no two lines name the same.
const sameThings = `Parotid_L; Lt Parotid; LeftParotid; Parotid (L); L_Parotid; LParotid; ParotidL; PAROTID_LT; leftparotid; Left parotid gland; Parotid-L
Parotid_R; Rt. Parotid; RightParotid; RParotid; PAROTIDRIGHT; Glnd_Parotid_R
Parotid
Parotids
Parotid~_L
Parotid_L^Old
Parotid L+R
PTV_7000; PTV70; PTV 70 Gy; PTV_70.0Gy; ptv7000cGy; PTV-70
PTV_6996; PTV 69.96; PTV_69p96Gy; PTV 69,96 Gy
PTV_5040; PTV50.4; PTV_50p4Gy
PTV50
PTV700
PTV7
PTV_7000-03; PTV70-03
PTV!_7000
PTVn_7000; PTVn70
PTV_Eval_7000
PTV 0-70 Gy
CTV_7000; CTV70
PTV-03
PTV3
PTV
PTV_High
PTV_2000x3; PTV_20Gyx3
PTV60
External; BODY; Patient
Skin
Ear_External_L; Left external ear
SpinalCord; Cord; spinal_cord
SpinalCanal
SpinalCord_PRV05; Cord PRV5; PRV 5mm Cord
SpinalCord_PRV03
SpinalCord_PRV; PRV_Cord
Bone_Mandible; Mandible
Bone_Temporal_L
Lobe_Temporal_L; Left Temporal Lobe
Cavity_Oral; Oral Cavity; OralCavity
Glnd_Submand_L; SMG (L); Lt_Submandibular_Gland
OpticNrv_R; Right Optic Nerve; OPTICNERVE_RT; R-Optic-Nerve
OpticChiasm; Chiasm
Femur_Head_L; Lt femoral head; FEM_HEAD_L
Femur_L
Esophagus; Oesophagus
Esophagus_S
Bowel_Small; SmallBowel
Bowel_Large
A_Pulmonary; Pulmonary artery
V_Pulmonary; Pulmonary vein
Lungs; Total lung
Lung_L; Left lung
Lungs-GTV; LUNGS_NOT_GTV; Lungs minus GTV
GTV-Lungs
Lung_L-PTV; Left Lung - PTV
Lung-PTV_L
Brain-Brainstem
Brainstem-Brain
Rib 1 2
Rib12_R
VB_L1
VB1_L
Left
Gland`

func TestNamesMatchJustTheirVariants(t *testing.T) {
	var names []string
	var things []int
	for thing, line := range strings.Split(sameThings, "\n") {
		for name := range strings.SplitSeq(line, "; ") {
			names, things = append(names, name), append(things, thing)
		}
	}
	for i, name := range names {
		found := variantsOf(name, names)
		for k, other := range names {
			if matches := slices.Contains(found, k); i != k && matches != (things[i] == things[k]) {
				t.Errorf("%q matches %q: %t", name, other, matches)
			}
		}
	}
}

func TestAVariantIsTheLastResortAndNeverOneOfTwo(t *testing.T) {
	structures := []string{"BODY", "External", "LeftParotid"}
	for name, want := range map[string]int{"body": 0, "EXTERNAL": 1, "Parotid_L": 2, "Parotid_R": Absent} {
		if got, err := new(Protocol).Find(name, true, 0, "case", structures); got != want || err != nil {
			t.Errorf("%q gave %d and %v, want %d", name, got, err, want)
		}
	}
	if _, err := new(Protocol).Find("Patient", true, 0, "case", structures); err == nil || !strings.Contains(err.Error(), `both "BODY" and "External"`) {
		t.Errorf("got %v, want a refusal", err)
	}
}
