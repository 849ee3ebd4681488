package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/recheck"
	"github.com/mcfboard/mcfboard/network"
)

// VerifySplits is [Verify] for a plan that must lead from some routes to others.
func VerifySplits(ctx context.Context, in *network.Instance, r *network.Result, from, to Routes) error {
	a, err := audited(ctx, in, r)
	if err != nil {
		return err
	} else if a.By != Splits {
		return fmt.Errorf("the plan changes %s, not split ratios", a.By)
	}
	c := newShareAudit(a)
	for end, routes := range []Routes{from, to} {
		if routes, err = routes.normalized(in); err != nil {
			return err
		}
		for i, paths := range routes {
			stated := c.crossing(i, c.ends[end])
			for _, path := range paths {
				for _, e := range path.Links {
					stated[e] -= path.Flow
				}
			}
			if slices.ContainsFunc(slices.Collect(maps.Values(stated)), func(left float64) bool { return math.Abs(left) > network.Tolerance }) {
				return fmt.Errorf("the plan %s with other routes for %s", []string{"starts", "ends"}[end], c.labels.demands[i])
			}
		}
	}
	return nil
}

// A shareAudit follows the share of every tunnel.
type shareAudit struct {
	*audit
	labels labeler
	// of lists each demand's tunnels.
	of [][]int
	// ends has the old shares and the new.
	ends [2][]float64
}

// newShareAudit requires that every tunnel has a demand.
func newShareAudit(a *audit) *shareAudit {
	c := &shareAudit{audit: a, labels: newLabeler(a.in), of: make([][]int, len(a.in.Demands))}
	for k, t := range a.Proof.Tunnels {
		c.of[t.Demand], c.ends[0], c.ends[1] = append(c.of[t.Demand], k), append(c.ends[0], t.Old), append(c.ends[1], t.New)
	}
	return c
}

func (a *audit) replaySplits(ctx context.Context) error {
	for k, t := range a.Proof.Tunnels {
		if t.Demand < 0 || t.Demand >= len(a.in.Demands) {
			return fmt.Errorf("tunnel %d is for no demand", k+1)
		} else if err := checkRoute(a.in, a.in.Demands[t.Demand], network.Path{Links: t.Links}); err != nil {
			return fmt.Errorf("tunnel %d %w", k+1, err)
		}
	}
	if a.Limit == 0 || a.Proof.OldWeights != nil {
		return errors.New("a plan of split ratios has a limit, and no weights")
	}
	c := newShareAudit(a)
	before, errOld := c.worstLoads(c.ends[0], c.ends[0])
	after, errNew := c.worstLoads(c.ends[1], c.ends[1])
	if err := cmp.Or(errOld, errNew); err != nil {
		return err
	}
	atOnce, _ := c.worstLoads(c.ends[0], c.ends[1]) // both have passed
	share := c.ends[0]
	err := cmp.Or(
		a.checkEnds(before, after),
		recheck.Equal("the bound", a.Bound, max(a.OldCongestion, a.NewCongestion)),
		recheck.Equal("the peak of one step", a.OneStepPeak, recheck.Congestion(a.in, atOnce)),
		a.eachStep(ctx, func(actions []Action) ([]float64, error) {
			last, err := share, error(nil)
			if share, err = c.apply(last, actions); err != nil {
				return nil, err
			}
			return c.worstLoads(last, share)
		}),
	)
	switch {
	case err != nil:
		return err
	case Status(a.r.Status) == Feasible && !slices.Equal(share, c.ends[1]):
		return errors.New("the last step does not end at the new shares")
	case len(a.Blocked) == 0:
		return nil
	case a.Proof.Backward:
		return c.checkDeadlock(ctx, after, c.ends[1], c.ends[0])
	}
	return c.checkDeadlock(ctx, before, c.ends[0], c.ends[1])
}

