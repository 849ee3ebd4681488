// Package recheck recomputes shortest-path routing for the planning tools'
// verifiers. It is plain and slow on purpose, and shares no code with package
// spf or with the searches.
package recheck

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/network"
)

// Near reports whether two numbers differ by rounding only.
func Near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= network.Tolerance*min(math.Abs(a), math.Abs(b))
}

// Equal returns an error unless the stated value of a field is near its true one.
func Equal(field string, stated, actual float64) error {
	if !Near(stated, actual) {
		return fmt.Errorf("%s is %v, but the result states %v", field, actual, stated)
	}
	return nil
}

// Optimum checks that the congestion of the best free flow, as a tool states
// it, lies between the result's bound and its own congestion.
func Optimum(r *network.Result, optimum float64) error {
	if !(optimum >= r.LowerBound*(1-network.Tolerance) && optimum <= r.Congestion*(1+network.Tolerance)) {
		return fmt.Errorf("the stated optimum %v is not between the lower bound %v and the congestion %v", optimum, r.LowerBound, r.Congestion)
	}
	return nil
}

// Nodes marks the nodes that a result names. Each must exist, and be named once.
func Nodes(in *network.Instance, ids []string) ([]bool, error) {
	unmet := make(map[string]bool, len(ids))
	for _, id := range ids {
		if unmet[id] {
			return nil, fmt.Errorf("the node %q is listed twice", id)
		}
		unmet[id] = true
	}
	marked := make([]bool, len(in.Nodes))
	for v, node := range in.Nodes {
		marked[v] = unmet[node.ID]
		delete(unmet, node.ID)
	}
	for _, id := range ids {
		if unmet[id] {
			return nil, fmt.Errorf("the network has no node %q", id)
		}
	}
	return marked, nil
}

// A Routing is ECMP under the exact weights of a result.
type Routing struct {
	in     *network.Instance
	weight []*big.Int
	into   [][]int
	// Demands lists the demands that end at each node.
	Demands [][]int
}

// NewRouting reads the weights in links as exact decimals.
func NewRouting(in *network.Instance, links []network.LinkFlow) (*Routing, error) {
	r := &Routing{in, make([]*big.Int, len(in.Links)), make([][]int, len(in.Nodes)), make([][]int, len(in.Nodes))}
	exact, common := make([]*big.Rat, len(in.Links)), big.NewInt(1)
	for e, link := range in.Links {
		if link.Capacity == 0 || link.From == link.To {
			continue
		}
		w, ok := new(big.Rat).SetString(strconv.FormatFloat(links[e].Weight, 'e', -1, 64))
		if !ok || w.Sign() <= 0 {
			return nil, fmt.Errorf("link %d has weight %v, which is not positive", e, links[e].Weight)
		}
		exact[e], r.into[link.To] = w, append(r.into[link.To], e)
		common.Mul(common, new(big.Int).Quo(w.Denom(), new(big.Int).GCD(nil, nil, common, w.Denom())))
	}
	for e, w := range exact {
		if w != nil {
			r.weight[e] = w.Mul(w, new(big.Rat).SetInt(common)).Num()
		}
	}
	for i, demand := range in.Demands {
		r.Demands[demand.To] = append(r.Demands[demand.To], i)
	}
	return r, nil
}

// A DAG holds the shortest paths to one target.
type DAG struct {
	// Order lists the nodes that have a path, nearest first.
	Order []int
	// Hops lists each node's links on shortest paths.
	Hops [][]int
}

// Towards finds the shortest paths to a target by Bellman and Ford's method.
func (r *Routing) Towards(target int) DAG {
	in, sum := r.in, new(big.Int)
	dist, queued := make([]*big.Int, len(in.Nodes)), make([]bool, len(in.Nodes))
	dist[target] = new(big.Int)
	dag := DAG{Order: []int{target}, Hops: make([][]int, len(in.Nodes))}
	for queue := []int{target}; len(queue) > 0; queue = queue[1:] {
		v := queue[0]
		queued[v] = false
		for _, e := range r.into[v] {
			u := in.Links[e].From
			if sum.Add(dist[v], r.weight[e]); dist[u] == nil {
				dist[u], dag.Order = new(big.Int), append(dag.Order, u)
			} else if sum.Cmp(dist[u]) >= 0 {
				continue
			}
			dist[u].Set(sum)
			if !queued[u] && !in.Nodes[u].NoTransit {
				queued[u], queue = true, append(queue, u)
			}
		}
	}
	slices.SortFunc(dag.Order, func(a, b int) int { return dist[a].Cmp(dist[b]) })
	for _, v := range dag.Order {
		if v != target && in.Nodes[v].NoTransit {
			continue
		}
		for _, e := range r.into[v] {
			if u := in.Links[e].From; sum.Add(dist[v], r.weight[e]).Cmp(dist[u]) == 0 {
				dag.Hops[u] = append(dag.Hops[u], e)
			}
		}
	}
	return dag
}

// Send splits amount(i) of each demand i to the DAG's target equally at every
// hop, and adds it to flow.
func (r *Routing) Send(dag DAG, amount func(demand int) float64, flow []float64) {
	held := make([]float64, len(r.in.Nodes))
	for _, i := range r.Demands[dag.Order[0]] {
		held[r.in.Demands[i].From] += amount(i)
	}
	r.pass(dag, held, flow)
}

func (r *Routing) pass(dag DAG, held, flow []float64) {
	for _, v := range slices.Backward(dag.Order) {
		for _, e := range dag.Hops[v] {
			share := held[v] / float64(len(dag.Hops[v]))
			flow[e] += share
			held[r.in.Links[e].To] += share
		}
	}
}

// Each calls visit with the DAG of every node that a demand ends at.
func (r *Routing) Each(visit func(DAG)) {
	for target, demands := range r.Demands {
		if len(demands) > 0 {
			visit(r.Towards(target))
		}
	}
}

// Flows returns the link flows of ECMP.
func (r *Routing) Flows() []float64 {
	flow := make([]float64, len(r.in.Links))
	r.Each(func(dag DAG) { r.Send(dag, func(i int) float64 { return r.in.Demands[i].Amount }, flow) })
	return flow
}

// FlowsOfEach returns the link flows of ECMP under each of several matrices on the
// same nodes. It leaves out the demands that have no path.
func (r *Routing) FlowsOfEach(series []*network.Instance) (flows [][]float64) {
	dags := map[int]DAG{}
	for _, matrix := range series {
		flow, held := make([]float64, len(r.in.Links)), make([][]float64, len(r.in.Nodes))
		for _, demand := range matrix.Demands {
			if held[demand.To] == nil {
				held[demand.To] = make([]float64, len(r.in.Nodes))
			}
			held[demand.To][demand.From] += demand.Amount
		}
		for target := range held {
			if held[target] == nil {
				continue
			}
			if _, known := dags[target]; !known {
				dags[target] = r.Towards(target)
			}
			r.pass(dags[target], held[target], flow)
		}
		flows = append(flows, flow)
	}
	return flows
}

// Congestion returns the largest flow/capacity.
func Congestion(in *network.Instance, flow []float64) (congestion float64) {
	for e, link := range in.Links {
		if link.Capacity > 0 {
			congestion = max(congestion, flow[e]/link.Capacity)
		}
	}
	return congestion
}
