package rounds

import (
	"cmp"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// Split cuts the commodities into at most n shards of about equal size. While
// there are enough sources it keeps each one whole, so its tree is grown once.
func Split(p *solver.Problem, n int) []solver.Span { return SplitSources(p.Sources, n) }

// SplitSources is [Split] for a problem's Sources.
func SplitSources(sources []solver.Span, n int) []solver.Span {
	if len(sources) == 0 {
		return nil
	}
	total := sources[len(sources)-1].Hi
	n = min(n, total)
	shards := make([]solver.Span, 0, n)
	if n > len(sources) {
		for i := range n {
			shards = append(shards, solver.Span{Lo: i * total / n, Hi: (i + 1) * total / n})
		}
		return shards
	}
	lo := 0
	for s, source := range sources {
		open, sourcesLeft := n-len(shards), len(sources)-s-1
		if sourcesLeft < open || (source.Hi-lo)*open >= total-lo {
			shards = append(shards, solver.Span{Lo: lo, Hi: source.Hi})
			lo = source.Hi
		}
	}
	return shards
}

// AgentsOf returns the agents of one shard of a problem.
func AgentsOf(method Method, p *solver.Problem, shard solver.Span) Agents {
	var start [][]network.Path
	if p.Start != nil {
		start = p.Start[shard.Lo:shard.Hi]
	}
	return NewAgents(method, p.Commodities[shard.Lo:shard.Hi], p.AttributesOf(shard), start)
}

// A Local is a run in one process, on all cores.
type Local struct {
	// Board is the latest board.
	Board *Board

	method Method
	opts   option.Options
	shards []solver.Span
	agents []Agents
	posts  [][]int64
}

// NewLocal sets up a run at its first board, in at most so many shards.
func NewLocal(method Method, p *solver.Problem, shards int) *Local {
	l := &Local{Board: method.First(p.StartPrices), method: method, opts: p.Options, shards: Split(p, shards)}
	for _, shard := range l.shards {
		l.agents = append(l.agents, AgentsOf(method, p, shard))
	}
	for range min(parallel.Workers(), len(l.shards)) {
		l.posts = append(l.posts, make([]int64, method.Width()))
	}
	return l
}

// Step plays one round. It passes a [Fail] of any shard on to its caller.
func (l *Local) Step() {
	for _, post := range l.posts {
		clear(post)
	}
	failures := make([]error, len(l.agents))
	parallel.For(len(l.posts), len(l.agents), func(worker, s int) {
		failures[s] = Catch(func() { l.agents[s].Step(l.Board.Notice, l.posts[worker]) })
	})
	if err := cmp.Or(failures...); err != nil {
		Fail(err)
	}
	sum := l.posts[0]
	for _, post := range l.posts[1:] {
		for i, x := range post {
			sum[i] += x
		}
	}
	l.Board = Advance(l.method, l.opts, l.Board, sum)
}

// Routes collects every commodity's paths, after at least one round.
func (l *Local) Routes() [][]network.Path {
	routes := make([][]network.Path, l.shards[len(l.shards)-1].Hi)
	parallel.For(parallel.Workers(), len(l.agents), func(_, s int) {
		copy(routes[l.shards[s].Lo:], l.agents[s].Routes(l.Board.Notice))
	})
	return routes
}

// shardsPerWorker leaves enough pieces for the cores to finish a round together.
const shardsPerWorker = 8

// LocalShards returns the number of shards that suits this process.
func LocalShards(p *solver.Problem) int {
	return min(shardsPerWorker*parallel.Workers(), max(len(p.Sources), parallel.Workers()))
}

// Solve plays rounds in memory until the monitor or the method stops them.
func Solve(method Method, p *solver.Problem, m *solver.Monitor) [][]network.Path {
	l := NewLocal(method, p, LocalShards(p))
	for {
		before, began := l.Board.Round, time.Now()
		l.Step()
		m.Offer(l.Board.LowerBound, l.Board.Price)
		m.Record(l.Board.Round-before, l.Board.Congestion)
		status := l.Board.Verdict(p.Options)
		if status == "" && m.Overruns(time.Since(began)) {
			// A round cannot be cut short, since its agents would be out of step.
			status = network.TimedOut
		}
		if status != "" || m.Cancelled() {
			m.End(status)
			return l.Routes()
		}
	}
}
