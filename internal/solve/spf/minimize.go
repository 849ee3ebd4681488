package spf

import (
	"context"
	"slices"
)

// A secant is one past step and the change of the gradient over it.
type secant struct{ step, change []float64 }

const secantsKept = 12

// minimize lowers a smooth convex function over x ≥ 0 by projected L-BFGS, in
// place. f returns the value and fills the gradient. minimize returns how often
// it called f, which is about limit at most.
func minimize(ctx context.Context, f func(x, gradient []float64) float64, x []float64, limit int) (calls int) {
	gradient, next, nextGradient := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	value := f(x, gradient)
	var past []secant
	for calls = 1; calls < limit && ctx.Err() == nil; {
		direction := descent(x, gradient, past)
		s := secant{make([]float64, len(x)), make([]float64, len(x))}
		var nextValue, promised float64
		for size := 1.0; ; size /= 4 {
			for i := range x {
				next[i] = max(0, x[i]+size*direction[i])
				s.step[i] = next[i] - x[i]
			}
			calls++
			nextValue, promised = f(next, nextGradient), -dot(s.step, gradient)
			if promised > 0 && nextValue <= value-1e-4*promised {
				break
			}
			if size < 1e-9 || promised == 0 || ctx.Err() != nil {
				return calls
			}
		}
		for i := range x {
			s.change[i] = nextGradient[i] - gradient[i]
		}
		if dot(s.step, s.change) <= 1e-12*promised {
			// The function is linear here, so the next step may be longer.
			for i := range x {
				s.change[i] = s.step[i] * promised / dot(s.step, s.step) / 8
			}
			past = past[:0]
		}
		past = append(past[max(0, len(past)-secantsKept+1):], s)
		copy(x, next)
		copy(gradient, nextGradient)
		value = nextValue
	}
	return calls
}

// descent returns the quasi-Newton direction among the variables that are free
// to move.
func descent(x, gradient []float64, past []secant) []float64 {
	d := make([]float64, len(x))
	for i := range d {
		if x[i] > 0 || gradient[i] < 0 {
			d[i] = -gradient[i]
		}
	}
	weights := make([]float64, len(past))
	for k, s := range slices.Backward(past) {
		weights[k] = dot(s.step, d) / dot(s.step, s.change)
		addScaled(d, -weights[k], s.change)
	}
	if len(past) > 0 {
		last := past[len(past)-1]
		scale := dot(last.step, last.change) / dot(last.change, last.change)
		for i := range d {
			d[i] *= scale
		}
	}
	for k, s := range past {
		addScaled(d, weights[k]-dot(s.change, d)/dot(s.step, s.change), s.step)
	}
	for i := range d {
		if x[i] == 0 && gradient[i] >= 0 {
			d[i] = 0
		}
	}
	return d
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func addScaled(to []float64, factor float64, v []float64) {
	for i := range to {
		to[i] += factor * v[i]
	}
}
