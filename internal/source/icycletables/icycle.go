// Package icycletables holds the times in which Erasmus-iCycle solves the weighted sums of TROTS. They are from supplement 2 of
// S. Breedveld, B. van den Berg and B. Heijmen, Comput. Optim. Appl. 68, 2017 (CC BY 4.0), at second hand and rounded.
package icycletables

import (
	"regexp"
	"strconv"
	"strings"
)

// Machine is where the times were measured.
const Machine = "a Xeon of 16 cores"

// Time is that of one case.
type Time struct {
	Seconds float64 `json:"seconds"`
	Threads int     `json:"threads"`
}

var threadCounts = [...]int{1, 2, 16}

// times has the seconds for each of the threadCounts.
type times [len(threadCounts)]float64

// series is some cases of a site, numbered from first on.
type series struct {
	site  string
	first int
	cases []times
}

var (
	separators = strings.NewReplacer("-", "", "_", "", " ", "")
	numbered   = regexp.MustCompile(`^(\D+)(\d+)$`)
)

// Find returns the time of the case with a name such as Prostate_CK_01, or nil if there is none. If none was published for
// that number of threads it is for the next higher one, as far as there is one.
func Find(name string, threads int) *Time {
	parts := numbered.FindStringSubmatch(separators.Replace(name))
	if parts == nil {
		return nil
	}
	number, _ := strconv.Atoi(parts[2]) // too many digits are no case either
	column := 0
	for column < len(threadCounts)-1 && threadCounts[column] < threads {
		column++
	}
	for _, s := range published {
		if k := number - s.first; strings.EqualFold(separators.Replace(s.site), parts[1]) && k >= 0 && k < len(s.cases) {
			return &Time{s.cases[k][column], threadCounts[column]}
		}
	}
	return nil
}

var published = []series{
	{"Prostate_CK", 1, []times{
		{313, 167, 40.9}, {379, 202, 46.2}, {431, 229, 53.2}, {323, 172, 40.8}, {469, 248, 55.2},
		{659, 350, 73.6}, {529, 274, 59.9}, {645, 341, 70.5}, {542, 286, 60.1}, {531, 281, 63.8},
		{506, 267, 57.6}, {406, 216, 48.7}, {501, 265, 57.8}, {452, 240, 53.2}, {478, 253, 56.6},
		{618, 327, 68.8}, {409, 212, 47.4}, {593, 310, 68.2}, {453, 241, 53.6}, {584, 308, 65.5},
		{851, 449, 92.9}, {545, 288, 61.4}, {441, 235, 52.2}, {505, 268, 58.7}, {574, 305, 66.3},
		{339, 182, 42.7}, {550, 291, 64.2}, {417, 221, 49.5}, {402, 213, 47.7}, {478, 253, 54.9},
	}},
	{"Prostate_VMAT", 101, []times{
		{398, 208, 51.9}, {414, 216, 49.9}, {299, 159, 39.1}, {264, 139, 35.9}, {239, 126, 32.8},
		{347, 178, 45.3}, {210, 111, 30.7}, {853, 450, 92.7}, {564, 298, 65.9},
	}},
	{"Prostate_VMAT", 201, []times{
		{1168, 596, 119.6}, {1038, 539, 108.4}, {677, 365, 78.6}, {775, 403, 84.1}, {1151, 618, 118.0},
		{679, 355, 74.8}, {830, 431, 88.1}, {698, 378, 75.0}, {1025, 539, 107.4}, {768, 400, 82.4},
		{436, 233, 51.5},
	}},
	{"Prostate_VMAT", 301, []times{
		{739, 388, 81.3}, {1180, 616, 121.6}, {601, 318, 67.9}, {855, 449, 93.5}, {526, 277, 60.2},
		{756, 397, 81.9}, {596, 315, 67.6}, {545, 282, 62.8}, {744, 393, 86.5}, {599, 317, 65.9},
	}},
	{"Head-and-Neck", 1, []times{
		{2727, 1442, 279.4}, {1388, 743, 146.5}, {1736, 906, 173.2}, {2425, 1276, 246.6}, {185, 97, 27.3},
		{1467, 772, 150.1}, {2133, 1137, 222.8}, {2750, 1452, 273.8}, {2212, 1162, 217.5}, {2824, 1491, 282.6},
		{2312, 1247, 230.1}, {1499, 789, 151.3}, {2678, 1406, 259.5}, {2414, 1265, 234.3}, {2209, 1159, 215.3},
	}},
	{"Head-and-Neck-Alt", 1, []times{
		{6385, 3308, 592.8}, {2924, 1511, 280.7}, {3700, 1915, 349.5}, {5537, 2862, 514.8}, {238, 121, 31.0},
		{3401, 1764, 319.5}, {5122, 2672, 453.0}, {6819, 3524, 638.6}, {4998, 2582, 463.1}, {7432, 3836, 674.4},
		{5396, 2822, 500.6}, {3567, 1852, 329.8}, {6378, 3289, 578.9}, {5656, 2930, 528.5}, {5467, 2820, 500.8},
	}},
	{"Protons", 1, []times{
		{167, 86, 55.1}, {391, 212, 67.5}, {376, 197, 78.5}, {100, 59, 43.1}, {217, 120, 67.8},
		{509, 275, 90.7}, {242, 133, 56.7}, {135, 77, 46.6}, {431, 235, 74.4}, {412, 219, 68.7},
		{255, 143, 66.5}, {234, 128, 67.6}, {451, 236, 74.3}, {411, 219, 84.9}, {299, 164, 72.5},
		{283, 158, 62.0}, {161, 88, 40.9}, {286, 161, 78.6}, {254, 137, 70.8}, {168, 89, 54.5},
	}},
	{"Liver", 1, []times{
		{94, 52, 22.5}, {94, 48, 23.0}, {326, 160, 47.2}, {337, 163, 53.1}, {136, 68, 23.3},
		{120, 58, 24.4}, {271, 133, 38.7}, {408, 208, 52.4}, {375, 189, 52.3}, {186, 93, 32.9},
	}},
}
