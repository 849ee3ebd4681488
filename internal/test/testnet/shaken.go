package testnet

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// A draft is a network in the making, and the nodes that may have demands.
type draft struct {
	generate.Topology
	*rand.Rand
}

var families = []struct {
	name  string
	build func(*draft)
}{
	{"backbone", (*draft).backbone},
	{"streets", (*draft).streets},
	{"data-centre", (*draft).dataCentre},
	{"expander", (*draft).expander},
	{"mesh", (*draft).mesh},
}

// Shaken returns a valid instance of up to some hundred nodes. Seeds take turns
// at backbones, streets with chains and zones, damaged data centres, expanders
// and meshes. Capacities, weights, demands, units and all orders are drawn.
func Shaken(seed uint64) *network.Instance {
	family, random := families[seed%uint64(len(families))], rand.New(rand.NewPCG(seed, 0x736f616b))
	for {
		d := &draft{Rand: random}
		family.build(d)
		d.shakeLinks()
		in := &network.Instance{Name: fmt.Sprintf("%s-%d", family.name, seed), Nodes: d.Nodes, Links: d.Links, Demands: d.demands()}
		for _, i := range slices.Backward(in.Unreachable()) {
			in.Demands = slices.Delete(in.Demands, i, i+1)
		}
		if len(in.Demands) > 0 {
			d.shuffle(in)
			return Scaled(in, d.oneOf(1, 1, 1e9, 1e-3), d.oneOf(1, 1, 1e6, 1e-3))
		}
	}
}

func (d *draft) between(lo, hi int) int          { return lo + d.IntN(hi-lo+1) }
func (d *draft) oneOf(values ...float64) float64 { return values[d.IntN(len(values))] }

func (d *draft) node(noTransit bool) int {
	d.Nodes = append(d.Nodes, network.Node{ID: "v" + strconv.Itoa(len(d.Nodes)), NoTransit: noTransit})
	return len(d.Nodes) - 1
}

func (d *draft) link(from, to int, capacity, weight float64) {
	d.Links = append(d.Links, network.Link{From: from, To: to, Capacity: capacity, Weight: weight})
}

func (d *draft) join(u, v int, capacity, weight float64) {
	d.link(u, v, capacity, weight)
	d.link(v, u, capacity, weight)
}

// backbone joins each town to its nearest one or two among the earlier ones, and
// adds a few long links.
func (d *draft) backbone() {
	towns := make([]complex128, d.between(6, 60))
	distance := func(u, v int) float64 { return 1 + 1000*math.Hypot(real(towns[u]-towns[v]), imag(towns[u]-towns[v])) }
	rates := []float64{10, 40, 100, 2.5, 1, 0.155}[:d.between(1, 6)]
	for v := range towns {
		towns[v] = complex(d.Float64(), d.Float64())
		nearest := slices.Clone(d.Terminals)
		slices.SortStableFunc(nearest, func(a, b int) int { return int(1000 * (distance(a, v) - distance(b, v))) })
		d.Terminals = append(d.Terminals, d.node(false))
		for _, u := range nearest[:min(v, int(d.oneOf(1, 2, 2, 2, 3)))] {
			d.join(u, v, d.oneOf(rates...), distance(u, v))
		}
	}
	for range d.IntN(len(towns) / 3) {
		u, v := d.IntN(len(towns)), d.IntN(len(towns))
		d.join(u, v, d.oneOf(rates...), distance(u, v))
	}
}

// streets is a grid with gaps and one-way streets, each a chain of links. Demands
// run between zones, which forbid transit and have connectors without real limit.
func (d *draft) streets() {
	rows, columns := d.between(3, 9), d.between(3, 9)
	for range rows * columns {
		d.node(false)
	}
	street := func(from, to int) {
		capacity, oneWay := d.oneOf(600, 900, 900, 2400, 2800), d.IntN(4) == 0
		if d.IntN(2) == 0 {
			from, to = to, from
		}
		for pieces := int(d.oneOf(0, 1, 1, 1, 1, 1, 2, 3, 6)); pieces > 0; pieces-- {
			next, length := to, 20+200*d.Float64()
			if pieces > 1 {
				next = d.node(false)
			}
			if d.link(from, next, capacity, length); !oneWay {
				d.link(next, from, capacity, length)
			}
			from = next
		}
	}
	for v := range rows * columns {
		if v%columns+1 < columns {
			street(v, v+1)
		}
		if v+columns < rows*columns {
			street(v, v+columns)
		}
	}
	for range d.between(2, 16) {
		zone := d.node(true)
		d.Terminals = append(d.Terminals, zone)
		for range d.between(1, 4) {
			d.join(zone, d.IntN(rows*columns), 999999, 0)
		}
	}
}

