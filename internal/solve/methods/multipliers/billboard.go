package multipliers

import (
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/paths"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/network"
)

// A billboard is the method in which all demands move at once. Each proposes the
// Newton step that would be right if the whole crowd on its links moved with it.
// The board sums the proposals, and picks the step along them that is best.
type billboard struct {
	*model
	// scale converts each link's flows.
	scale []rounds.Scale

	// newFinder is for the lengths that a shard last asked for, which the others
	// will want next.
	mu        sync.Mutex
	lengths   []float64
	newFinder func() paths.Finder
}

var billboardPace = pace{patience: 3000, effort: 10, drift: exactly}

// NewMethod sets up the billboard method for one network.
func NewMethod(c rounds.Common) (rounds.Method, error) {
	b, err := newBillboard(c)
	if err != nil {
		return nil, err
	}
	return b, nil
}

func newBillboard(c rounds.Common) (*billboard, error) {
	if c.Options.MaxPaths > 0 || c.Options.MinShare > 0 {
		return nil, network.Invalidf("a billboard algorithm cannot limit the number or the shares of paths; solve does with its default algorithm")
	}
	m, err := newModel(c)
	if err != nil {
		return nil, err
	}
	b := &billboard{model: m}
	for _, capacity := range m.g.Capacity {
		// No demand raises its rate by more than a capacity at once.
		most := 16 * float64(c.Commodities) * max(capacity, network.MinQuantity)
		if !m.Elastic || m.Name != option.MaxFlowUncapped && c.TotalDemand < most {
			most = c.TotalDemand * float64(max(1, c.Options.MaxSegments))
		}
		b.scale = append(b.scale, rounds.ScaleFor(2*most))
	}
	return b, nil
}

func (b *billboard) finderFor(length []float64) paths.Finder {
	b.mu.Lock()
	if b.newFinder == nil || !slices.Equal(b.lengths, length) {
		b.lengths = slices.Clone(length)
		b.newFinder = b.rule.Under(b.lengths)
	}
	newFinder := b.newFinder
	b.mu.Unlock()
	return newFinder()
}

// A bulletin is a board's notice.
type bulletin struct {
	Orders orders
	// Recount asks only for the link flows that obeying the orders leaves.
	Recount bool
	// Step is the part of its last proposal that each demand carries out, and
	// Boldness multiplies its next.
	Step, Boldness float64
	// Stiffness is how far each link's length would move if its whole crowd did.
	Stiffness []float64
}

// memory is what the board keeps for itself.
type memory struct {
	Control  control
	Recount  bool
	Boldness float64
	Crowd    []float64
	// Updated is the round in which the multipliers last were.
	Updated int
}

func (b *billboard) First(prices []float64) *rounds.Board {
	m := &memory{Control: *b.newControl(billboardPace, prices), Boldness: 1}
	return &rounds.Board{Notice: flat(&bulletin{Orders: m.Control.Orders}), Memory: flat(m)}
}

func (b *billboard) Next(last *rounds.Board, sum []int64) *rounds.Board {
	m, p := unflat(slices.Clone(last.Memory), new(memory)), b.post(sum)
	c := &m.Control
	c.model, c.pace, c.Lagrangian.inverse = b.model, billboardPace, b.g.Inverse
	flow, t := b.floats(p.flow), p.read(b.newTally())
	next, news := &rounds.Board{Round: last.Round + 1, Flow: last.Flow}, new(bulletin)
	switch c.obeyed(flow); {
	case c.Orders.Opening:
		c.open(flow, t)
		m.Crowd = slices.Clone(flow)
		if next.Flow = flow; c.Elastic {
			next.Flow = make([]float64, len(flow))
		}
	case m.Recount:
	default:
		if c.judge(flow, t); c.Orders.Keep {
			next.Flow = b.floats(p.candidate)
		}
		if news.Recount = c.Orders.movesFlow(); !news.Recount {
			news.Step = m.advance(flow, b.floats(p.change), b.floats(p.crowd), t)
		}
	}
	c.publish(flow)
	m.Recount, news.Orders, news.Boldness, news.Stiffness = news.Recount, c.Orders, m.Boldness, m.stiffness(flow)
	s, proof := c.sample(), c.proof()
	next.Congestion, next.LowerBound, next.Value, next.Bound = b.g.Congestion(next.Flow), s.LowerBound, s.Value, s.Bound
	next.Price, next.Notice, next.Memory = flat(&proof), flat(news), flat(m)
	next.OwnRule, next.Status = true, c.status()
	return next
}

const (
	// Boldness grows while nearly whole steps are taken.
	mostBoldness, boldnessGrowth, wholeStep = 64, 1.2, 0.9
	// crowdMemory is how much of a link's crowd is still expected a round later.
	crowdMemory = 0.7
	longestWait = 30
)

// advance moves the flow by the best step along the change, and returns that step.
func (m *memory) advance(flow, change, crowd []float64, t *tally) float64 {
	step := m.Control.bestStep(flow, change, t)
	if step >= wholeStep {
		m.Boldness = min(m.Boldness*boldnessGrowth, mostBoldness)
	} else {
		m.Boldness = max(m.Boldness*max(step/wholeStep, 0.5), 1)
	}
	for e := range flow {
		flow[e] = max(0, flow[e]+step*change[e])
		m.Crowd[e] = max(crowd[e], crowd[e]+crowdMemory*(m.Crowd[e]-crowd[e]))
	}
	// The multipliers wait for the flow to follow the prices, but not for ever.
	if c := &m.Control; c.hard() {
		if follows := c.follows(t.sums[sumWaste], c.Lagrangian.imbalance(flow)); follows || c.Round-m.Updated >= longestWait {
			c.tighten(flow, nil, follows)
			m.Updated = c.Round
		}
	}
	return step
}

// bestStep finds by bisection where the cost, less the gain, stops falling.
func (c *control) bestStep(flow, change []float64, t *tally) float64 {
	pricing, base, rise := c.pricing(), c.baseLengths(), t.sums[sumRise:]
	falls := func(step float64) bool {
		// The gain's derivative is the parabola through its three posted values.
		slope := -(rise[0]*(1-step)*(1-2*step) + rise[1]*4*step*(1-step) + rise[2]*step*(2*step-1))
		for e, x := range change {
			if x != 0 {
				price, _ := pricing.price(int32(e), flow[e]+step*x)
				slope += (base[e] + price) * x
			}
		}
		return slope <= 0
	}
	const shortest, halvings = 1e-12, 5
	low := 1.0
	for ; !falls(low); low /= 2 {
		if low < shortest {
			return 0
		}
	}
	for i, width := 0, low/2; i < halvings && low < 1; i, width = i+1, width/2 {
		if falls(low + width) {
			low += width
		}
	}
	return low
}

func (m *memory) stiffness(flow []float64) []float64 {
	c, stiffness := &m.Control, make([]float64, len(flow))
	pricing := c.pricing()
	for e, crowd := range m.Crowd {
		if c.g.Inverse[e] > 0 {
			price, _ := pricing.price(int32(e), flow[e]+crowd/m.Boldness)
			stiffness[e] = max(0, price-c.Price[e])
		}
	}
	return stiffness
}
