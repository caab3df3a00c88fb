package newton

import "math"

// paceSteps is how many steps it takes to tell how fast a solve converges.
const paceSteps = 8

// pace follows a solve's squared error, as a multiple of what is allowed.
type pace struct{ logs []float64 } // of the least so far, at each step

func (p *pace) note(excess float64) {
	log := math.Log(excess)
	if n := len(p.logs); n > 0 {
		log = min(log, p.logs[n-1])
	}
	p.logs = append(p.logs, log)
}

// stepsLeft extrapolates from all but the first steps, which are the fastest. It is 0 until it can tell.
func (p *pace) stepsLeft() float64 {
	n := len(p.logs)
	if n < paceSteps {
		return 0
	}
	from, now := n/4, p.logs[n-1]
	if left := now * float64(n-1-from) / (p.logs[from] - now); left >= 0 {
		return min(left, 8*float64(n)) // a pause says little
	}
	return 0
}
