package shift

import (
	"math"
	"slices"
)

// A push is what a direction adds to one link's exponent.
type push struct {
	link int32
	by   float64
}

// A direction is what some proposals do if they are carried out in full. It adds
// tolls to the potential, beside what its pushes do.
type direction struct {
	pushes []push
	tolls  float64
}

func (t *update) directionOf(change []int64, alpha, toll float64) (d direction) {
	d.pushes = make([]push, 0, len(change))
	for e, units := range change {
		if units != 0 {
			flow := alpha * t.scale.Float(units)
			d.pushes = append(d.pushes, push{int32(e), flow * t.g.Inverse[e]})
			d.tolls += toll * t.g.Weight[e] * flow
		}
	}
	return d
}

// descents is how often each lane's step is revised.
const descents = 2

// search chooses each lane's step in [0, 1] so that the potential, Σ exp(exponent)
// and the tolls, is least. It goes by coordinate descent from the best joint step
// of the moves, and moves the flow accordingly. It returns the part of the promised
// gain whose moves are carried out.
func (t *update) search(alpha float64) float64 {
	step := t.notice.step
	exponent, toll := t.exponents(alpha)
	var directions [lanes]direction
	moves := make([]int64, t.g.Links)
	for lane := range lanes {
		directions[lane] = t.directionOf(t.post.lane(lane), alpha, toll)
		if lane != momentumLane {
			for e, units := range t.post.lane(lane) {
				moves[e] += units
			}
		}
	}
	copy(step, slices.Repeat([]float64{descend(exponent, t.directionOf(moves, alpha, toll), 0, 1)}, moveLanes))
	for range descents {
		for lane, d := range directions {
			step[lane] = min(1, max(0, step[lane]+descend(exponent, d, -step[lane], 1-step[lane])))
		}
	}
	var kept, promised float64
	for lane, d := range directions {
		var promise float64
		for _, p := range d.pushes {
			change := t.scale.Float(t.post.lane(lane)[p.link])
			t.flow[p.link] += step[lane] * change
			promise += change * t.old.length[p.link]
		}
		if lane != momentumLane {
			kept += step[lane] * math.Abs(promise)
			promised += math.Abs(promise)
		}
	}
	for e, flow := range t.flow {
		t.flow[e] = max(flow, 0)
	}
	if promised == 0 {
		return 1
	}
	return kept / promised
}

// descend finds the t in [lo, hi] at which Σ exp(exponent + t·push) + t·tolls is
// least, and adds t·push to the exponents.
func descend(exponent []float64, d direction, lo, hi float64) float64 {
	t := 0.0
	openLo, openHi := true, true
	for range 30 {
		// The slope is rise - fall. Newton's method on their logarithms takes
		// long steps safely.
		rise, fall := max(d.tolls, 0), max(-d.tolls, 0)
		var riseSlope, fallSlope float64
		for _, p := range d.pushes {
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
		if rise > 0 && fall > 0 && riseSlope+fallSlope > 0 {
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
	for _, p := range d.pushes {
		exponent[p.link] += t * p.by
	}
	return t
}
