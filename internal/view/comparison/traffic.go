package comparison

import (
	"context"
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Traffic is what a round of a distributed method sends if every agent is a machine
// of its own. It does not depend on the processes that ran it.
type Traffic struct {
	Messages int64 `json:"messages"`
	Bytes    int64 `json:"bytes"`
}

// Posts differ by agent and by round. Their mean size is taken over so many of each.
const sampledAgents, sampledRounds = 64, 100

const floatBytes = 8

// trafficOf returns nil for a method that is not distributed, or if ctx ends first.
func trafficOf(ctx context.Context, in *network.Instance, opts option.Options, played int) *Traffic {
	entry, err := registry.Find(opts.Algorithm)
	if err != nil || played == 0 || entry.Method == nil && entry.Family != registry.NodeLocalFamily {
		return nil
	}
	p, err := solver.NewProblem(in, opts)
	if err != nil || len(p.Commodities) == 0 {
		return nil
	}
	if entry.Method == nil {
		return trafficOnLinks(p)
	}
	var traffic *Traffic
	if method, err := entry.Method(rounds.CommonOf(p)); err == nil {
		_ = rounds.Catch(func() { traffic = trafficOnBillboard(ctx, method, p, played) }) // the row stands without
	}
	return traffic
}

// trafficOnLinks counts the heights of the queues at each link's head, which go to
// its tail, and the flows that go back.
func trafficOnLinks(p *solver.Problem) *Traffic {
	var t Traffic
	for e := range p.Graph.Links {
		if p.Graph.Usable(e) {
			t.Messages += 2
		}
	}
	t.Bytes = t.Messages * floatBytes * int64(len(p.Commodities))
	return &t
}

// trafficOnBillboard counts a notice to every agent, and a post from each. It plays
// the first rounds again, with a lone copy of some agents beside the real ones.
func trafficOnBillboard(ctx context.Context, method rounds.Method, p *solver.Problem, played int) *Traffic {
	k := len(p.Commodities)
	lone := make([]rounds.Agents, min(k, sampledAgents))
	for i := range lone {
		own := (2*i + 1) * k / (2 * len(lone))
		lone[i] = rounds.AgentsOf(method, p, solver.Span{Lo: own, Hi: own + 1})
	}
	run, post := rounds.NewLocal(method, p, rounds.LocalShards(p)), make([]int64, method.Width())
	var encoded []byte
	var bytes, posts, notice int
	for ; run.Board.Round < played && posts < sampledRounds*len(lone); run.Step() {
		// A stale agent reads one board too, though a notice holds all that it may draw.
		if run.Board.Round <= 1 || p.Options.Stale == 0 {
			notice = floatBytes * len(run.Board.Notice)
		}
		for _, agent := range lone {
			if ctx.Err() != nil {
				return nil
			}
			clear(post)
			agent.Step(run.Board.Notice, post)
			encoded = wire.AppendSum(encoded[:0], post)
			bytes, posts = bytes+notice+len(encoded), posts+1
		}
	}
	return &Traffic{Messages: 2 * int64(k), Bytes: int64(math.Round(float64(k) * float64(bytes) / float64(posts)))}
}
