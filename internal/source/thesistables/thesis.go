// Package thesistables holds the figures that the thesis behind fuzzyrt reports for the 15
// head-and-neck patients of TROTS (Breedveld and Heijmen, Data in Brief 12, 2017).
package thesistables

import "fuzzyrt/internal/base/fault"

// The conditions of the runs in chapter 5 of Huaccha Neyra (UNICAMP, 2021).
const (
	Machine = "MATLAB R2010a on an Intel Core i7-4790 (3.6 GHz) with 16 GB"

	// Iterations is the limit at which every run ended, unconverged.
	Iterations = 1000
	// PatientCount is the number of the last patient; the first is 1.
	PatientCount = 15
)

// Matrix is the height of a dose matrix and the percentage of its entries that are not zero.
type Matrix struct {
	Voxels  int
	Percent float64
}

// Run is a row of Table 6. The runs did not converge, so Objective is not an optimum.
type Run struct {
	Objective float64
	Gap       float64
	Seconds   float64
}

// SecondsPerIteration is the mean time of an iteration.
func (r Run) SecondsPerIteration() float64 { return r.Seconds / Iterations }

// Patient is what the thesis reports of one case.
type Patient struct {
	Number                                int
	Beamlets                              int    // Table 2
	Total                                 Matrix // Table 2: the four structures stacked
	Target, SpinalCord, Brainstem, Larynx Matrix // Table 1
	Run                                   Run    // Table 6
}

// Patients returns all the patients, in order.
func Patients() []Patient {
	return []Patient{
		{1, 9977, Matrix{17645, 14.78}, Matrix{5096, 17.98}, Matrix{3529, 13.30}, Matrix{3757, 4.92}, Matrix{5263, 19.72}, Run{774.115, 64.87, 196750.5}},
		{2, 6331, Matrix{16549, 21.73}, Matrix{5167, 26.87}, Matrix{3181, 18.85}, Matrix{3126, 1.80}, Matrix{5075, 30.58}, Run{828.610, 1439.80, 141215.7}},
		{3, 6939, Matrix{16765, 19.73}, Matrix{5176, 24.93}, Matrix{3065, 15.87}, Matrix{3397, 1.19}, Matrix{5127, 29.07}, Run{810.823, 1172.70, 167628.8}},
		{4, 10125, Matrix{17371, 14.64}, Matrix{5120, 17.63}, Matrix{3775, 12.94}, Matrix{3137, 3.14}, Matrix{5339, 19.73}, Run{628.447, 123.57, 197510.1}},
		{5, 1815, Matrix{12992, 52.53}, Matrix{5208, 70.59}, Matrix{2068, 18.84}, Matrix{2101, 0.00}, Matrix{3615, 76.33}, Run{3931.616, 4929.10, 48124.2}},
		{6, 6690, Matrix{16102, 21.36}, Matrix{5154, 25.98}, Matrix{2891, 17.24}, Matrix{3046, 2.99}, Matrix{5011, 30.16}, Run{858.412, 1514.70, 152091.8}},
		{7, 9646, Matrix{17347, 13.06}, Matrix{5110, 17.30}, Matrix{3603, 12.19}, Matrix{3500, 2.20}, Matrix{5134, 16.85}, Run{76.881, 667.62, 152252.9}},
		{8, 10299, Matrix{17814, 14.14}, Matrix{5110, 17.28}, Matrix{3429, 12.02}, Matrix{4133, 6.41}, Matrix{5142, 18.66}, Run{287.457, 623.23, 190976.3}},
		{9, 8563, Matrix{18083, 14.77}, Matrix{5126, 19.97}, Matrix{3906, 12.82}, Matrix{3920, 1.20}, Matrix{5131, 21.43}, Run{281.043, 1268.80, 164535.6}},
		{10, 10579, Matrix{17312, 14.24}, Matrix{5127, 17.15}, Matrix{3406, 12.42}, Matrix{3674, 6.03}, Matrix{5105, 18.44}, Run{621.642, 279.46, 199699.8}},
		{11, 9184, Matrix{17514, 14.34}, Matrix{5128, 18.98}, Matrix{3660, 11.70}, Matrix{3567, 1.29}, Matrix{5159, 20.63}, Run{193.020, 979.80, 170051.7}},
		{12, 7233, Matrix{17552, 17.39}, Matrix{5162, 22.75}, Matrix{3290, 14.94}, Matrix{3853, 1.70}, Matrix{5247, 25.18}, Run{81.178, 827.04, 153251.8}},
		{13, 9784, Matrix{17156, 14.75}, Matrix{5107, 18.36}, Matrix{3279, 11.70}, Matrix{3669, 4.92}, Matrix{5101, 20.17}, Run{231.003, 446.75, 186811.9}},
		{14, 8940, Matrix{16380, 15.87}, Matrix{5108, 20.05}, Matrix{3993, 12.78}, Matrix{3309, 5.56}, Matrix{3970, 22.19}, Run{260.587, 539.78, 172100.6}},
		{15, 8431, Matrix{17144, 16.66}, Matrix{5113, 21.17}, Matrix{3213, 14.68}, Matrix{3580, 1.17}, Matrix{5238, 24.06}, Run{825.580, 648.42, 167732.3}},
	}
}

// PatientNumber returns the patient of that number.
func PatientNumber(number int) (Patient, error) {
	if number < 1 || number > PatientCount {
		return Patient{}, fault.Inputf("the thesis has no patient %d; choose one from 1 to %d", number, PatientCount)
	}
	return Patients()[number-1], nil
}
