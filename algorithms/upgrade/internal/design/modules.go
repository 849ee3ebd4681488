package design

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A moduleSearch looks for whole modules by Benders' decomposition. A pool of
// inequalities stands in for the scenarios. It proposes purchases, and those that
// cannot be routed add to it. Its linear relaxation gives the bound.
type moduleSearch struct {
	*solver
	pool   *pool
	random *rand.Rand
	// count is how many modules of each item the best solution has.
	count []float64
	// order lists the scenarios, those that last failed a test first.
	order []*routing
	// rejected holds the proposals that were tested in vain.
	rejected map[string]bool
}

const (
	// The search for a bound, and that for modules, may each settle so many
	// nodes, or as many as the fractional solution took times the factor.
	leastWork, workFactor = 20_000_000, 2
	// The search ends after so many proposals in a row without a saving.
	patience = 1500
	// mostCuttingRounds limits how often the relaxation is solved and cut off.
	mostCuttingRounds = 25
)

func (s *solver) solveModular(ctx context.Context) {
	amounts := s.relax(ctx)
	m := &moduleSearch{
		solver: s, pool: newPool(s), random: rand.New(rand.NewPCG(s.Seed, 0)),
		order: slices.Clone(s.routings), rejected: map[string]bool{},
	}
	m.count = m.inModules(s.needed())
	if m.done(ctx) {
		return
	}
	budget := max(leastWork, workFactor*s.work())
	for _, q := range s.best.Proof {
		m.pool.add(q)
	}
	m.cutOff(ctx, m.inModules(amounts), false)
	m.dropSpare(ctx, m.inModules(amounts), s.work()+budget)
	m.tighten(ctx, s.work()+budget/2)
	m.exchange(ctx, s.work()+budget)
	m.tighten(ctx, s.work()+budget/2)
}

// relax solves for any amounts, and leaves those flows in place. The best
// solution is then theirs, rounded up.
func (s *solver) relax(ctx context.Context) []float64 {
	module, progress := s.Module, s.Progress
	s.Module, s.Progress = 0, nil
	s.best.Cost = s.cost(s.needed())
	s.solveFractional(ctx, max(s.Gap/2, 1e-4))
	for i, r := range s.routings {
		r.flows = slices.Clone(s.best.Flows[i])
		r.sum()
	}
	amounts := s.needed()
	s.Module, s.Progress = module, progress
	s.best.Cost, s.best.Bound = s.cost(s.needed()), s.roundUp(s.best.Bound)
	s.report()
	return amounts
}

func (m *moduleSearch) inModules(amounts []float64) []float64 {
	count := make([]float64, len(amounts))
	for i, amount := range amounts {
		if count[i] = amount / m.Module; math.Abs(count[i]-math.Round(count[i])) < 1e-9 {
			count[i] = math.Round(count[i])
		}
	}
	return count
}

func (m *moduleSearch) done(ctx context.Context) bool { return m.best.Within(m.Gap) || m.stopped(ctx) }

// tighten raises the bound by cutting planes, until the work reaches a limit.
func (m *moduleSearch) tighten(ctx context.Context, limit int64) {
	for range mostCuttingRounds {
		if m.done(ctx) {
			return
		}
		count, proof := m.pool.relaxation(ctx)
		m.keepProof(proof)
		m.best.Rounds++
		m.report()
		if count == nil || m.work() >= limit || m.done(ctx) || !m.cutOff(ctx, count, true) {
			return
		}
	}
}

// cutOff adds inequalities that some numbers of modules violate, and reports
// whether it found any. With refit it first tries to route within them.
func (m *moduleSearch) cutOff(ctx context.Context, count []float64, refit bool) (found bool) {
	capacity, cuts := m.capacityWith(count), make([][]Inequality, len(m.routings))
	m.each(ctx, func(w *workspace, r *routing) {
		if refit {
			_, cuts[r.index] = w.fit(ctx, r, capacity, cuttingPasses)
		}
		cuts[r.index] = append(cuts[r.index], w.violatedCuts(r, capacity)...)
	})
	for _, q := range slices.Concat(cuts...) {
		found = m.pool.add(q) || found
	}
	return found
}

func (m *moduleSearch) capacityWith(count []float64) []float64 {
	capacity := slices.Repeat([]float64{math.Inf(1)}, len(m.Capacity))
	for e, i := range m.itemOf {
		if i >= 0 {
			capacity[e] = m.Capacity[e] + count[i]*m.Module
		}
	}
	return capacity
}

// dropSpare tries to do without each module in turn, first those of which the
// fractional solution uses least for their price.
func (m *moduleSearch) dropSpare(ctx context.Context, fractional []float64, limit int64) {
	items := m.random.Perm(len(m.Items))
	spare := func(i int) float64 { return (m.count[i] - fractional[i]) * m.Items[i].Price }
	slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(spare(b), spare(a)) })
	for _, i := range items {
		for m.count[i] > 0 && m.work() < limit && !m.done(ctx) {
			fewer := slices.Clone(m.count)
			if fewer[i]--; !m.pool.allows(fewer) || !m.test(ctx, fewer) {
				break
			}
		}
	}
}

// exchange tests the cheaper neighbours that the pool allows. It walks among
// those that cost as much as the best or a little more, to leave a local optimum.
func (m *moduleSearch) exchange(ctx context.Context, limit int64) {
	at := m.count
	for idle := 0; idle < patience && m.work() < limit && !m.done(ctx); idle++ {
		next := m.pool.neighbour(at, m.random)
		m.workers[0].work += m.pool.takeWork()
		cost := m.cost(next) * m.Module
		if cost < m.best.Cost*(1-1e-9) && !m.rejected[key(next)] {
			if m.test(ctx, next) {
				idle = 0
			}
		}
		if cost <= m.best.Cost*(1+1e-9) || m.random.IntN(20) == 0 {
			at = next
		} else if m.random.IntN(20) == 0 {
			at = m.count
		}
	}
}

// testedTogether is how many scenarios a test routes side by side.
const testedTogether = 4

// test routes every scenario within some numbers of modules, and makes them the
// best solution if it succeeds. If not, the pool learns why.
func (m *moduleSearch) test(ctx context.Context, count []float64) bool {
	m.best.Rounds++
	capacity := m.capacityWith(count)
	crowded := slices.DeleteFunc(slices.Clone(m.order), func(r *routing) bool { return r.fits(capacity) })
	for batch := range slices.Chunk(crowded, testedTogether) {
		fits, cuts := make([]bool, len(batch)), make([][]Inequality, len(batch))
		m.eachOf(ctx, batch, func(w *workspace, i int) {
			if fits[i], cuts[i] = w.fit(ctx, batch[i], capacity, testPasses); !fits[i] {
				cuts[i] = append(cuts[i], w.violatedCuts(batch[i], capacity)...)
			}
		})
		for _, q := range slices.Concat(cuts...) {
			m.pool.add(q)
		}
		if i := slices.Index(fits, false); i >= 0 {
			at := slices.Index(m.order, batch[i])
			m.order = slices.Insert(slices.Delete(m.order, at, at+1), 0, batch[i])
			m.rejected[key(count)] = true
			return false
		}
	}
	m.keepFlows()
	m.count = m.inModules(m.needed())
	m.report()
	return true
}
