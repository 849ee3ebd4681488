package queues

import (
	"math"

	"github.com/mcfboard/mcfboard/internal/solve/methods/descent"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// shareOf returns the share of the difference between its queues that a link with
// room to spare sends. As printed it levels them; tuned, it nearly swaps them.
func shareOf(p *solver.Problem) float64 {
	if isPaper(p) {
		return 0.5
	}
	return 0.95
}

// squares is the potential (8.1), with the momentum β of (8.4).
type squares struct {
	momentum, share float64
	// sensitivity is the inverse of the weight of each commodity's squares: the square
	// of its demand as printed, and tuned the demand itself. Tuned, small and large
	// demands so need queues of as many rounds to avoid a full link.
	sensitivity []float64
}

func newSquares(p *solver.Problem, momentum float64) *squares {
	q := &squares{momentum, shareOf(p), make([]float64, len(p.Commodities))}
	for i, c := range p.Commodities {
		if q.sensitivity[i] = c.Amount; isPaper(p) {
			q.sensitivity[i] *= c.Amount
		}
	}
	return q
}

func (q *squares) requests(requests []request, tail, head, before []float64) []request {
	share, carry := q.momentum*q.share, q.momentum-1
	for i := range tail {
		if flow := share*(tail[i]-head[i]) + carry*before[i]; flow > 0 {
			requests = append(requests, request{commodity: int32(i), flow: flow})
		}
	}
	return requests
}

func (q *squares) weigh(requests []request, _ []float64, _ float64) {
	for j := range requests {
		requests[j].sensitivity = q.sensitivity[requests[j].commodity]
	}
}

func (q *squares) sourceLimit() float64 { return math.Inf(1) }

// exponentials is the potential (8.2): exp(rate·queue/demand), summed over both
// ends of a link. Sending f lowers it at the rate of
//
//	2α·exp(α·mean)·sinh(α·(difference/2 - f)), where α = rate/demand,
//
// and a link sends each commodity until that has fallen to its price.
type exponentials struct {
	commodities []solver.Commodity
	// rate is ε/8L, and top is α·Q, the exponent of a source's full queue.
	rate, top float64
	share     float64
}

func newExponentials(p *solver.Problem) *exponentials {
	x := &exponentials{commodities: p.Commodities, share: shareOf(p), rate: 0.05, top: 100}
	if isPaper(p) {
		// The text leaves Q open. At this height a full queue outweighs all empty ones.
		epsilon := max(p.Options.Epsilon, 1e-30)
		x.rate = epsilon / (8 * float64(descent.MaxHops(p.Graph)))
		x.top = math.Log(2 * float64(p.Graph.Links) * float64(len(p.Commodities)) / epsilon)
	}
	return x
}

func (x *exponentials) requests(requests []request, tail, head, _ []float64) []request {
	for i := range tail {
		if flow := x.share * (tail[i] - head[i]); flow > 0 {
			requests = append(requests, request{commodity: int32(i), flow: flow})
		}
	}
	return requests
}

func (x *exponentials) weigh(requests []request, tail []float64, divisor float64) {
	for j := range requests {
		b := &requests[j]
		b.alpha = x.rate * divisor / x.commodities[b.commodity].Amount
		mean := tail[b.commodity] - b.flow/(2*x.share)
		// A rise of the divisor can leave a queue above the top for a while.
		b.sensitivity = math.Exp(-min(b.alpha*mean, 1.5*x.top)) / (2 * b.alpha * b.alpha)
	}
}

func (x *exponentials) sourceLimit() float64 { return x.top / x.rate }
