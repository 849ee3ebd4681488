// Package unsplit gives each demand a single path.
//
// Its core is Equilibrium-Algo of Chiesa, Kindler and Schapira, "Traffic
// Engineering with Equal-Cost-MultiPath: An Algorithmic Perspective", §V. On the
// shortest paths of a three-stage folded Clos network that is within 5 times the
// best single paths, and within 4 times if all demands are equal. The paper
// leaves open which path a demand moves to; here it is the one that loads busy
// links least. Utilizations within 1e-12 of each other count as equal.
package unsplit

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "unsplit"

// Options steer [Route]. A time limit comes from the context.
type Options struct {
	// Weights, unless nil, has one weight per link. Equilibrium-Algo then runs
	// alone, on the shortest paths under them, starting from hashed ECMP.
	Weights []float64
	// Gap ends the search once congestion/lower bound - 1 is at most this. It is
	// 1% if 0.
	Gap float64
	// MaxRounds ends the search after so many rounds; 0 sets no limit.
	MaxRounds int
	Seed      uint64
	// Progress, if set, is called after every round with the best so far.
	Progress func(network.Sample)
	// NoShorten leaves paths as long as the search for least congestion makes them.
	NoShorten bool
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	// Optimum is the congestion of the best freely split flow found. The true
	// optimum lies between Result.LowerBound and it.
	Optimum float64 `json:"optimum"`
	// StartCongestion is that of the rounded optimum, or of hashed ECMP.
	StartCongestion float64 `json:"start_congestion"`
	Reroutes        int64   `json:"reroutes"`
	// Equilibrium says that Equilibrium-Algo has no move left.
	Equilibrium bool `json:"equilibrium"`
	// ShortestPaths says that every path is shortest under the links' Weight.
	// Hashed is set with it.
	ShortestPaths bool    `json:"shortest_paths"`
	Hashed        *Hashed `json:"hashed_ecmp,omitempty"`
}

// patience is how many rounds in a row may fail before the search gives up.
const patience = 300

// Route returns one path per demand. It rounds the free optimum and runs
// Equilibrium-Algo. While the gap is not reached, each further round shakes the
// paths and runs it again, until 300 rounds in a row bring nothing.
//
// The end of ctx is no error, and gives the best paths so far. If it does not
// end the search, the same options give the same paths.
func Route(ctx context.Context, in *network.Instance, opts Options) (*network.Result, error) {
	s := &search{Options: opts, began: time.Now()}
	limits, err := algorithms.Options{Gap: opts.Gap, MaxRounds: opts.MaxRounds, Seed: opts.Seed}.Complete()
	if err != nil {
		return nil, err
	}
	s.Gap, s.Seed = limits.Gap, limits.Seed
	if err := s.prepare(ctx, in); err != nil {
		return nil, err
	}
	status := s.run(ctx)
	if s.shortens() {
		status = s.finish(ctx, status)
	}
	paths := make([][]network.Path, len(s.best))
	for i, links := range s.best {
		paths[i] = []network.Path{{Links: links, Flow: in.Demands[i].Amount}}
	}
	r := network.NewResult(in, paths, s.optimum.Prices(), s.optimum.LowerBound)
	r.Kind, r.Algorithm, r.Status, r.Rounds, r.History = Kind, Kind, status, s.latest.Round, s.history
	for e, weight := range opts.Weights {
		r.Algorithm, r.Links[e].Weight = "equilibrium", weight
	}
	s.details.Optimum, s.details.Reroutes = min(s.optimum.Congestion, r.Congestion), s.reroutes
	r.Seconds = time.Since(s.began).Seconds()
	return r, r.SetExtra(s.details)
}

type search struct {
	Options
	*assignment
	began   time.Time
	optimum *network.Result
	details Details

	best [][]int32
	// latest has the congestion of best.
	latest  network.Sample
	history []network.Sample
}

func (s *search) prepare(ctx context.Context, in *network.Instance) error {
	err := planning.Check(Kind, in)
	var table *spf.Table
	if err == nil && s.Weights != nil {
		table, err = spf.NewTable(in, s.Weights)
	}
	if err != nil {
		return err
	}
	optimum := planning.Optimum
	if s.shortens() {
		optimum = planning.ShortOptimum
	}
	if s.optimum, err = optimum(ctx, in, s.Gap); err != nil {
		return err
	}
	if table == nil {
		g := graph.New(in)
		s.assignment = newAssignment(g, in.Demands, round(g, s.optimum))
	} else {
		baseline, paths := hashed(table, len(in.Demands), s.Seed)
		s.assignment, s.details = newAssignment(table.Graph, in.Demands, paths), Details{ShortestPaths: true, Hashed: &baseline}
		s.allowed = make([][]spf.Step, len(in.Nodes))
		for _, t := range table.Targets {
			s.allowed[t.Node] = t.Steps
		}
	}
	s.details.StartCongestion = s.congestion()
	return nil
}

func (s *search) run(ctx context.Context) network.Status {
	random := rand.New(rand.NewPCG(s.Seed, 0))
	for failures := 0; ; s.shake(ctx, random) {
		settled := s.equilibrium(ctx)
		switch congestion := s.congestion(); {
		case s.best == nil || congestion < s.latest.Congestion*(1-1e-9):
			s.best, s.latest.Congestion, s.details.Equilibrium, failures = slices.Clone(s.paths), congestion, settled, 0
		case congestion > s.latest.Congestion*1.02:
			s.reset(s.best)
			fallthrough
		default:
			failures++
		}
		s.report()
		switch {
		case planning.Stopped(ctx) == network.Interrupted:
			return network.Interrupted
		case s.latest.Gap() <= s.Gap:
			return network.Converged
		case ctx.Err() != nil:
			return network.TimedOut
		case s.Weights != nil || failures >= patience:
			return network.Exhausted
		case s.latest.Round == s.MaxRounds:
			return network.RoundLimit
		}
	}
}

func (s *search) shortens() bool { return s.Weights == nil && !s.NoShorten }

// lastMoment is how long paths are still shortened after the time limit.
const lastMoment = 500 * time.Millisecond

// finish shortens the best paths, as a part of the last round, and returns the
// status after that.
func (s *search) finish(ctx context.Context, status network.Status) network.Status {
	if status == network.TimedOut {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), lastMoment)
		defer cancel()
	}
	if ctx.Err() != nil {
		return status
	}
	s.reset(s.best)
	s.shorten(ctx)
	s.details.Equilibrium = s.equilibrium(ctx)
	s.best, s.latest.Congestion = s.paths, min(s.congestion(), s.latest.Congestion)
	s.history[len(s.history)-1] = s.latest
	if s.latest.Gap() <= s.Gap {
		return network.Converged
	}
	return status
}

func (s *search) report() {
	s.latest.Round++
	s.latest.Seconds, s.latest.LowerBound = time.Since(s.began).Seconds(), s.optimum.LowerBound
	s.history = planning.Record(s.history, s.latest)
	if s.Progress != nil {
		s.Progress(s.latest)
	}
}
