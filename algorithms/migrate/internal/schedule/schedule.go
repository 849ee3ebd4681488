// Package schedule spreads the moves of demands over steps, so that no link
// exceeds a limit whichever demands of a step move first.
//
// A demand that has made a part t of its move has that part of its traffic on
// the new routes. During a step a link must hold all that arrives in it, and
// cannot count on anything leaving. That is linear in the t.
package schedule

import (
	"context"
	"math"
	"slices"
)

// A Problem has its loads as utilizations.
type Problem struct {
	// Old and New are the loads before and after. None is above Limit.
	Old, New []float64
	Moves    [][]Change
	Limit    float64
}

// A Change is what a whole move adds to a link's load. It is negative on the
// links that the demand leaves.
type Change struct {
	Link int32
	By   float64
}

// A Schedule has, for each move, the part of it that is made after each step.
// Those never fall, and end at 1.
type Schedule [][]float64

// rounding is the share by which a load may exceed the limit.
const rounding = 1e-10

// mostSearched is the most steps for which moves are timed one by one.
const mostSearched = 64

// Solve returns the schedule of the fewest steps that it finds, or nil if it finds
// none within maxSteps. The end of ctx only stops the search for a shorter one.
func Solve(ctx context.Context, p *Problem, maxSteps int) Schedule {
	var best Schedule
	// No schedule was found with low steps, and none is sought with more than high.
	low, high := 0, min(maxSteps, mostSearched)
	if parts := p.together(maxSteps); parts != nil {
		best, high = slices.Repeat(Schedule{parts}, len(p.Moves)), min(high, len(parts))
	}
	for doubling := true; low < high && ctx.Err() == nil; {
		steps := (low + high + 1) / 2
		if doubling {
			steps = min(max(1, 2*low), high)
		}
		if found := p.apart(ctx, steps); found != nil {
			best, high, doubling = found, steps-1, false
		} else {
			low = steps
		}
	}
	return best
}

// together moves all demands at the same pace, as SWAN's bound does, but
// takes each step as far as it can. With a share s of the limit free at both
// ends, a step makes at least s/(1-s) of the way, so there are at most ⌈1/s⌉-1.
// It returns the parts with the lowest peak among those of the fewest steps.
func (p *Problem) together(maxSteps int) []float64 {
	arriving := make([]float64, len(p.Old))
	for _, move := range p.Moves {
		for _, c := range move {
			arriving[c.Link] += max(0, c.By)
		}
	}
	within := func(limit float64, steps int) (parts []float64) {
		for made := 0.0; made < 1; parts = append(parts, made) {
			stride := 1.0
			for e, amount := range arriving {
				if amount > 0 {
					stride = min(stride, (limit-p.Old[e]-made*(p.New[e]-p.Old[e]))/amount)
				}
			}
			if made = min(1, made+stride); len(parts) == steps || stride <= 0 {
				return nil
			}
		}
		return parts
	}
	low, high := 0.0, p.Limit*(1+rounding)
	parts := within(high, maxSteps)
	for i := 0; i < 30 && parts != nil; i++ {
		if lower := within((low+high)/2, len(parts)); lower != nil {
			parts, high = lower, (low+high)/2
		} else {
			low = (low + high) / 2
		}
	}
	return parts
}

// A search gives every move its own pace. It lowers the sum of the squared
// overloads in all steps, by shifting parts of one move at a time between steps.
type search struct {
	*Problem
	steps int
	// part[d][k] is how much of move d is made in step k. A full link at either end
	// can close the first or the last step to a move.
	part        [][]float64
	first, last []int
	// load[e·steps+k] is the most that link e carries during step k.
	load []float64
	// level is a little below the limit, so that the search ends in a finite time.
	level float64

	cost  []float64
	terms []term
}

// A term is a load, and how fast it changes under a shift.
type term struct {
	load *float64
	rate float64
}

// The level starts so far below the limit, and rises after so many passes.
const firstMargin, passesPerMargin, margins = 0.01, 12, 16

// apart returns a schedule of so many steps, or nil. Only moves that meet a full
// link are put off or split, so most are made at once.
func (p *Problem) apart(ctx context.Context, steps int) Schedule {
	s := &search{Problem: p, steps: steps, cost: make([]float64, steps)}
	if !s.begin() {
		return nil
	}
	for pass := 0; pass < passesPerMargin*margins && ctx.Err() == nil; pass++ {
		s.level = p.Limit * (1 - firstMargin*math.Pow(0.5, float64(pass/passesPerMargin)))
		if slices.Max(s.load) <= p.Limit*(1+rounding) {
			return s.schedule()
		} else if pass%4 == 0 && s.hopeless() {
			return nil
		}
		for d := range s.Moves {
			s.improve(d)
		}
	}
	return nil
}

