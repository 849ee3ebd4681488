// Package cases makes migrations for tests and benchmarks.
package cases

import (
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/network"
)

// A Builder makes a problem from paths given as node numbers.
type Builder struct {
	migrate.Problem
	links map[[3]int]int32
}

// Path returns the links along the nodes, and makes those that are missing.
// Paths in different lanes use parallel links.
func (b *Builder) Path(lane int, nodes ...int) (path []int32) {
	if b.links == nil {
		b.links = map[[3]int]int32{}
	}
	for last := slices.Max(nodes); len(b.Nodes) <= last; {
		b.Nodes = append(b.Nodes, network.Node{ID: "n" + strconv.Itoa(len(b.Nodes))})
	}
	for i := 1; i < len(nodes); i++ {
		key := [3]int{nodes[i-1], nodes[i], lane}
		if _, known := b.links[key]; !known {
			b.links[key] = int32(len(b.Links))
			b.Links = append(b.Links, network.Link{From: key[0], To: key[1]})
		}
		path = append(path, b.links[key])
	}
	return path
}

// Add adds a flow.
func (b *Builder) Add(amount float64, oldPath, newPath []int32) {
	b.Flows = append(b.Flows, migrate.Flow{ID: "f" + strconv.Itoa(len(b.Flows)), Amount: amount, Old: oldPath, New: newPath})
}

// Fit gives every link the least capacity that both routings fit, plus spare().
func Fit(p *migrate.Problem, spare func() float64) *migrate.Problem {
	oldLoad, newLoad := make([]float64, len(p.Links)), make([]float64, len(p.Links))
	for _, flow := range p.Flows {
		for _, e := range flow.Old {
			oldLoad[e] += flow.Amount
		}
		for _, e := range flow.New {
			newLoad[e] += flow.Amount
		}
	}
	for e := range p.Links {
		p.Links[e].Capacity = max(oldLoad[e], newLoad[e]) + spare()
	}
	return p
}

// Random returns flows of 1 to 3 units among the given number of nodes, with
// little room to spare. Some have their own ends, and some use parallel links.
func Random(seed uint64, nodes, flows int, acyclic bool) *migrate.Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	var b Builder
	density := 0.3 + 0.5*random.Float64()
	for range flows {
		from, to := 0, nodes-1
		if random.IntN(3) == 0 {
			from, to = random.IntN(2), nodes-1-random.IntN(2)
		}
		path := func() []int32 {
			var via []int
			for v := range nodes {
				if v != from && v != to && (!acyclic || v > from && v < to) && random.Float64() < density {
					via = append(via, v)
				}
			}
			if !acyclic {
				random.Shuffle(len(via), func(i, j int) { via[i], via[j] = via[j], via[i] })
			}
			return b.Path(random.IntN(8)/7, slices.Concat([]int{from}, via, []int{to})...)
		}
		b.Add(float64(1+random.IntN(3)), path(), path())
	}
	return Fit(&b.Problem, func() float64 { return float64(max(0, random.IntN(5)-2)) })
}

// Chain returns unit flows on a DAG of about the given number of nodes, with no
// room to spare. Between two shared nodes each flow moves to the lane of the
// next, and the last to an empty one. Each stretch needs a round for every flow.
func Chain(nodes, flows int) *migrate.Problem {
	var b Builder
	for f := range flows {
		oldPath, newPath := []int{0}, []int{0}
		for at := 0; at+flows+2 <= nodes; at += flows + 2 {
			oldPath = append(oldPath, at+1+f, at+flows+2)
			newPath = append(newPath, at+2+f, at+flows+2)
		}
		b.Add(1, b.Path(0, oldPath...), b.Path(0, newPath...))
	}
	return Fit(&b.Problem, func() float64 { return 0 })
}

// Zigzag returns two unit flows on a DAG of about the given number of nodes, in
// which every block waits for the one before it, so that the rounds are as many
// as the blocks.
func Zigzag(nodes int) *migrate.Problem {
	var b Builder
	var oldPaths, newPaths [2][]int
	for i := 0; 3*i+5 < nodes; i++ {
		// The block enters the link from 3i+1 to 3i+2, and frees the next such.
		f := i % 2
		oldPaths[f] = append(oldPaths[f], 3*i, 3*i+4, 3*i+5)
		newPaths[f] = append(newPaths[f], 3*i, 3*i+1, 3*i+2)
	}
	for f := range 2 {
		b.Add(1, b.Path(0, append(oldPaths[f], nodes)...), b.Path(0, append(newPaths[f], nodes)...))
	}
	return Fit(&b.Problem, func() float64 { return 0 })
}

// Swap returns flows of the given amounts, of which the even ones move from one
// link to a parallel one and the odd ones the other way.
func Swap(spare float64, amounts ...float64) *migrate.Problem {
	var b Builder
	for i, amount := range amounts {
		b.Add(amount, b.Path(i%2, 0, 1), b.Path(1-i%2, 0, 1))
	}
	return Fit(&b.Problem, func() float64 { return spare })
}
