package weights

import (
	"context"
	"sync"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// closed is the weight of a link that is down. It exceeds every path's length.
const closed = 1 << 30

// largestState bounds the loads that each core may keep, to 256 MiB.
const largestState = 1 << 25

// Outages gives ECMP's flows with links down. Goroutines may share it.
type Outages struct {
	table *spf.Table
	// weight is nil if the weights are too fine, or the network too large, for
	// incremental evaluation.
	weight  []int32
	targets []target

	mu   sync.Mutex
	idle []*state
}

// NewOutages prepares for outages under a table's weights.
func NewOutages(table *spf.Table) *Outages {
	o := &Outages{table: table}
	if len(table.Targets)*table.Graph.Links <= largestState {
		o.weight, o.targets = table.Metric.Below(closed), newTargets(table.Graph, table.Targets)
	}
	return o
}

// Flows returns the flows once routers have found new shortest paths around the
// links that are down. If that leaves a demand without a path, the caller must
// say so with cuts, and the demand is left out.
func (o *Outages) Flows(down []bool, cuts bool) []float64 {
	if cuts || o.weight == nil {
		return o.table.FlowsWithout(down)
	}
	s := o.borrow()
	for e, isDown := range down {
		if isDown && s.g.Usable(e) {
			s.set(int32(e), closed)
		}
	}
	// A fresh sum is free of what cancellation leaves in the running one.
	flow := make([]float64, s.g.Links)
	for _, t := range s.targets {
		for e, load := range t.load {
			flow[e] += load
		}
	}
	s.undo()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.idle = append(o.idle, s)
	return flow
}

func (o *Outages) borrow() (s *state) {
	o.mu.Lock()
	if n := len(o.idle); n > 0 {
		s, o.idle = o.idle[n-1], o.idle[:n-1]
	}
	o.mu.Unlock()
	if s == nil {
		s = newState(o.table.Graph, o.targets)
		s.reset(context.Background(), o.weight)
	}
	return s
}
