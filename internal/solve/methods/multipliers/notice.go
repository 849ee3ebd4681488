package multipliers

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// orders are all that demands read.
type orders struct {
	// Opening asks for a first flow. AtBase says that no link has a price yet, and
	// Baseless that the lengths are prices alone.
	Opening, AtBase, Baseless bool

	// These say what to do about the last survey. Keep makes its candidates the
	// answer, and Restart sets the flow back to the answer. Proved, unless it is 0,
	// is the class whose bound its prices now prove.
	Keep, Restart bool
	Proved        int
	// Secure, unless it is 0, lets no rate fall below the answer's again, as far as
	// that is below Secure. Rates below FreezeBelow then rise no more either.
	Secure, FreezeBelow float64

	// Class is the last class that is served so far, and Aim the gap that the next
	// rounds work towards.
	Class int
	Aim   float64
	// For maximum flow, a unit of each class is worth Weight units of the next.
	Weight float64
	// Offset is added to each class's rates wherever they are compared by ratio.
	Offset []float64
	// For max-min fairness, rates are drawn towards Level. The class's lowest level
	// lies between Secured and Reach. Due is the level that each class is measured by.
	Level, Secured, Reach float64
	Due                   []float64

	Length []float64
	// Overload is empty, or has what the flow over each link is divided by to fit.
	Overload []float64
}

// movesFlow reports whether obeying changes link flows.
func (o *orders) movesFlow() bool { return o.Restart || o.Secure > 0 }

// span is the rate that shortfalls are relative to.
func (o *orders) span() float64 { return o.Level + o.Offset[o.Class] }

// trial is a second level to try a bound for. Reach alone proves little where the
// amounts behind the lowest bottleneck are far below it.
func (o *orders) trial() float64 { return (o.Secured + o.Reach) / 2 }

// markups are the factors on the prices that are tried for a bound on capped flow.
// Without one, a demand far above the capacities would spoil the bound until its
// distance was 1 almost exactly.
func (o *orders) markups() [3]float64 { return [3]float64{1, 1 + o.Aim/2, 1 + 8*o.Aim} }

// A notice is orders with what follows from them.
type notice struct {
	*model
	*orders
	// gains has what each class maximizes, and measures what it is judged by.
	gains, measures []gain
}

func (m *model) read(o *orders) *notice {
	n := &notice{model: m, orders: o}
	for k := range m.priorities {
		var g gain
		var measure gain = linear{1}
		switch m.Name {
		case option.ProportionalFair:
			measure = logarithmic{o.Offset[k]}
			g = measure
		case option.MaxMinFair:
			g = shortfall{o.Level, o.span()}
		default:
			g = linear{math.Pow(o.Weight, float64(o.Class-k))}
		}
		n.gains, n.measures = append(n.gains, g), append(n.measures, measure)
	}
	return n
}

// leastSaving is the part of its length that a new route must save. It can be tied to
// the aim where all that the demands pay is about what the objective is worth.
func (n *notice) leastSaving() float64 {
	if n.Baseless || n.Name == option.ProportionalFair && len(n.priorities) == 1 {
		return max(n.Aim/8, 1e-14)
	}
	return 1e-14
}

func (n *notice) measure(class int) gain { return n.measures[class] }
