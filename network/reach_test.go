package network_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

// TestUnreachableMatchesClosure compares the search with Warshall's algorithm.
func TestUnreachableMatchesClosure(t *testing.T) {
	const n = 8
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 7))
		in := &network.Instance{Nodes: make([]network.Node, n)}
		var joined [n][n]bool
		for range r.IntN(3 * n) {
			link := network.Link{From: r.IntN(n), To: r.IntN(n), Capacity: float64(r.IntN(5))}
			in.Links = append(in.Links, link)
			joined[link.From][link.To] = joined[link.From][link.To] || link.Capacity > 0
		}
		for via := range n {
			in.Nodes[via].NoTransit = r.Uint64N(4) < seed%5
			for i := range n * n {
				joined[i/n][i%n] = joined[i/n][i%n] || !in.Nodes[via].NoTransit && joined[i/n][via] && joined[via][i%n]
			}
		}
		var want []int
		for i := range r.IntN(2 * n) {
			from := r.IntN(n)
			to := (from + 1 + r.IntN(n-1)) % n
			if in.Demands = append(in.Demands, network.Demand{From: from, To: to, Amount: 1}); !joined[from][to] {
				want = append(want, i)
			}
		}
		if got := in.Unreachable(); !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}
