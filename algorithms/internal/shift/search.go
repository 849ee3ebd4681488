package shift

import "math"

// A push is what one lane's whole proposal adds to one link's exponent.
type push struct {
	link int32
	by   float64
}

var sweeps = int(tune("SWEEPS", 4))

// search chooses each lane's step in [0, 1] so that Σ exp(bias + alpha·flow/capacity)
// is least, by coordinate descent, and moves flow accordingly. It returns the
// part of all proposed change that is carried out.
func (m *method) search(flow []float64, change []int64, bias []float64, alpha float64, step []float64) float64 {
	g := m.g
	exponent := make([]float64, g.Links)
	top := math.Inf(-1)
	for e, inverse := range g.Inverse {
		if exponent[e] = bias[e] + alpha*flow[e]*inverse; inverse > 0 {
			top = max(top, exponent[e])
		}
	}
	for e := range exponent {
		exponent[e] -= top
	}
	pushes := make([][]push, len(step))
	size := make([]float64, len(step))
	for lane := range step {
		for e, units := range change[lane*g.Links:][:g.Links] {
			if units != 0 {
				by := alpha * m.scale.Float(units) * g.Inverse[e]
				pushes[lane] = append(pushes[lane], push{int32(e), by})
				size[lane] -= by * math.Exp(exponent[e])
			}
		}
	}
	var all []push
	for e := range exponent {
		var units int64
		for lane := range step {
			units += change[lane*g.Links+e]
		}
		if units != 0 {
			all = append(all, push{int32(e), alpha * m.scale.Float(units) * g.Inverse[e]})
		}
	}
	joint := descend(exponent, all, 0, 1)
	for lane := range step {
		step[lane] = joint
	}
	for range sweeps {
		for lane := range step {
			step[lane] = min(1, max(0, step[lane]+descend(exponent, pushes[lane], -step[lane], 1-step[lane])))
		}
	}
	var done, proposed float64
	for lane := range step {
		for _, p := range pushes[lane] {
			flow[p.link] += step[lane] * m.scale.Float(change[lane*g.Links+int(p.link)])
		}
		done += step[lane] * math.Abs(size[lane])
		proposed += math.Abs(size[lane])
	}
	for e := range flow {
		flow[e] = max(flow[e], 0)
	}
	if proposed == 0 {
		return 1
	}
	return done / proposed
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
