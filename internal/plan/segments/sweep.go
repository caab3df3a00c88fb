package segments

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// sweep gives the first apertures. Each beam's leaves cross the field once, and are halted at even times.
func (m *Collimator) sweep(fluence []float64, most int) (s sequence) {
	times := make([]float64, len(m.fields))
	for b := range times {
		times[b] = m.fields[b].time(fluence)
	}
	for b, count := range share(times, most) {
		first := len(s)
		for range count {
			s = append(s, aperture{field: b, weight: times[b] / float64(count)})
		}
		for _, row := range m.fields[b].rows {
			// A cell is open from when the falls before it are delivered until the rises are.
			rises, falls := runningSums(row, fluence)
			wait := (times[b] - rises[len(rises)-1]) / 2
			for k := range count {
				at := (float64(k)+0.5)*s[first+k].weight - wait
				left, right := sort.SearchFloat64s(rises, at), sort.SearchFloat64s(falls, at)
				s[first+k].openings = append(s[first+k].openings, opening{left, max(left, right)})
			}
		}
	}
	return s
}

// share hands out segments one by one: first one to each beam that is on, the longest first, and then to that whose segments are heaviest.
func share(times []float64, most int) []int {
	counts, claims, longest := make([]int, len(times)), make([]float64, len(times)), floats.Max(times)
	for range min(most, mostPerBeam*len(times)) {
		for b, time := range times {
			switch {
			case time <= negligible*longest || counts[b] == mostPerBeam:
				claims[b] = math.Inf(-1)
			case counts[b] == 0:
				claims[b] = longest + time
			default:
				claims[b] = time / (float64(counts[b]) + 0.5)
			}
		}
		if b := floats.MaxIdx(claims); claims[b] > 0 {
			counts[b]++
		}
	}
	return counts
}
