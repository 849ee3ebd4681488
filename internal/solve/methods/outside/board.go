package outside

import (
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// First has the lengths 1/capacity as its first probe, whose shortest paths are
// the agents' first.
func (a *adapter) First(prices []float64) *rounds.Board {
	plain := a.lengthsOf(a.sharesOf(a.g.Inverse))
	n := notice{probes: [probes][]float64{plain, plain}}
	if shares := a.sharesOf(prices); shares != nil {
		n.probes[1] = a.lengthsOf(shares)
	}
	return &rounds.Board{Price: make([]float64, a.g.Links), Notice: n.encode()}
}

func (a *adapter) Next(b *rounds.Board, sum []int64) *rounds.Board {
	n, total := a.decode(b.Notice), a.split(sum)
	next := &rounds.Board{Round: b.Round + 1, Flow: floats(total.flow, a.flowScale()), LowerBound: b.LowerBound, Price: b.Price}
	next.Congestion = a.g.Congestion(next.Flow)
	for i, probe := range n.probes {
		if bound := total.costs.float(i); bound > next.LowerBound {
			next.LowerBound, next.Price = bound, slices.Clone(probe)
		}
	}
	n.probes = a.nextProbes(next, floats(total.shares, a.shareScale()), n.probes[1])

	shown := method.Board{Round: next.Round, Flow: next.Flow, Congestion: next.Congestion, LowerBound: next.LowerBound}
	if a.announcer != nil {
		shown.Notice = a.announce(shown, n.boards, total.own)
	}
	n.boards = slices.Insert(n.boards[:min(len(n.boards), a.late.Stale)], 0, shown)
	next.Notice = n.encode()
	return next
}

// nextProbes returns the lengths with these shares of the volume, and their
// running mean, which proves more where they swing from round to round.
func (a *adapter) nextProbes(b *rounds.Board, shares, mean []float64) [probes][]float64 {
	const finestGap = 1e-9
	gap := min(1, max(finestGap, b.Sample().Gap()))
	if slices.Max(shares) == 0 {
		for e, inverse := range a.g.Inverse {
			shares[e] = math.Exp(2 / gap * (float64(b.Flow[e]*inverse)/b.Congestion - 1))
		}
	}
	latest, weight := a.lengthsOf(shares), gap/2
	for e := range mean {
		// The conversions keep a processor from fusing the products into the sum.
		mean[e] = float64(weight*latest[e]) + float64((1-weight)*mean[e])
	}
	return [probes][]float64{latest, a.lengthsOf(a.sharesOf(mean))}
}

// sharesOf returns each link's part of Σ capacity·length, or nil if that is 0.
func (a *adapter) sharesOf(length []float64) []float64 {
	var longest float64
	for e, l := range length {
		if a.g.Usable(e) {
			longest = max(longest, l)
		}
	}
	if longest == 0 {
		return nil
	}
	shares := make([]float64, len(length))
	for e, l := range length {
		if a.g.Usable(e) {
			shares[e] = l / longest * a.g.Capacity[e]
		}
	}
	volume := a.usableSum(shares)
	for e := range shares {
		shares[e] /= volume
	}
	return shares
}

// lengthsOf returns the lengths of volume 1 in which links have parts in proportion to shares.
func (a *adapter) lengthsOf(shares []float64) []float64 {
	length, volume := make([]float64, len(shares)), a.usableSum(shares)
	for e, share := range shares {
		if a.g.Usable(e) {
			length[e] = share / volume * a.g.Inverse[e]
		}
	}
	return length
}

func (a *adapter) usableSum(values []float64) (sum float64) {
	for e, x := range values {
		if a.g.Usable(e) {
			sum += x
		}
	}
	return sum
}

func (a *adapter) announce(b method.Board, earlier []method.Board, own wideSums) (notice []float64) {
	if b.Flow = slices.Clone(b.Flow); len(earlier) > 0 {
		b.Notice = slices.Clone(earlier[0].Notice)
	}
	sums := make([]float64, a.sums)
	for i := range sums {
		sums[i] = own.float(i)
	}
	err := protect(func() (err error) {
		if notice, err = a.announcer.Announce(b, sums); err != nil {
			return err
		}
		return checkNumbers("notice", notice, -math.MaxFloat64, math.MaxFloat64)
	})
	if err != nil {
		rounds.Fail(fmt.Errorf("method %s, round %d, on the board: %w", a.name, b.Round, err))
	}
	return notice
}

func floats(units []int64, scale rounds.Scale) []float64 {
	out := make([]float64, len(units))
	for e, n := range units {
		out[e] = scale.Float(n)
	}
	return out
}
