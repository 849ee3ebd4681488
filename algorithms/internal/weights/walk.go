package weights

import (
	"context"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// A Walk follows ECMP through changes of weights that its caller chooses. It is
// for one goroutine.
type Walk struct{ s *state }

// NewWalk starts at some weights, which are positive on the usable links.
func NewWalk(g *graph.Graph, demands []spf.Target, weight []int32) Walk {
	w := Walk{newState(g, newTargets(g, demands))}
	w.Reset(weight)
	return w
}

// Reset routes afresh, which also clears the rounding that changes have summed.
func (w Walk) Reset(weight []int32) { w.s.reset(context.Background(), weight) }

// Set changes the weight of a link.
func (w Walk) Set(e, weight int32) {
	w.s.set(e, weight)
	w.s.commit()
}

// Try shows the flows under one changed weight to look, and takes the change back.
func (w Walk) Try(e, weight int32, look func(flow []float64)) {
	w.s.set(e, weight)
	look(w.s.flow)
	w.s.undo()
}

// Flows returns the flow on each link, until the next change.
func (w Walk) Flows() []float64 { return w.s.flow }
