package generate

import (
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// Grid returns a rectangular grid. Every node is a terminal.
func Grid(rows, columns int) (*Topology, error) {
	if rows < 1 || columns < 1 || rows == 1 && columns == 1 {
		return nil, network.Invalidf("a grid needs at least two nodes, and %d by %d has not", rows, columns)
	}
	return mesh("grid", rows, columns, false)
}

// Torus returns a grid whose rows and columns are rings.
func Torus(rows, columns int) (*Topology, error) {
	if rows < 3 || columns < 3 {
		return nil, network.Invalidf("a torus needs at least 3 rows and 3 columns, not %d by %d", rows, columns)
	}
	return mesh("torus", rows, columns, true)
}

func mesh(kind string, rows, columns int, wrap bool) (*Topology, error) {
	t := &Topology{Name: fmt.Sprintf("%s-%dx%d", kind, rows, columns)}
	if err := checkSize(t.Name, "links", 4*float64(rows)*float64(columns)); err != nil {
		return nil, err
	}
	for r := range rows {
		for c := range columns {
			v := t.addTerminal(float64(c), float64(rows-1-r), "r%dc%d", r, c)
			if wrap || c+1 < columns {
				t.join(v, r*columns+(c+1)%columns)
			}
			if wrap || r+1 < rows {
				t.join(v, (r+1)%rows*columns+c)
			}
		}
	}
	return t, nil
}

// Hypercube returns the network whose nodes are the bit strings of a length,
// joined where they differ in one bit. Every node is a terminal.
func Hypercube(dimension int) (*Topology, error) {
	if dimension < 1 {
		return nil, network.Invalidf("a hypercube needs at least 1 dimension, not %d", dimension)
	}
	t := &Topology{Name: fmt.Sprintf("hypercube-%d", dimension)}
	if err := checkSize(t.Name, "links", float64(dimension)*math.Pow(2, float64(dimension))); err != nil {
		return nil, err
	}
	for v := range 1 << dimension {
		var x, y float64
		for bit := range dimension {
			if v>>bit&1 == 0 {
				t.join(v, v|1<<bit)
				continue
			}
			// Axes of different lengths keep the projected nodes apart.
			dx, dy := onCircle(float64(bit) / float64(2*dimension))
			stretch := float64(8 + bit)
			x, y = x+math.Round(100*stretch*dx), y+math.Round(100*stretch*dy)
		}
		t.addTerminal(x, y, "n%0*b", dimension, v)
	}
	return t, nil
}
