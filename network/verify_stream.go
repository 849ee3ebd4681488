package network

import (
	"cmp"
	"context"

	"github.com/mcfboard/mcfboard/internal/base/spool"
)

// VerifyStream is [Verify] for a least-congestion result that need not fit in memory.
func VerifyStream(ctx context.Context, in *Stream, result *ResultStream) error {
	net, r := in.net, result.Summary
	routings, _ := result.Len()
	if err := in.Validate(ctx); err != nil {
		return err
	} else if err := verifyLinks(net, in.count, r, routings); err != nil {
		return err
	}
	// due has the routings from the next demand's on, as far as they have been read.
	paths, due := newPathCheck(net), r.Demands
	var held routingBlock
	if err := in.Each(ctx, func(block *Instance, first int) error {
		for k, demand := range block.Demands {
			i := first + k
			if len(due) == 0 {
				if err := result.read(i/spool.Block, &held); err != nil {
					return err
				}
				due = held.routings
			}
			if err := verifyEnds(net, demand, i, due[0]); err != nil {
				return err
			} else if err := paths.add(demand, i, due[0]); err != nil {
				return err
			} else if err := verifyRouted(net, demand, i, due[0]); err != nil {
				return err
			}
			due = due[1:]
		}
		return nil
	}); err != nil {
		return err
	}
	if err := cmp.Or(verifyIDs(net, in.count, r), paths.addUpTo(r)); err != nil {
		return err
	}
	bound, err := in.bound(ctx, r.Prices())
	if err != nil {
		return err
	}
	return verifyFigures(net, r, bound)
}
