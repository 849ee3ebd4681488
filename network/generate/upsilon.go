package generate

import (
	"fmt"

	"github.com/mcfboard/mcfboard/network"
)

// Upsilon returns Υ_L of §9.2 of Christofi's thesis, whose optimum is 1. Each of
// l commodities has a chain of its own to the common target, and can leave it at
// its j-th node for the j-th of l-1 chains that all share. Every path has l+1 links.
//
// At each node of a commodity's chain the link that leaves it comes first, so a
// search in link order meets the paths in the order that §9.2.1 prescribes.
//
// start is the flow of Lemma 19, with everything on the first shared chain.
func Upsilon(l int) (in *network.Instance, start *network.Result, err error) {
	return upsilon(fmt.Sprintf("upsilon-%d", l), l, false)
}

// UpsilonPrime returns Υ'_L of §10.3.2, whose optimum is 1. It is Υ_L with
// demands of 2, one more link in each shared chain, and a direct link from each
// source to the target.
//
// start is the flow of Theorem 13, with everything on the direct links.
func UpsilonPrime(l int) (in *network.Instance, start *network.Result, err error) {
	return upsilon(fmt.Sprintf("upsilon-prime-%d", l), l, true)
}

func upsilon(name string, l int, prime bool) (*network.Instance, *network.Result, error) {
	if l < 3 {
		return nil, nil, network.Invalidf("L must be at least 3, not %d", l)
	}
	if err := checkSize(name, "links", 2.5*float64(l)*float64(l)); err != nil {
		return nil, nil, err
	}
	last, amount := l, 1.0
	if prime {
		last, amount = l+1, 2
	}
	t := &Topology{}
	target := t.addNode(float64(last+1), 0, "t")
	// entry[p] is v(p,p+1), the first node of shared chain p.
	entry := make([]int, l)
	var top []int32
	for p := 1; p < l; p++ {
		entry[p] = len(t.Nodes)
		for q := p + 1; q <= last; q++ {
			v := t.addNode(float64(q), float64(l-p), "v%d_%d", p, q)
			next := v + 1
			if q == last {
				next = target
			}
			if e := t.addLink(v, next); p == 1 {
				top = append(top, e)
			}
		}
	}
	demands, paths := make([]network.Demand, l), make([][]network.Path, l)
	for i := range l {
		source := t.addNode(0, float64(-1-i), "s%d", i+1)
		demands[i] = network.Demand{From: source, To: target, Amount: amount}
		first := t.addLink(source, source+1)
		t.addOwnChain(i+1, entry, target)
		links := append([]int32{first, first + 1}, top...)
		if prime {
			links = []int32{t.addLink(source, target)}
		}
		paths[i] = []network.Path{{Links: links, Flow: amount}}
	}
	in := t.instance(name, demands)
	return in, startingFlow(in, paths), nil
}

// addOwnChain adds w(i,1) to w(i,L), with the links that leave them.
func (t *Topology) addOwnChain(i int, entry []int, target int) {
	l := len(entry)
	for p := 1; p < l; p++ {
		w := t.addNode(float64(p), float64(-i), "w%d_%d", i, p)
		t.addLink(w, entry[p])
		t.addLink(w, w+1)
	}
	t.addLink(t.addNode(float64(l), float64(-i), "w%d_%d", i, l), target)
}

// startingFlow is a result after no round, which proves no bound.
func startingFlow(in *network.Instance, paths [][]network.Path) *network.Result {
	start := network.NewResult(in, paths, nil, 0)
	start.Algorithm, start.Status = "start", network.RoundLimit
	return start
}
