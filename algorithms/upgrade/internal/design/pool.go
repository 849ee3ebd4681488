package design

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
)

// A pool is a covering problem over the numbers of modules.
type pool struct {
	s    *solver
	rows []row
	// columns lists each item's coefficients, by row.
	columns [][]term
	// index finds a row by its terms.
	index map[string]int
	work  int64
}

// A row says that Σ coefficient·modules ≥ need. It is its inequality divided by
// scale and by the module's size, so that the largest coefficient is 1.
type row struct {
	terms       []term
	need, scale float64
	inequality  Inequality
}

type term struct {
	index       int
	coefficient float64
}

// coverTolerance is the part of a module by which a row may be missed.
const coverTolerance = 1e-7

func newPool(s *solver) *pool {
	return &pool{s: s, columns: make([][]term, len(s.Items)), index: map[string]int{}}
}

func key(values []float64) string {
	var b []byte
	for i, x := range values {
		if x != 0 {
			b = binary.LittleEndian.AppendUint64(binary.AppendUvarint(b, uint64(i)), math.Float64bits(x))
		}
	}
	return string(b)
}

// add reports whether an inequality says something new.
func (p *pool) add(q Inequality) bool {
	dense := make([]float64, len(p.columns))
	for _, length := range q.Lengths {
		dense[p.s.itemOf[length.Link]] += length.Value
	}
	r := row{scale: slices.Max(dense), inequality: q}
	if r.need = q.Need / r.scale / p.s.Module; !(r.need > coverTolerance && r.scale > 0) {
		return false
	}
	for i := range dense {
		if dense[i] /= r.scale; dense[i] > 0 {
			r.terms = append(r.terms, term{i, dense[i]})
		}
	}
	if at, known := p.index[key(dense)]; known {
		stronger := r.need > p.rows[at].need+coverTolerance
		if stronger {
			p.rows[at] = r
		}
		return stronger
	}
	p.index[key(dense)] = len(p.rows)
	for _, t := range r.terms {
		p.columns[t.index] = append(p.columns[t.index], term{len(p.rows), t.coefficient})
	}
	p.rows = append(p.rows, r)
	return true
}

// takeWork returns the effort since the last call, in about the time that a
// shortest-path search takes for a node.
func (p *pool) takeWork() (work int64) {
	work, p.work = p.work/24, 0
	return work
}

// A cover is some numbers of modules, and how far they exceed each row's need.
type cover struct {
	*pool
	count, slack []float64
}

func (p *pool) cover(count []float64) cover {
	c := cover{p, make([]float64, len(count)), make([]float64, len(p.rows))}
	for k, r := range p.rows {
		c.slack[k] = coverTolerance - r.need
	}
	for i, n := range count {
		if n > 0 {
			c.change(i, n)
		}
	}
	return c
}

func (c cover) change(item int, by float64) {
	c.count[item] += by
	c.work += int64(len(c.columns[item]))
	for _, t := range c.columns[item] {
		c.slack[t.index] += by * t.coefficient
	}
}

func (p *pool) allows(count []float64) bool {
	return !slices.ContainsFunc(p.cover(count).slack, func(slack float64) bool { return slack < 0 })
}

// neighbour takes a few modules away at random, buys others until all rows are
// met, and gives back what is then spare.
func (p *pool) neighbour(count []float64, random *rand.Rand) []float64 {
	c := p.cover(count)
	var removed []int
	wanted := 1 + random.IntN(3)
	for _, i := range random.Perm(len(count)) {
		if count[i] > 0 && len(removed) < wanted {
			c.change(i, -1)
			removed = append(removed, i)
		}
	}
	for item, by := c.bestBuy(removed, random); item >= 0; item, by = c.bestBuy(removed, random) {
		c.change(item, by)
	}
	for _, i := range random.Perm(len(count)) {
		if c.count[i] > 0 {
			c.change(i, -c.spare(i))
		}
	}
	return c.count
}

// bestBuy returns the item whose next module meets most of the missing needs for
// its price, blurred and with a bias against those just removed, and how many to
// buy. The item is -1 if nothing is missing.
func (c cover) bestBuy(removed []int, random *rand.Rand) (item int, by float64) {
	gain, least := make([]float64, len(c.count)), math.Inf(1)
	c.work += int64(len(c.rows) + len(gain))
	for k, slack := range c.slack {
		if slack >= 0 {
			continue
		}
		least = min(least, -slack)
		c.work += int64(len(c.rows[k].terms))
		for _, t := range c.rows[k].terms {
			gain[t.index] += min(t.coefficient, -slack)
		}
	}
	for _, i := range removed {
		gain[i] /= 4
	}
	item, best := -1, 0.0
	for i, x := range gain {
		if x == 0 {
			continue
		}
		if x *= (1 + random.Float64()/2) / c.s.Items[i].Price; x > best {
			item, best = i, x
		}
	}
	return item, max(1, math.Floor(least/2))
}

// spare returns how many of an item's modules no row needs.
func (c cover) spare(item int) float64 {
	spare := c.count[item]
	for _, t := range c.columns[item] {
		c.work++
		if c.slack[t.index] < spare*t.coefficient {
			if spare = math.Floor(c.slack[t.index] / t.coefficient); spare <= 0 {
				return 0
			}
		}
	}
	return spare
}
