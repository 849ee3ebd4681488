package testnet

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mcfboard/mcfboard/network"
)

// Optimum returns the least congestion of a tiny instance. It lists every simple
// path and solves the path LP with gonum's simplex method, so it shares nothing
// with the solvers.
func Optimum(t testing.TB, in *network.Instance) float64 {
	t.Helper()
	k, m := len(in.Demands), len(in.Links)
	// Rows: each demand's fractions sum to 1, then each link's load plus slack
	// equals the congestion. Columns: the congestion, the slacks, the paths.
	columns := make([][]float64, 1+m)
	for j := range columns {
		columns[j] = make([]float64, k+m)
	}
	for e := range m {
		columns[0][k+e], columns[1+e][k+e] = -1, 1
	}
	basis, load := []int{0}, make([]float64, m)
	for i, demand := range in.Demands {
		for j, path := range simplePaths(in, []int{demand.From}, nil, demand.To) {
			column := make([]float64, k+m)
			column[i] = 1
			for _, e := range path {
				column[k+e] = demand.Amount / in.Links[e].Capacity
				if j == 0 {
					load[e] += column[k+e]
				}
			}
			if j == 0 {
				basis = append(basis, len(columns))
			}
			columns = append(columns, column)
		}
	}
	for e := range m {
		if e != slices.Index(load, slices.Max(load)) {
			basis = append(basis, 1+e)
		}
	}
	a := mat.NewDense(k+m, len(columns), nil)
	for j, column := range columns {
		a.SetCol(j, column)
	}
	cost, rhs := make([]float64, len(columns)), make([]float64, k+m)
	cost[0] = 1
	for i := range k {
		rhs[i] = 1
	}
	optimum, _, err := lp.Simplex(cost, a, rhs, 1e-11, basis)
	if err != nil {
		t.Fatalf("the reference LP of %s: %v", in.Name, err)
	}
	return optimum
}

// simplePaths returns every way to continue a path to target.
func simplePaths(in *network.Instance, nodes, links []int, target int) [][]int {
	at := nodes[len(nodes)-1]
	if at == target {
		return [][]int{slices.Clone(links)}
	}
	if len(links) > 0 && in.Nodes[at].NoTransit {
		return nil
	}
	var paths [][]int
	for e, link := range in.Links {
		if link.From == at && link.Capacity > 0 && !slices.Contains(nodes, link.To) {
			paths = append(paths, simplePaths(in, append(nodes, link.To), append(links, e), target)...)
		}
	}
	return paths
}
