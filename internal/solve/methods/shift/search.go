package shift

import (
	"math"
	"slices"
)

// A push is what one lane's whole proposal adds to one link's exponent.
type push struct {
	link int32
	by   float64
}

// descents is how often each lane's step is revised.
const descents = 3

// search chooses each lane's step in [0, 1] so that Σ exp(exponent) is least, by
// coordinate descent from the best joint step, and moves the flow accordingly.
// It returns the part of the promised gain whose moves are carried out.
func (t *turn) search(alpha float64) float64 {
	g, step := t.g, t.notice.step
	exponent := t.exponents(t.Flow, alpha)
	pushes, promise := make([][]push, lanes), make([]float64, lanes)
	var all []push
	for e, inverse := range g.Inverse {
		var sum float64
		for lane := range lanes {
			if units := t.post.change[lane*g.Links+e]; units != 0 {
				by := alpha * t.scale.Float(units) * inverse
				pushes[lane] = append(pushes[lane], push{int32(e), by})
				promise[lane] -= by * t.old.length[e] * g.Capacity[e]
				sum += by
			}
		}
		if sum != 0 {
			all = append(all, push{int32(e), sum})
		}
	}
	copy(step, slices.Repeat([]float64{descend(exponent, all, 0, 1)}, lanes))
	for range descents {
		for lane := range step {
			step[lane] = min(1, max(0, step[lane]+descend(exponent, pushes[lane], -step[lane], 1-step[lane])))
		}
	}
	var kept, promised float64
	for lane := range step {
		for _, p := range pushes[lane] {
			t.Flow[p.link] += step[lane] * t.scale.Float(t.post.change[lane*g.Links+int(p.link)])
		}
		kept += step[lane] * math.Abs(promise[lane])
		promised += math.Abs(promise[lane])
	}
	for e, flow := range t.Flow {
		t.Flow[e] = max(flow, 0)
	}
	if promised == 0 {
		return 1
	}
	return kept / promised
}

// descend finds the t in [lo, hi] at which Σ exp(exponent + t·push) is least,
// and adds t·push to the exponents.
func descend(exponent []float64, pushes []push, lo, hi float64) float64 {
	t := 0.0
	openLo, openHi := true, true
	for range 30 {
		// The slope is rise - fall. Newton's method on their logarithms takes
		// long steps safely.
		var rise, fall, riseSlope, fallSlope float64
		for _, p := range pushes {
			x := exponent[p.link] + t*p.by
			if x < -40 {
				continue
			}
			if slope := p.by * math.Exp(min(x, 300)); slope > 0 {
				rise, riseSlope = rise+slope, riseSlope+slope*p.by
			} else {
				fall, fallSlope = fall-slope, fallSlope+slope*p.by
			}
		}
		var guess float64
		if rise > fall {
			hi, openHi, guess = t, false, math.Inf(-1)
		} else {
			lo, openLo, guess = t, false, math.Inf(1)
		}
		if rise > 0 && fall > 0 {
			guess = t + math.Log(fall/rise)/(riseSlope/rise+fallSlope/fall)
			if math.Abs(guess-t) < 0.01*max(math.Abs(t), 0.01) {
				t = min(max(guess, lo), hi)
				break
			}
		}
		if lo >= hi {
			break
		}
		switch {
		case guess >= hi && openHi:
			t = hi
		case guess <= lo && openLo:
			t = lo
		case guess >= hi || guess <= lo:
			t = (lo + hi) / 2
		default:
			t = guess
		}
	}
	for _, p := range pushes {
		exponent[p.link] += t * p.by
	}
	return t
}
