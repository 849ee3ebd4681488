package layout

import (
	"math"
	"reflect"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func grid(width, height int) *network.Instance {
	in := &network.Instance{}
	for v := range width * height {
		in.Nodes = append(in.Nodes, network.Node{ID: strconv.Itoa(v)})
		if v%width > 0 {
			in.Links = append(in.Links, network.Link{From: v - 1, To: v})
		}
		if v >= width {
			in.Links = append(in.Links, network.Link{From: v, To: v - width})
		}
	}
	return in
}

func distance(a, b Point) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }

// The larger grid is laid out with pivots.
func TestAutomaticUnfoldsAGridAndLaysItFlat(t *testing.T) {
	for _, height := range []int{5, 30} {
		width := 2 * height
		in := grid(width, height)
		points := Automatic(in)
		spacing := 1 / float64(width-1)
		for _, link := range in.Links {
			if d := distance(points[link.From], points[link.To]) / spacing; d < 0.3 || d > 2.5 {
				t.Fatalf("height %d: link %v has %.2f times the length of a grid's", height, link, d)
			}
		}
		if across := math.Abs(points[0][0] - points[width-1][0]); across < 0.8 {
			t.Errorf("height %d: the long side spans %.2f of the width", height, across)
		}
	}
}

func TestAutomaticGivesEveryNodeItsOwnPlace(t *testing.T) {
	instances := []*network.Instance{{}, grid(1, 1), grid(2, 1), {Nodes: grid(3, 3).Nodes}}
	for seed := range uint64(100) {
		instances = append(instances, testnet.Random(seed))
	}
	for i, in := range instances {
		points := Automatic(in)
		if len(points) != len(in.Nodes) || !reflect.DeepEqual(points, Automatic(in)) {
			t.Fatalf("instance %d: the layout is incomplete, or differs between calls", i)
		}
		for v, p := range points {
			if !(min(p[0], p[1]) >= 0 && max(p[0], p[1]) <= 1) {
				t.Fatalf("instance %d: node %d is at %v", i, v, p)
			}
			for w := range v {
				if distance(p, points[w]) < 0.05 {
					t.Fatalf("instance %d: nodes %d and %d are both at %v", i, v, w, p)
				}
			}
		}
	}
}

func TestGeographic(t *testing.T) {
	at := func(x, y float64) *network.Point { return &network.Point{X: x, Y: y} }
	for name, c := range map[string]struct {
		chain []*network.Point
		want  []Point
	}{
		"north is up":           {[]*network.Point{at(0, 100), at(400, 300)}, []Point{{0, 0.5}, {1, 0}}},
		"degrees are narrowed":  {[]*network.Point{at(10, 55), at(20, 65)}, []Point{{0, 1}, {0.5, 0}}},
		"a gap is filled":       {[]*network.Point{at(200, 0), nil, at(400, 0)}, []Point{{0, 0}, {0.5, 0}, {1, 0}}},
		"so is one at infinity": {[]*network.Point{at(200, 0), at(math.Inf(1), math.NaN()), at(400, 0)}, []Point{{0, 0}, {0.5, 0}, {1, 0}}},
		"two at the origin are unknown": {
			[]*network.Point{at(200, 0), at(0, 0), at(300, 0), at(0, 0), at(400, 0)},
			[]Point{{0, 0}, {0.25, 0}, {0.5, 0}, {0.75, 0}, {1, 0}},
		},
		"too few":          {[]*network.Point{at(1, 1), at(2, 2), nil, nil, nil}, nil},
		"all in one place": {[]*network.Point{at(1, 1), at(1, 1)}, nil},
	} {
		in := grid(len(c.chain), 1)
		for v, p := range c.chain {
			in.Nodes[v].Position = p
		}
		if got := Geographic(in); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestGeographicSeparatesNodesInOneCity(t *testing.T) {
	in := testnet.Example(t)
	in.Nodes[1].Position = in.Nodes[0].Position
	if points := Geographic(in); distance(points[0], points[1]) < 0.01 {
		t.Errorf("they are at %v and %v", points[0], points[1])
	}
}

func BenchmarkAutomatic(b *testing.B) {
	for _, side := range []int{27, 114} {
		in := grid(side, side)
		b.Run(strconv.Itoa(len(in.Nodes)), func(b *testing.B) {
			for b.Loop() {
				Automatic(in)
			}
		})
	}
}
