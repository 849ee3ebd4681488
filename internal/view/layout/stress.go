package layout

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

const (
	// termBudget bounds the work: up to 774 nodes all pairs count, and beyond
	// that each node's distance to a few pivots.
	termBudget = 600_000
	minPivots  = 30
	epochs     = 30
)

// A term wants node to lie at distance from anchor.
type term struct {
	node, anchor     int32
	distance, weight float32
}

// Automatic places nodes so that their distances on the page follow their
// distances in hops. It minimises stress by stochastic gradient descent, the
// method of Zheng, Pawar and Goodman, with pivots on large networks. The same
// network always gets the same layout.
func Automatic(in *network.Instance) []Point {
	random := rand.New(rand.NewPCG(1, 1))
	points := make([]Point, len(in.Nodes))
	for v := range points {
		points[v] = Point{random.Float64(), random.Float64()}
	}
	if len(points) > 1 {
		terms, diameter := stressTerms(neighbours(in))
		random.Shuffle(len(terms), func(i, j int) { terms[i], terms[j] = terms[j], terms[i] })
		first, last := diameter*diameter, 0.02
		for epoch := range epochs {
			descend(points, terms, first*math.Pow(last/first, float64(epoch)/(epochs-1)))
		}
		level(points)
	}
	fit(points)
	return points
}

// stressTerms picks each pivot farthest from those before it.
func stressTerms(next [][]int32) (terms []term, diameter float64) {
	n := len(next)
	pivots := min(n, max(minPivots, termBudget/n))
	// A pivot speaks for the nodes around it, but only to those far enough away.
	region := float32(n) / float32(pivots)
	nearest := slices.Repeat([]int32{math.MaxInt32}, n)
	pivot := 0
	for range pivots {
		hops := hopsFrom(next, pivot)
		for v, h := range hops {
			if d := float32(h); h > 1 {
				terms = append(terms, term{int32(v), int32(pivot), d, min(region, d*d/4) / (d * d)})
			}
			nearest[v] = min(nearest[v], h)
		}
		diameter = max(diameter, float64(slices.Max(hops)))
		pivot = slices.Index(nearest, slices.Max(nearest))
	}
	for v, list := range next {
		for _, w := range list {
			terms = append(terms, term{int32(v), w, 1, 1})
		}
	}
	return terms, diameter
}

// hopsFrom returns distances in hops. A node out of reach lies just beyond the
// farthest one in reach.
func hopsFrom(next [][]int32, source int) []int32 {
	hops := slices.Repeat([]int32{-1}, len(next))
	hops[source] = 0
	queue := append(make([]int32, 0, len(next)), int32(source))
	for i := 0; i < len(queue); i++ {
		for _, w := range next[queue[i]] {
			if hops[w] < 0 {
				hops[w], queue = hops[queue[i]]+1, append(queue, w)
			}
		}
	}
	beyond := slices.Max(hops) + 2
	for v, h := range hops {
		if h < 0 {
			hops[v] = beyond
		}
	}
	return hops
}

func descend(points []Point, terms []term, rate float64) {
	for _, t := range terms {
		p, anchor := &points[t.node], points[t.anchor]
		dx, dy := p[0]-anchor[0], p[1]-anchor[1]
		length := math.Sqrt(dx*dx+dy*dy) + 1e-9
		pull := min(1, rate*float64(t.weight)) * (length - float64(t.distance)) / (2 * length)
		p[0], p[1] = p[0]-pull*dx, p[1]-pull*dy
	}
}

// level turns the points so that their longest extent is horizontal.
func level(points []Point) {
	mid := centre(points, nil)
	var xx, xy, yy float64
	for _, p := range points {
		x, y := p[0]-mid[0], p[1]-mid[1]
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	sin, cos := math.Sincos(math.Atan2(2*xy, xx-yy) / 2)
	for v, p := range points {
		points[v] = Point{p[0]*cos + p[1]*sin, p[1]*cos - p[0]*sin}
	}
}
