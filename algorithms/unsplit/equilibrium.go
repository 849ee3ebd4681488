package unsplit

import (
	"context"
	"slices"
)

// equilibrium is Equilibrium-Algo. It reroutes one demand at a time while that
// lowers the highest utilization, or the number of links that have it. It
// reports false if ctx ended before no such demand was left.
func (a *assignment) equilibrium(ctx context.Context) bool {
	for ctx.Err() == nil {
		if !a.reroute(ctx) {
			return ctx.Err() == nil
		}
	}
	return false
}

// reroute makes one reroute operation, if there is any. Of a demand's paths that
// qualify, it takes the one that loads busy links least.
func (a *assignment) reroute(ctx context.Context) bool {
	t := penalty{top: a.congestion(), steepness: 4, ceiling: true, barred: -1}
	atTop := func(e int32) bool { return a.utilization(e) >= t.top*(1-tie) }
	for e := range int32(a.g.Links) {
		if !atTop(e) {
			continue
		}
		on := a.on[e]
		for k := range on {
			// The start moves on, so that the same stuck demands are not tried first.
			i := on[(k+int(a.reroutes)*7919)%len(on)]
			old, amount := a.paths[i], a.demands[i].Amount
			if ctx.Err() != nil {
				return false
			} else if old[slices.IndexFunc(old, atTop)] != e {
				continue
			}
			path := a.cheapest(i, t)
			relieved := 0
			for _, f := range old {
				if path != nil && atTop(f) && !slices.Contains(path, f) && (a.flow[f]-amount)*a.g.Inverse[f] < t.top*(1-tie) {
					relieved++
				}
			}
			for _, f := range path {
				if !slices.Contains(old, f) && (a.flow[f]+amount)*a.g.Inverse[f] >= t.top*(1-tie) {
					relieved--
				}
			}
			if relieved > 0 {
				a.move(i, path)
				return true
			}
		}
	}
	return false
}
