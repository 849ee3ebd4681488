package ecmp

import (
	"math"
	"math/big"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/spf"
	"github.com/mcfboard/mcfboard/network"
)

// MaxWeight is the highest link cost that OSPF allows. The lowest is 1.
const MaxWeight = 65535

// OwnWeights returns the weights that the instance's links have.
func OwnWeights(in *network.Instance) []float64 {
	weights := make([]float64, len(in.Links))
	for e, link := range in.Links {
		weights[e] = link.Weight
	}
	return weights
}

// UnitWeights returns 1 for every link, so that paths have the fewest hops.
func UnitWeights(in *network.Instance) []float64 { return slices.Repeat([]float64{1}, len(in.Links)) }

// InverseCapacityWeights returns reference/capacity for every link, and 1 for a
// link without capacity. The reference is the capacities' least common multiple,
// which makes the weights whole and every tie exact. If that takes more than 15
// digits, it is the largest capacity, and the weights are rounded to a float64.
func InverseCapacityWeights(in *network.Instance) []float64 {
	capacities := &network.Instance{Nodes: in.Nodes}
	var links []int
	var values []float64
	for e, link := range in.Links {
		if link.Capacity > 0 && link.From != link.To {
			links, values, capacities.Links = append(links, e), append(values, link.Capacity), append(capacities.Links, link)
		}
	}
	weights := UnitWeights(in)
	whole, err := spf.Integers(capacities, values)
	if err != nil || len(links) == 0 {
		return weights
	}
	multiple, limit := big.NewInt(1), new(big.Int).Mul(slices.MinFunc(whole, (*big.Int).Cmp), big.NewInt(1e15))
	for _, c := range whole {
		multiple.Mul(multiple, new(big.Int).Quo(c, new(big.Int).GCD(nil, nil, multiple, c)))
		if multiple.Cmp(limit) > 0 {
			multiple = slices.MaxFunc(whole, (*big.Int).Cmp)
			break
		}
	}
	for i, e := range links {
		weights[e], _ = new(big.Rat).SetFrac(multiple, whole[i]).Float64()
	}
	return weights
}

// IntegerWeights returns whole weights between 1 and highest. Weights that are
// so already stay as they are, and others are scaled. exact reports whether the
// ratios, and so the paths, are sure to be the same; if not, they were rounded.
func IntegerWeights(in *network.Instance, weights []float64, highest int) (whole []float64, exact bool) {
	fit := func(w float64) float64 { return min(max(math.Round(w), 1), float64(highest)) }
	whole, exact = make([]float64, len(weights)), true
	var largest float64
	for e, w := range weights {
		whole[e] = fit(w)
		if link := in.Links[e]; link.Capacity > 0 && link.From != link.To {
			exact, largest = exact && whole[e] == w, max(largest, w)
		}
	}
	if exact {
		return whole, true
	}
	ratios, err := spf.Integers(in, weights)
	exact = err == nil && slices.MaxFunc(ratios, (*big.Int).Cmp).Cmp(big.NewInt(int64(highest))) <= 0
	for e, w := range weights {
		if exact {
			whole[e] = fit(float64(ratios[e].Int64()))
		} else if largest > 0 {
			// The room above lets a search still raise the heaviest link.
			whole[e] = fit(w / largest * math.Ceil(float64(highest)/4))
		}
	}
	return whole, exact
}

// Realize returns whole weights under which the given links are exactly the
// shortest paths from their nodes to their sink (Lemma 2.5). The links must form
// a DAG with one sink.
//
// A node's distance becomes the number of links on its longest path to the sink,
// as in the paper. Other links get 1 more than the largest distance, where the
// paper gives them 1 more than the number of links.
func Realize(in *network.Instance, dag []int) ([]float64, error) {
	height, err := heights(in, dag)
	if err != nil {
		return nil, err
	}
	weights := slices.Repeat([]float64{float64(slices.Max(height) + 1)}, len(in.Links))
	for _, e := range dag {
		weights[e] = float64(height[in.Links[e].From] - height[in.Links[e].To])
	}
	return weights, nil
}

// heights returns the length of each node's longest path within the DAG.
func heights(in *network.Instance, dag []int) ([]int, error) {
	into, waiting := make([][]int, len(in.Nodes)), make([]int, len(in.Nodes))
	for _, e := range dag {
		if e < 0 || e >= len(in.Links) {
			return nil, network.Invalidf("there is no link %d", e)
		}
		link := in.Links[e]
		if link.Capacity == 0 {
			return nil, network.Invalidf("the link from %q to %q has no capacity", in.Nodes[link.From].ID, in.Nodes[link.To].ID)
		}
		into[link.To] = append(into[link.To], link.From)
		waiting[link.From]++
	}
	var queue []int
	for v, node := range in.Nodes {
		switch {
		case len(into[v]) == 0:
		case waiting[v] == 0:
			queue = append(queue, v)
		case node.NoTransit:
			return nil, network.Invalidf("the DAG crosses %q, which allows no transit", node.ID)
		}
	}
	if len(dag) == 0 {
		return nil, network.Invalidf("the DAG has no links")
	} else if len(queue) > 1 {
		return nil, network.Invalidf("the DAG must have one sink, but ends at both %q and %q", in.Nodes[queue[0]].ID, in.Nodes[queue[1]].ID)
	}
	height := make([]int, len(in.Nodes))
	for ; len(queue) > 0; queue = queue[1:] {
		for _, u := range into[queue[0]] {
			height[u] = max(height[u], height[queue[0]]+1)
			if waiting[u]--; waiting[u] == 0 {
				queue = append(queue, u)
			}
		}
	}
	if v := slices.IndexFunc(waiting, func(n int) bool { return n > 0 }); v >= 0 {
		return nil, network.Invalidf("the links are no DAG: from %q they lead into a cycle", in.Nodes[v].ID)
	}
	return height, nil
}