func (c *shareAudit) apply(share []float64, actions []Action) ([]float64, error) {
	next := slices.Clone(share)
	for _, action := range actions {
		k := action.Tunnel - 1
		if k < 0 || k >= len(share) || next[k] != share[k] {
			return nil, fmt.Errorf("tunnel %d does not exist, or is set twice", action.Tunnel)
		}
		want := c.labels.share(action.Step, k, c.Proof.Tunnels[k])
		if want.Old, want.New = share[k], action.New; action != want || action.New == action.Old {
			return nil, fmt.Errorf("the action %+v does not change tunnel %d, which is %s at a share of %v", action, k+1, want.Path, share[k])
		}
		next[k] = action.New
	}
	return next, nil
}

// crossing returns the share of demand i on each link.
func (c *shareAudit) crossing(i int, share []float64) map[int32]float64 {
	on := map[int32]float64{}
	for _, k := range c.of[i] {
		for _, e := range c.Proof.Tunnels[k].Links {
			on[e] += share[k]
		}
	}
	return on
}

// worstLoads returns each link's load if every demand has whichever of two sets of
// shares loads it more. It checks that the second routes every demand in full.
func (c *shareAudit) worstLoads(last, next []float64) ([]float64, error) {
	load := make([]float64, len(c.in.Links))
	for i, demand := range c.in.Demands {
		var sum float64
		for _, k := range c.of[i] {
			if sum += next[k]; next[k] < 0 {
				return nil, fmt.Errorf("tunnel %d has a share of %v", k+1, next[k])
			}
		}
		if !recheck.Near(sum, 1) {
			return nil, fmt.Errorf("the shares of %s sum to %v", c.labels.demands[i], sum)
		}
		other := c.crossing(i, last)
		for e, share := range c.crossing(i, next) {
			load[e] += demand.Amount * max(share, other[e])
		}
	}
	return load, nil
}

// checkDeadlock requires the blocked links to be full under some shares, with no way
// for a demand to leave one, and with other traffic at the other end.
func (c *shareAudit) checkDeadlock(ctx context.Context, load, share, other []float64) error {
	blocked := map[int32]bool{}
	for _, b := range c.Blocked {
		e := b.Link
		if e < 0 || e >= len(load) || blocked[int32(e)] || b.Name != c.in.LinkName(e) || load[e] < c.Limit*c.in.Links[e].Capacity*(1-network.Tolerance) {
			return fmt.Errorf("link %d (%s) is listed twice, or is not full", e, b.Name)
		}
		blocked[int32(e)] = true
	}
	mustChange := false
	for i, demand := range c.in.Demands {
		on, wanted := c.crossing(i, share), c.crossing(i, other)
		for _, e := range slices.Sorted(maps.Keys(on)) {
			if !blocked[e] {
				continue
			} else if err := ctx.Err(); err != nil {
				return err
			} else if on[e] > 0 && c.canLeave(demand, e, on, blocked) {
				return fmt.Errorf("%s can leave %s, so that link is not blocked", c.labels.demands[i], c.in.LinkName(int(e)))
			}
			mustChange = mustChange || math.Abs(on[e]-wanted[e])*demand.Amount > realChange*c.Limit*c.in.Links[e].Capacity
		}
	}
	if !mustChange {
		return errors.New("the blocked links carry the same traffic at both ends")
	}
	return nil
}

// canLeave reports whether the demand's residual network, without the blocked links,
// has a path from one end of a link to the other.
func (c *shareAudit) canLeave(demand network.Demand, e int32, on map[int32]float64, blocked map[int32]bool) bool {
	reached := make([]bool, len(c.in.Nodes))
	reached[c.in.Links[e].From] = true
	for grown := true; grown; {
		grown = false
		for f, link := range c.in.Links {
			switch {
			case reached[link.From] == reached[link.To]:
			case reached[link.To] && on[int32(f)] > 0,
				reached[link.From] && link.Capacity > 0 && !blocked[int32(f)] && (link.To == demand.To || !c.in.Nodes[link.To].NoTransit):
				reached[link.From], reached[link.To], grown = true, true, true
			}
		}
	}
	return reached[c.in.Links[e].To]
}
