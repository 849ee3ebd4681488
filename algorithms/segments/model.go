package segments

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/segment"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// A model is a checked input, in the form that the search takes.
type model struct {
	// Options has its defaults filled in.
	Options
	*roster
	problem search.Problem
}

// noLimit is a budget that no search can spend, and that sums do not overflow.
const noLimit = math.MaxInt32

func newModel(series []*network.Instance, opts Options) (*model, error) {
	demands, err := newRoster(series)
	if err != nil {
		return nil, err
	}
	if opts, err = opts.complete(series); err != nil {
		return nil, err
	}
	m := &model{Options: opts, roster: demands, problem: search.Problem{Segments: opts.MaxSegments, MaxChanges: orNoLimit(opts.MaxChanges)}}
	present, err := m.routes(m.Present)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(m.addDemands(present), m.addSlots()); err != nil {
		return nil, err
	}
	return m, nil
}

func orNoLimit(limit *int) int {
	if limit == nil {
		return noLimit
	}
	return min(*limit, noLimit)
}

func (o Options) complete(series []*network.Instance) (Options, error) {
	limits, err := option.Options{Gap: cmp.Or(o.Gap, DefaultGap), MaxRounds: o.MaxRounds, Seed: o.Seed}.Complete()
	o.Gap, o.Seed, o.MaxSegments, o.Ranks = limits.Gap, limits.Seed, cmp.Or(o.MaxSegments, DefaultSegments), cmp.Or(o.Ranks, DefaultRanks)
	if o.Weights == nil {
		o.Weights = ecmp.OwnWeights(series[0])
	}
	if o.Periods == nil {
		o.Periods = make([]Period, len(series))
	}
	switch {
	case err != nil:
		return o, err
	case o.MaxSegments < 1 || o.MaxSegments > MostSegments:
		return o, network.Invalidf("--max-segments %d is not between 1 and %d", o.MaxSegments, MostSegments)
	case o.Ranks < AllRanks:
		return o, network.Invalidf("--ranks %d is negative", o.Ranks)
	case o.MaxHops < 0:
		return o, network.Invalidf("--max-hops %d is negative", o.MaxHops)
	case o.MaxStretch != 0 && !(o.MaxStretch >= 1 && o.MaxStretch <= math.MaxFloat64):
		return o, network.Invalidf("--max-stretch %v is below 1 or not finite", o.MaxStretch)
	case o.MaxStretch != 0 && series[0].Delays() == nil:
		return o, network.Invalidf("--max-stretch needs the links' delays, and the input has none")
	case orNoLimit(o.MaxChanges) < 0:
		return o, network.Invalidf("--max-changes %d is negative", *o.MaxChanges)
	}
	return o, checkPeriods(series, o.Periods)
}

func checkPeriods(series []*network.Instance, periods []Period) error {
	if len(periods) != len(series) {
		return network.Invalidf("there are %d slots for %d matrices", len(periods), len(series))
	}
	for t, period := range periods {
		if orNoLimit(period.Budget) < 0 {
			return network.Invalidf("slot %d has the negative budget %d", t, *period.Budget)
		}
		for _, e := range period.Down {
			if e < 0 || e >= len(series[0].Links) {
				return network.Invalidf("slot %d takes down link %d, but there are %d links", t, e, len(series[0].Links))
			}
		}
	}
	return nil
}

func (m *model) addDemands(present map[int]search.Route) error {
	slots := len(m.series)
	amounts, demands := make([]float64, len(m.keys)*slots), make([]search.Demand, len(m.keys))
	for i, k := range m.keys {
		demands[i] = search.Demand{From: int32(k.from), To: int32(k.to), Amounts: amounts[i*slots:][:slots], Limit: segment.NoLimit(), Present: present[i]}
	}
	for t, in := range m.series {
		var least []float64
		if m.MaxStretch > 0 {
			least = in.Distances(m.series[0].Delays())
		}
		for j, i := range m.members[t] {
			d := &demands[i]
			switch {
			case in.AdmissiblePaths(j) != nil:
				return network.Invalidf("%s has a list of admissible paths, which segment routing cannot follow", m.describe(i))
			case in.MaxDelay(j) > 0 && m.series[0].Delays() == nil:
				return network.Invalidf("%s has a max_delay, but the links have no delays", m.describe(i))
			}
			d.Amounts[t] = in.Demands[j].Amount
			if d.Limit = d.Limit.Tightened(m.MaxHops, 0).Tightened(in.MaxHops(j), in.MaxDelay(j)); least != nil {
				d.Limit.Delay = min(d.Limit.Delay, m.MaxStretch*least[j])
			}
		}
	}
	m.problem.Demands = demands
	return nil
}

func (m *model) addSlots() error {
	in := m.series[0]
	metric, err := spf.NewMetric(in, m.Weights)
	if err != nil {
		return err
	}
	g, tables := graph.New(in), map[string]*segment.Table{}
	for _, period := range m.Periods {
		down := make([]bool, g.Links)
		for _, e := range period.Down {
			down[e] = true
		}
		name := fmt.Sprint(slices.Compact(slices.Sorted(slices.Values(period.Down))))
		if tables[name] == nil {
			if tables[name], err = segment.NewTable(g, metric, down, in.Delays()); err != nil {
				return err
			}
		}
		m.problem.Slots = append(m.problem.Slots, search.Slot{Table: tables[name], Budget: orNoLimit(period.Budget)})
	}
	return nil
}

// flows returns the link flows in a slot, under the routes at demand·slots+slot,
// or without waypoints if routes is nil.
func (m *model) flows(routes []search.Route, slot int) []float64 {
	traffic := m.problem.Slots[slot].Table.NewTraffic()
	for _, i := range m.members[slot] {
		var route search.Route
		if routes != nil {
			route = routes[i*len(m.series)+slot]
		}
		d := &m.problem.Demands[i]
		traffic.Add(d.From, route.Waypoints(), d.To, d.Amounts[slot])
	}
	return traffic.Flows()
}

// inSlot names a slot in a message about a series.
func (m *model) inSlot(slot int) string {
	if len(m.series) == 1 {
		return ""
	}
	return fmt.Sprintf(" in slot %d", slot)
}
