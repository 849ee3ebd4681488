package objective

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/network"
)

// allowedPaths knows which paths each demand may take.
type allowedPaths struct {
	in     *network.Instance
	limits Limits
	// hops and delay have each demand's limits, or +Inf. They are nil if no demand has
	// a limit or a list.
	hops, delay []float64
}

func newAllowedPaths(in *network.Instance, limits Limits) (*allowedPaths, error) {
	a := &allowedPaths{in: in, limits: limits}
	if limits.MaxHops == 0 && limits.MaxStretch == 0 && !in.DemandAttrs.LimitsPaths() {
		return a, nil
	}
	leastDelay := make([]float64, len(in.Demands))
	if limits.MaxStretch > 0 {
		if len(in.Delays()) != len(in.Links) {
			return nil, errors.New("the result limits the stretch, but the input has no delays")
		}
		leastDelay = in.Distances(in.Delays())
	}
	orNone := func(limit float64) float64 {
		if limit == 0 {
			return math.Inf(1)
		}
		return limit
	}
	for i := range in.Demands {
		delay := orNone(in.MaxDelay(i))
		if limits.MaxStretch > 0 {
			delay = min(delay, limits.MaxStretch*leastDelay[i])
		}
		a.hops = append(a.hops, min(orNone(float64(limits.MaxHops)), orNone(float64(in.MaxHops(i)))))
		a.delay = append(a.delay, delay*(1+network.Tolerance))
	}
	return a, nil
}

func sumOver(links []int32, values []float64) (sum float64) {
	for _, e := range links {
		sum += values[e]
	}
	return sum
}

// refuse returns why demand i may not take a path, or nil.
func (a *allowedPaths) refuse(i int, links []int32) error {
	switch list := a.in.AdmissiblePaths(i); {
	case a.hops == nil:
	case float64(len(links)) > a.hops[i]:
		return fmt.Errorf("it has %d links, over the limit of %v", len(links), a.hops[i])
	case !math.IsInf(a.delay[i], 1) && sumOver(links, a.in.Delays()) > a.delay[i]:
		return fmt.Errorf("it takes %.9g ms, over the limit of %.9g", sumOver(links, a.in.Delays()), a.delay[i])
	case len(list) > 0 && !slices.ContainsFunc(list, func(listed []int32) bool { return slices.Equal(listed, links) }):
		return errors.New("it is not on the demand's list")
	}
	return nil
}

// verify checks that a result's paths keep to all limits.
func (a *allowedPaths) verify(r *network.Result) error {
	for i, routing := range r.Demands {
		if most := a.limits.MaxPaths; most > 0 && len(routing.Paths) > most {
			return fmt.Errorf("demand %d (%q to %q) has %d paths, over the limit of %d", i, routing.From, routing.To, len(routing.Paths), most)
		}
		rate := Rate(routing)
		for j, path := range routing.Paths {
			err := a.refuse(i, path.Links)
			if path.Flow < a.limits.MinShare*rate*(1-network.Tolerance) {
				err = fmt.Errorf("it carries a share of %v, under the least of %v", path.Flow/rate, a.limits.MinShare)
			}
			if err != nil {
				return fmt.Errorf("demand %d (%q to %q), path %d: %w", i, routing.From, routing.To, j, err)
			}
		}
	}
	return nil
}

// distances returns the length of each demand's shortest allowed path.
func (a *allowedPaths) distances(length []float64) []float64 {
	in := a.in
	if a.hops == nil {
		return in.Distances(length)
	}
	distances := slices.Repeat([]float64{math.Inf(1)}, len(in.Demands))
	out, bySource := make([][]int, len(in.Nodes)), make([][]int, len(in.Nodes))
	for e, link := range in.Links {
		if link.Capacity > 0 {
			out[link.From] = append(out[link.From], e)
		}
	}
	for i, demand := range in.Demands {
		if len(in.AdmissiblePaths(i)) == 0 {
			bySource[demand.From] = append(bySource[demand.From], i)
		}
		for _, links := range in.AdmissiblePaths(i) {
			if a.refuse(i, links) == nil && !slices.ContainsFunc(links, func(e int32) bool { return in.Links[e].Capacity == 0 }) {
				distances[i] = min(distances[i], sumOver(links, length))
			}
		}
	}
	parallel.For(parallel.Workers(), len(bySource), func(_, source int) {
		if len(bySource[source]) > 0 {
			a.walk(source, bySource[source], out, length, distances)
		}
	})
	return distances
}

// A walk is a way from the source to a node.
type walk struct {
	node          int
	length, delay float64
	// beaten says that another of as many links is no longer and no slower.
	beaten bool
	hops   float64
}

// walk fills in the distances of one source's demands, by Bellman and Ford's
// method. Round h extends the walks of h-1 links, and keeps each new one unless an
// earlier one to its node is no longer and no slower.
func (a *allowedPaths) walk(source int, demands []int, out [][]int, length, distances []float64) {
	in := a.in
	var mostHops, mostDelay float64
	delay, ending := make([]float64, len(in.Links)), make([][]int, len(in.Nodes))
	for _, i := range demands {
		mostHops, mostDelay = max(mostHops, a.hops[i]), max(mostDelay, a.delay[i])
		if ending[in.Demands[i].To] = append(ending[in.Demands[i].To], i); !math.IsInf(a.delay[i], 1) {
			delay = in.Delays()
		}
	}
	best := make([][]*walk, len(in.Nodes))
	best[source] = []*walk{{node: source}}
	for round, hops := slices.Clone(best[source]), 1.0; len(round) > 0 && hops <= mostHops; hops++ {
		var next []*walk
		for _, w := range round {
			if w.beaten || w.node != source && in.Nodes[w.node].NoTransit {
				continue
			}
			for _, e := range out[w.node] {
				longer := walk{node: in.Links[e].To, length: w.length + length[e], delay: w.delay + delay[e], hops: hops}
				if longer.delay > mostDelay || slices.ContainsFunc(best[longer.node], func(old *walk) bool { return old.beats(&longer) }) {
					continue
				}
				kept := new(longer)
				best[kept.node], next = append(kept.displace(best[kept.node]), kept), append(next, kept)
				for _, i := range ending[kept.node] {
					if hops <= a.hops[i] && kept.delay <= a.delay[i] {
						distances[i] = min(distances[i], kept.length)
					}
				}
			}
		}
		round = next
	}
}

func (w *walk) beats(other *walk) bool { return w.length <= other.length && w.delay <= other.delay }

// displace returns the walks that w does not beat. One of fewer links must still
// be extended.
func (w *walk) displace(walks []*walk) []*walk {
	return slices.DeleteFunc(walks, func(old *walk) bool {
		old.beaten = w.beats(old) && old.hops == w.hops
		return w.beats(old)
	})
}