func (d *draft) adopt(t *generate.Topology, err error) {
	if err != nil {
		panic(err) // the arguments are in range
	}
	d.Topology = *t
}

func (d *draft) dataCentre() {
	d.adopt(generate.FatTree(2*d.between(2, 4), false))
	d.Links = Damaged(d.Links, d.oneOf(0.02, 0.05, 0.1, 0.25), d.Rand)
}

func (d *draft) expander() {
	d.adopt(generate.RandomRegular(2*d.between(5, 25), d.between(3, 6), d.Uint64()))
}

func (d *draft) mesh() {
	switch d.IntN(3) {
	case 0:
		d.adopt(generate.Grid(d.between(2, 7), d.between(2, 7)))
	case 1:
		d.adopt(generate.Torus(d.between(3, 6), d.between(3, 6)))
	default:
		d.adopt(generate.Hypercube(d.between(2, 5)))
	}
	d.Links = Damaged(d.Links, d.oneOf(0, 0, 0.1), d.Rand)
}

// Damaged returns links, which come in pairs, without about this share of the pairs.
func Damaged(links []network.Link, share float64, random *rand.Rand) (left []network.Link) {
	for pair := range slices.Chunk(links, 2) {
		if random.Float64() >= share {
			left = append(left, pair...)
		}
	}
	return left
}

// shakeLinks leaves capacities tied, or nearly tied, or spreads them widely.
func (d *draft) shakeLinks() {
	spread, weights := d.oneOf(0, 0, 0.001, 0.1, 0.5, 2), d.IntN(6)
	for e := range d.Links {
		link := &d.Links[e]
		link.Capacity *= math.Exp(spread * d.NormFloat64())
		switch weights {
		case 0:
			link.Weight = 1
		case 1:
			link.Weight = float64(d.IntN(20))
		case 2:
			link.Weight = 1 / link.Capacity
		}
	}
}

// demands draws a gravity matrix, a few permutations, or a handful of pairs.
func (d *draft) demands() (demands []network.Demand) {
	spread, n := d.oneOf(0, 0.3, 1, 3), len(d.Terminals)
	add := func(i, j int, amount float64) {
		if i != j {
			demands = append(demands, network.Demand{From: d.Terminals[i], To: d.Terminals[j], Amount: amount * math.Exp(spread*d.NormFloat64())})
		}
	}
	switch d.IntN(3) {
	case 0:
		mass := make([]float64, n)
		for i := range mass {
			mass[i] = 0.01 + d.ExpFloat64()
		}
		for pair := range n * n {
			add(pair/n, pair%n, mass[pair/n]*mass[pair%n])
		}
	case 1:
		for range d.between(1, 3) {
			for i, j := range d.Perm(n) {
				add(i, j, 1)
			}
		}
	default:
		for range d.between(1, 8) {
			add(d.IntN(n), d.IntN(n), 1)
		}
	}
	return demands
}

// shuffle reorders nodes, links and demands.
func (d *draft) shuffle(in *network.Instance) {
	place, nodes := d.Perm(len(in.Nodes)), slices.Clone(in.Nodes)
	for v, node := range nodes {
		in.Nodes[place[v]] = node
	}
	for e, link := range in.Links {
		in.Links[e].From, in.Links[e].To = place[link.From], place[link.To]
	}
	for i, demand := range in.Demands {
		in.Demands[i].From, in.Demands[i].To = place[demand.From], place[demand.To]
	}
	d.Shuffle(len(in.Links), func(a, b int) { in.Links[a], in.Links[b] = in.Links[b], in.Links[a] })
	d.Shuffle(len(in.Demands), func(a, b int) { in.Demands[a], in.Demands[b] = in.Demands[b], in.Demands[a] })
}
