package migrate_test

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
)

// An oracle applies the paper's definitions by brute force. A state is the set
// of updates that have landed, one bit each.
type oracle struct {
	p       *migrate.Problem
	factor  float64
	updates []migrate.Update
	// For each flow and node: the old link, the new link and the update's bit.
	oldLink, newLink, bit [][]int
}

func newOracle(p *migrate.Problem, headroom float64) *oracle {
	o := &oracle{p: p, factor: 1 + headroom}
	rules := func(path []int32) []int {
		next := slices.Repeat([]int{-1}, len(p.Nodes))
		for _, e := range path {
			next[p.Links[e].From] = int(e)
		}
		return next
	}
	for _, flow := range p.Flows {
		oldLink, newLink, bit := rules(flow.Old), rules(flow.New), make([]int, len(p.Nodes))
		for v, node := range p.Nodes {
			if oldLink[v] != newLink[v] {
				bit[v] = 1 << len(o.updates)
				o.updates = append(o.updates, migrate.Update{Flow: flow.ID, Node: node.ID})
			}
		}
		o.oldLink, o.newLink, o.bit = append(o.oldLink, oldLink), append(o.newLink, newLink), append(o.bit, bit)
	}
	return o
}

func (o *oracle) all() int { return 1<<len(o.updates) - 1 }

func (o *oracle) set(updates []migrate.Update) (state int) {
	for _, update := range updates {
		state |= 1 << slices.Index(o.updates, update)
	}
	return state
}

// utilization forwards every flow hop by hop, and returns the highest load over
// capacity and whether the state is safe.
func (o *oracle) utilization(state int) (peak float64, safe bool) {
	var load [256]float64
	for f, flow := range o.p.Flows {
		v, target := o.p.Links[flow.Old[0]].From, o.p.Links[flow.Old[len(flow.Old)-1]].To
		for hops := 0; v != target; hops++ {
			e := o.oldLink[f][v]
			if state&o.bit[f][v] != 0 {
				e = o.newLink[f][v]
			}
			if e < 0 || hops > len(o.p.Nodes) {
				return 0, false
			}
			load[e] += flow.Amount
			peak, v = max(peak, load[e]/o.p.Links[e].Capacity), o.p.Links[e].To
		}
	}
	return peak, peak <= o.factor*(1+1e-9)
}

func (o *oracle) safe(state int) bool {
	_, safe := o.utilization(state)
	return safe
}

// feasible searches all orders of single updates.
func (o *oracle) feasible() bool {
	seen := make([]bool, o.all()+1)
	var reach func(state int) bool
	reach = func(state int) bool {
		if seen[state] {
			return false
		}
		if seen[state] = true; !o.safe(state) {
			return false
		}
		for i := range o.updates {
			if reach(state | 1<<i) {
				return true
			}
		}
		return state == o.all()
	}
	return reach(0)
}

// fewestRounds searches breadth first over all safe rounds, or returns -1.
func (o *oracle) fewestRounds() int {
	safe, roundSafe := make([]bool, o.all()+1), make([]bool, o.all()+1)
	for state := range safe {
		safe[state] = o.safe(state)
	}
	distance := slices.Repeat([]int{-1}, o.all()+1)
	distance[0] = 0
	for queue := []int{0}; len(queue) > 0 && safe[0]; queue = queue[1:] {
		state, left := queue[0], o.all()&^queue[0]
		roundSafe[0] = true
		// Subsets of left come in increasing order, so each after its own subsets.
		for round := -left & left; round != 0; round = (round - left) & left {
			roundSafe[round] = safe[state|round]
			for rest := round; rest != 0 && roundSafe[round]; rest &= rest - 1 {
				roundSafe[round] = roundSafe[round&^(rest&-rest)]
			}
			if roundSafe[round] && distance[state|round] < 0 {
				distance[state|round] = distance[state] + 1
				queue = append(queue, state|round)
			}
		}
	}
	return distance[o.all()]
}

// firstUnsafeRound tries every subset of every round. It returns 0 and the peak
// utilization if all are safe.
func (o *oracle) firstUnsafeRound(rounds [][]migrate.Update) (round int, peak float64) {
	state := 0
	peak, _ = o.utilization(0)
	for r, updates := range rounds {
		set := o.set(updates)
		for subset := set; subset != 0; subset = (subset - 1) & set {
			utilization, safe := o.utilization(state | subset)
			if !safe {
				return r + 1, 0
			}
			peak = max(peak, utilization)
		}
		state |= set
	}
	return 0, peak
}