// begin makes every move in the first step that is open to it, and reports false
// if one has none.
func (s *search) begin() bool {
	for _, load := range s.Old {
		s.load = append(s.load, slices.Repeat([]float64{load}, s.steps)...)
	}
	full := s.Limit * (1 - rounding)
	for _, move := range s.Moves {
		first, last := 0, s.steps-1
		for _, c := range move {
			if c.By > s.Limit*rounding && s.Old[c.Link] >= full {
				first = 1
			} else if -c.By > s.Limit*rounding && s.New[c.Link] >= full {
				last = s.steps - 2
			}
		}
		if first > last {
			return false
		}
		part := make([]float64, s.steps)
		part[first] = 1
		s.part, s.first, s.last = append(s.part, part), append(s.first, first), append(s.last, last)
		for _, c := range move {
			for k := first + delay(c); k < s.steps; k++ {
				s.during(c)[k] += c.By
			}
		}
	}
	return true
}

// delay is how many steps after a move a link can count on it.
func delay(c Change) int {
	if c.By < 0 {
		return 1
	}
	return 0
}

func (s *search) during(c Change) []float64 { return s.load[int(c.Link)*s.steps:][:s.steps] }

// price sets cost to the slope of the penalty for making move d in each step, and
// returns the cheapest open step.
func (s *search) price(d int) (cheapest int) {
	clear(s.cost)
	for _, c := range s.Moves[d] {
		for k, load := range s.during(c)[delay(c):] {
			if load > s.level {
				s.cost[k] += c.By * (load - s.level)
			}
		}
	}
	for k := s.steps - 2; k >= 0; k-- {
		s.cost[k] += s.cost[k+1]
	}
	cheapest = s.first[d]
	for k := cheapest; k <= s.last[d]; k++ {
		if s.cost[k] < s.cost[cheapest] {
			cheapest = k
		}
	}
	return cheapest
}

// hopeless reports whether every schedule exceeds the limit on average, with the
// present overloads as weights.
func (s *search) hopeless() bool {
	var excess, total float64
	for _, load := range s.load {
		weight := max(0, load-s.level)
		excess, total = excess+weight*(load-s.Limit), total+weight
	}
	for d := range s.Moves {
		least := s.cost[s.price(d)]
		for k, part := range s.part[d] {
			excess -= part * (s.cost[k] - least)
		}
	}
	return excess > total*s.Limit*rounding
}

// improve shifts move d from its dearer steps to its cheapest.
func (s *search) improve(d int) {
	to := s.price(d)
	for from, part := range s.part[d] {
		if part == 0 || s.cost[from] <= s.cost[to] {
			continue
		}
		sign := math.Copysign(1, float64(from-to))
		s.terms = s.terms[:0]
		for _, c := range s.Moves[d] {
			for k := min(from, to); k < max(from, to); k++ {
				s.terms = append(s.terms, term{&s.during(c)[k+delay(c)], sign * c.By})
			}
		}
		amount := s.lineSearch(part)
		s.part[d][from], s.part[d][to] = part-amount, s.part[d][to]+amount
		for _, t := range s.terms {
			*t.load += amount * t.rate
		}
	}
}

// lineSearch returns the amount up to most at which the penalty is least. It
// prefers all, which leaves fewer actions.
func (s *search) lineSearch(most float64) float64 {
	slopeAt := func(amount float64) (slope, curvature float64) {
		for _, t := range s.terms {
			if over := *t.load + amount*t.rate - s.level; over > 0 {
				slope, curvature = slope+over*t.rate, curvature+t.rate*t.rate
			}
		}
		return slope, curvature
	}
	if slope, _ := slopeAt(most); slope <= 0 {
		return most
	}
	amount, low, high := 0.0, 0.0, most
	for range 20 {
		slope, curvature := slopeAt(amount)
		if math.Abs(slope) <= 1e-9*most*curvature || slope > 0 && amount == 0 {
			break
		} else if slope < 0 {
			low = amount
		} else {
			high = amount
		}
		if amount -= slope / curvature; !(amount > low && amount < high) {
			amount = (low + high) / 2
		}
	}
	return amount
}

func (s *search) schedule() Schedule {
	for _, part := range s.part {
		for k := 1; k < s.steps; k++ {
			part[k] += part[k-1]
		}
		for k := range part {
			part[k] /= part[s.steps-1]
		}
	}
	return s.part
}
