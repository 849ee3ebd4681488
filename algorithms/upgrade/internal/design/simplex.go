package design

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// mostSimplexItems limits the side of the dense inverse of a basis.
const mostSimplexItems = 2000

// A simplex maximizes Σ need·weight over a pool's rows while no item is charged
// more than its price. That is the dual of the covering problem, and starts
// feasible, so every basis gives a bound.
type simplex struct {
	rows []row
	// basis holds the index of a row, or -1 for an item's slack, and value the
	// weight of each.
	basis   []int
	value   []float64
	inverse [][]float64
	// count is the dual solution: the modules of each item.
	count []float64
}

// relaxation returns the cheapest fractional numbers of modules that meet all
// rows, and the weighted inequalities that prove it. It returns nothing for too
// many items, and a weaker proof if it is stopped.
func (p *pool) relaxation(ctx context.Context) (count []float64, proof []Inequality) {
	n := len(p.columns)
	if n > mostSimplexItems {
		return nil, nil
	}
	s := &simplex{rows: p.rows, count: make([]float64, n)}
	random := rand.New(rand.NewPCG(0, 0))
	for i, item := range p.s.Items {
		// Slightly uneven prices keep the method from cycling.
		s.basis, s.value = append(s.basis, -1), append(s.value, item.Price/p.s.meanPrice*(1-1e-9*random.Float64()))
		s.inverse = append(s.inverse, make([]float64, n))
		s.inverse[i][i] = 1
	}
	for pivots := 0; pivots < 50*n && ctx.Err() == nil; pivots++ {
		if entering, terms, gain := s.entering(); terms == nil || !s.pivot(entering, terms, gain) {
			break
		}
		p.s.workers[0].work += int64(len(p.rows)+n*n/32) / 4
	}
	for i, k := range s.basis {
		if s.count[i] = max(0, s.count[i]); k >= 0 && s.value[i] > 0 {
			q := p.rows[k].inequality
			q.Weight = s.value[i] / p.rows[k].scale
			proof = append(proof, q)
		}
	}
	return s.count, proof
}

// entering returns the row that the counts miss most, or -1 for the slack of an
// item whose count is negative. The terms are nil at the optimum.
func (s *simplex) entering() (index int, terms []term, gain float64) {
	gain = coverTolerance / 10
	for i, count := range s.count {
		if -count > gain {
			index, terms, gain = -1, []term{{i, 1}}, -count
		}
	}
	if terms != nil {
		return index, terms, gain
	}
	for k, r := range s.rows {
		missing := r.need
		for _, t := range r.terms {
			missing -= t.coefficient * s.count[t.index]
		}
		if missing > gain {
			index, terms, gain = k, r.terms, missing
		}
	}
	return index, terms, gain
}

// pivot brings a column into the basis. It reports false if none can leave.
func (s *simplex) pivot(entering int, terms []term, gain float64) bool {
	column, leaving, step := make([]float64, len(s.basis)), -1, math.Inf(1)
	for i := range column {
		for _, t := range terms {
			column[i] += s.inverse[i][t.index] * t.coefficient
		}
		if column[i] > 1e-7 && max(0, s.value[i])/column[i] < step {
			leaving, step = i, max(0, s.value[i])/column[i]
		}
	}
	if leaving < 0 {
		return false
	}
	pivotRow := s.inverse[leaving]
	floats.Scale(1/column[leaving], pivotRow)
	for i, x := range column {
		if i != leaving && x != 0 {
			floats.AddScaled(s.inverse[i], -x, pivotRow)
			s.value[i] -= step * x
		}
	}
	floats.AddScaled(s.count, gain, pivotRow)
	s.basis[leaving], s.value[leaving] = entering, step
	return true
}
