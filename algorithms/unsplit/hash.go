package unsplit

import (
	"math"
	"math/rand/v2"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
)

// Hashed is the baseline in which routers hash each demand onto one of their
// next hops, without regard to load. A seeded random choice stands for the hash.
type Hashed struct {
	Seed   uint64 `json:"seed"`
	Trials int    `json:"trials"`
	// The congestion over the trials.
	Mean  float64 `json:"mean"`
	Best  float64 `json:"best"`
	Worst float64 `json:"worst"`
}

const hashTrials = 20

// hashed returns the baseline, and the paths of its first trial.
func hashed(table *spf.Table, demands int, seed uint64) (Hashed, [][]int32) {
	g, paths := table.Graph, make([][]int32, demands)
	h := Hashed{Seed: seed, Trials: hashTrials, Best: math.Inf(1)}
	firstHop, flow := make([]int, g.Nodes), make([]float64, g.Links)
	for trial := range h.Trials {
		random := rand.NewPCG(seed, uint64(trial))
		clear(flow)
		for _, t := range table.Targets {
			for k := 0; k < len(t.Steps); k += int(t.Steps[k].Fan) {
				firstHop[g.From[t.Steps[k].Link]] = k
			}
			for _, source := range t.Sources {
				for v := source.Node; v != t.Node; {
					hops := t.Steps[firstHop[v]:]
					e := hops[0].Link
					if hops[0].Fan > 1 {
						e = hops[random.Uint64()%uint64(hops[0].Fan)].Link
					}
					if flow[e] += source.Amount; trial == 0 {
						paths[source.Demand] = append(paths[source.Demand], e)
					}
					v = g.To[e]
				}
			}
		}
		congestion := g.Congestion(flow)
		h.Mean, h.Best, h.Worst = h.Mean+congestion/hashTrials, min(h.Best, congestion), max(h.Worst, congestion)
	}
	return h, paths
}
