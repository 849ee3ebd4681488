// Package rounds defines what a billboard algorithm is: an agent's step and the
// board's step, both pure. One loop here drives them in memory, and the cluster
// drives the same steps over the network.
//
// The types enforce the model. Agents are built from their own commodities and
// read a notice. The board is built without any commodity and reads only sums.
//
// Posts are integers, rounded per commodity, so their sum does not depend on
// order or grouping. That makes a run the same bit for bit on any number of
// processes, and after any crash.
package rounds

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Common is what the board and every agent know from the start.
type Common struct {
	// Network has no demands, and Graph is its flat form.
	Network *network.Instance
	Graph   *graph.Graph
	// Options has its defaults filled in, and no Start or Progress.
	Options option.Options
	// Commodities, at least 1, and TotalDemand are sums over all agents.
	Commodities int
	TotalDemand float64
	// Priorities lists those of the demands in order, if they have more than one.
	// LimitsPaths says that some demand has limits of its own.
	Priorities  []int
	LimitsPaths bool
}

// Plain reports whether the problem is least congestion on any paths.
func (c Common) Plain() bool { return c.Options.Plain() && !c.LimitsPaths }

// CommonOf returns the common knowledge of a problem.
func CommonOf(p *solver.Problem) Common {
	opts := p.Options
	opts.Start, opts.Progress = nil, nil
	return Common{
		Network: p.Instance.SelectDemands(nil), Graph: p.Graph, Options: opts, Commodities: len(p.Commodities), TotalDemand: p.TotalDemand,
		Priorities: p.Priorities(), LimitsPaths: p.Instance.DemandAttrs.LimitsPaths(),
	}
}

// A Board is the whole replicated state of a run after one round. It is plain
// data, and is never changed once returned.
type Board struct {
	// Round counts the method's rounds, from 0 on the first board. It grows by
	// more than 1 where a method skips idle rounds.
	Round int
	// Congestion and Flow describe the real flow that the agents would hand in
	// on this board. On the first board they are 0 and nil.
	Congestion float64
	Flow       []float64
	// LowerBound is the best so far, and the lengths in Price prove it.
	LowerBound float64
	Price      []float64
	// Notice is all that agents read.
	Notice []float64
	// Memory is what the board's step keeps for itself.
	Memory []float64
	// Exhausted is set when the method's own stopping rule ends the run.
	Exhausted bool

	// Shortening is set while the method has met the gap and shortens paths, and
	// Stalled once neither the flow nor the bound improves any more.
	Shortening bool `wire:"1"`
	Stalled    bool `wire:"2"`
	// ProgressRound is the last round that made progress, and ProgressGap its gap.
	ProgressRound int     `wire:"3,optional"`
	ProgressGap   float64 `wire:"4,optional"`

	// OwnRule marks the boards of a problem that is not plain. Status alone then
	// ends the run, Value and Bound are as in [network.Sample], and Price has the
	// proof in a form of the method's own.
	OwnRule bool           `wire:"20"`
	Status  network.Status `wire:"21"`
	Value   float64        `wire:"22"`
	Bound   float64        `wire:"23"`
}

// Sample returns the board's figures, without a time.
func (b *Board) Sample() network.Sample {
	return network.Sample{Round: b.Round, Congestion: b.Congestion, LowerBound: b.LowerBound, Value: b.Value, Bound: b.Bound}
}

// Verdict returns the status with which a run ends on this board, or "".
func (b *Board) Verdict(opts option.Options) network.Status {
	switch {
	case b.Round == 0:
		return ""
	case b.OwnRule && b.Status == "" && opts.MaxRounds > 0 && b.Round >= opts.MaxRounds:
		return network.RoundLimit
	case b.OwnRule:
		return b.Status
	}
	switch status := solver.Verdict(opts, b.Sample()); {
	case status == network.Converged && b.Shortening && (opts.MaxRounds == 0 || b.Round < opts.MaxRounds):
		return ""
	case status != "":
		return status
	case b.Exhausted:
		return network.Exhausted
	case b.Stalled:
		return network.Stalled
	}
	return ""
}

// Advance returns the board that follows b, with its progress marked.
func Advance(method Method, opts option.Options, b *Board, sum []int64) *Board {
	next := method.Next(b, sum)
	if next.OwnRule {
		return next
	}
	mark, patience := solver.Progress{Round: b.ProgressRound, Gap: b.ProgressGap}, solver.Patience
	if mark.Round > 0 {
		// Rounds that a method skips are no wait.
		mark.Round += max(next.Round-b.Round-1, 0)
	}
	if impatient, ok := method.(interface{ Patience() int }); ok {
		patience = impatient.Patience()
	}
	mark = mark.After(next.Round, next.Sample().Gap())
	next.ProgressRound, next.ProgressGap = mark.Round, mark.Gap
	// The least gap there is asks for rounds until something stops them.
	if opts.Gap > math.SmallestNonzeroFloat64 && mark.Stalled(opts, next.Round, patience) {
		next.Stalled = true
	}
	return next
}

// A Method is a billboard algorithm, set up for one network. It holds no state
// of a run, and is safe for concurrent use. It may have a method Patience() int,
// which replaces [solver.Patience].
type Method interface {
	// Width returns the length of a post.
	Width() int
	// First returns the board of round 0. prices is nil, or those of the
	// earlier result that the agents start from.
	First(prices []float64) *Board
	// Next returns the board that follows b, given the sum of all posts made
	// on b. It keeps no reference to sum.
	Next(b *Board, sum []int64) *Board
	// Agents returns one agent for each commodity of a shard. start is nil or
	// has their earlier paths, as in solver.Problem.
	Agents(own []solver.Commodity, start [][]network.Path) Agents
}

// An AttributedMethod is a [Method] whose agents read their demands' attributes.
type AttributedMethod interface {
	Method
	// AgentsWith is Agents with the attributes, which are in the order of own.
	AgentsWith(own []solver.Commodity, attributes network.DemandAttributes, start [][]network.Path) Agents
}

// NewAgents returns the agents of a shard, with their attributes if the method
// reads those.
func NewAgents(method Method, own []solver.Commodity, attributes network.DemandAttributes, start [][]network.Path) Agents {
	if attributed, ok := method.(AttributedMethod); ok {
		return attributed.AgentsWith(own, attributes, start)
	}
	return method.Agents(own, start)
}

// Agents are the agents of one shard. They may share what follows from the
// notice alone, such as a shortest-path tree, and never their flows: a shard
// must post exactly the sum of what its agents would post alone.
//
// One shard is for one goroutine at a time; different shards may run at once.
type Agents interface {
	// Step lets every agent act on a notice, and adds their posts to post.
	// It is called once for each board but the last, in order. Posts hold
	// absolute totals, never changes since the last post.
	Step(notice []float64, post []int64)
	// Routes returns each agent's paths, given the notice that follows its
	// last step. They carry its amount in full and add up to that board's Flow.
	// Routes changes nothing, so the run may go on afterwards.
	Routes(notice []float64) [][]network.Path
	// Checkpoint returns the agents' state between two steps. It starts with a
	// version of the method's own.
	Checkpoint() []byte
	// Restore puts new agents for the same commodities into a saved state.
	Restore(checkpoint []byte) error
}
