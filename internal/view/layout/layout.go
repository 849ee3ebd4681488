// Package layout places a network's nodes for drawing. Every layout is a list
// of points in the order of the nodes, with Y growing downwards, scaled so that
// its longer side runs from 0 to 1.
package layout

import (
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// A Point is a node's X and Y.
type Point = [2]float64

// Geographic places nodes at their positions, and those without one among their
// neighbours. It returns nil unless half of the nodes have a place of their own.
func Geographic(in *network.Instance) []Point {
	points, known := positions(in)
	distinct := map[Point]bool{}
	for v, p := range points {
		if known[v] {
			distinct[p] = true
		}
	}
	if len(distinct) < 2 || 2*len(distinct) < len(points) {
		return nil
	}
	project(points, known)
	interpolate(points, known, neighbours(in))
	fit(points)
	separate(points)
	fit(points)
	return points
}

// positions returns the usable positions. Published files write (0, 0) for an
// unknown one, so that point counts only where a single node has it.
func positions(in *network.Instance) (points []Point, known []bool) {
	points, known = make([]Point, len(in.Nodes)), make([]bool, len(in.Nodes))
	var atOrigin []int
	for v, node := range in.Nodes {
		if p := node.Position; p != nil && math.Abs(p.X) <= network.MaxQuantity && math.Abs(p.Y) <= network.MaxQuantity {
			points[v], known[v] = Point{p.X, -p.Y}, true
			if p.X == 0 && p.Y == 0 {
				atOrigin = append(atOrigin, v)
			}
		}
	}
	for _, v := range atOrigin {
		known[v] = len(atOrigin) == 1
	}
	return points, known
}

// project narrows X by the cosine of the mean latitude, if the positions can be
// degrees, so that a country keeps its shape.
func project(points []Point, known []bool) {
	for v, p := range points {
		if known[v] && (math.Abs(p[0]) > 180 || math.Abs(p[1]) > 80) {
			return
		}
	}
	narrow := math.Cos(centre(points, known)[1] * math.Pi / 180)
	for v := range points {
		points[v][0] *= narrow
	}
}

// centre returns the mean of the known points, or of all if known is nil.
func centre(points []Point, known []bool) Point {
	var sum Point
	var count float64
	for v, p := range points {
		if known == nil || known[v] {
			sum, count = Point{sum[0] + p[0], sum[1] + p[1]}, count+1
		}
	}
	return Point{sum[0] / count, sum[1] / count}
}

// interpolate moves each unknown point to the mean of its neighbours.
func interpolate(points []Point, known []bool, next [][]int32) {
	const sweeps = 200
	start := centre(points, known)
	var unknown []int
	for v := range points {
		if !known[v] {
			points[v], unknown = start, append(unknown, v)
		}
	}
	for range sweeps {
		for _, v := range unknown {
			var sum Point
			for _, w := range next[v] {
				sum = Point{sum[0] + points[w][0], sum[1] + points[w][1]}
			}
			if n := float64(len(next[v])); n > 0 {
				points[v] = Point{sum[0] / n, sum[1] / n}
			}
		}
	}
}

// separate lays nodes that share a place out on a small spiral around it.
func separate(points []Point) {
	const goldenAngle = 2.399963
	step := 0.08 / math.Sqrt(float64(len(points)))
	seen := map[Point]float64{}
	for v, p := range points {
		k := seen[p]
		seen[p]++
		sin, cos := math.Sincos(k * goldenAngle)
		points[v] = Point{p[0] + step*math.Sqrt(k)*cos, p[1] + step*math.Sqrt(k)*sin}
	}
}

// fit moves and scales the points into the unit square, and rounds them so that
// they are short in JSON.
func fit(points []Point) {
	low, high := Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		for axis := range p {
			low[axis], high[axis] = min(low[axis], p[axis]), max(high[axis], p[axis])
		}
	}
	side := max(high[0]-low[0], high[1]-low[1], math.SmallestNonzeroFloat64)
	for v, p := range points {
		for axis := range p {
			points[v][axis] = math.Round((p[axis]-low[axis])/side*1e5) / 1e5
		}
	}
}

// neighbours lists each node's neighbours once, whatever the links' directions.
func neighbours(in *network.Instance) [][]int32 {
	next := make([][]int32, len(in.Nodes))
	seen := make(map[[2]int]bool, len(in.Links))
	for _, link := range in.Links {
		pair := [2]int{min(link.From, link.To), max(link.From, link.To)}
		if link.From != link.To && !seen[pair] {
			seen[pair] = true
			next[link.From] = append(next[link.From], int32(link.To))
			next[link.To] = append(next[link.To], int32(link.From))
		}
	}
	return next
}
