package write

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/mcfboard/mcfboard/network"
)

// RepetitaLabels returns a distinct word for each node, which is its ID if that
// is one word and does not start a comment.
func RepetitaLabels(in *network.Instance) []string {
	labels := names(in, func(id string) string {
		label := strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) || r == ' ' {
				return '_'
			}
			return r
		}, id)
		if label == "" || label[0] == '#' {
			return "_" + label
		}
		return label
	})
	taken := map[string]bool{}
	for v, label := range labels {
		taken[label] = taken[label] || label == in.Nodes[v].ID
	}
	for v := range labels {
		for labels[v] != in.Nodes[v].ID && taken[labels[v]] {
			labels[v] += "_" + strconv.Itoa(v)
		}
		taken[labels[v]] = true
	}
	return labels
}

// RepetitaGraph writes a .graph file, in which an unknown delay is 1.
func RepetitaGraph(w *bufio.Writer, in *network.Instance) {
	fmt.Fprintf(w, "NODES %d\nlabel x y\n", len(in.Nodes))
	for v, label := range RepetitaLabels(in) {
		var at network.Point
		if in.Nodes[v].Position != nil {
			at = *in.Nodes[v].Position
		}
		put(w, label, " ", number(at.X), " ", number(at.Y), "\n")
	}
	fmt.Fprintf(w, "\nEDGES %d\nlabel src dest weight bw delay\n", len(in.Links))
	for e, link := range in.Links {
		label, delay := in.LinkID(e), 1.0
		if label == "" || label[0] == '#' || strings.ContainsFunc(label, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }) {
			label = "edge_" + strconv.Itoa(e)
		}
		if delays := in.Delays(); delays != nil {
			delay = delays[e]
		}
		fmt.Fprintf(w, "%s %d %d %s %s %s\n", label, link.From, link.To, number(link.Weight), number(link.Capacity), number(delay))
	}
}

// RepetitaDemands writes a .demands file.
func RepetitaDemands(w *bufio.Writer, in *network.Instance) {
	fmt.Fprintf(w, "DEMANDS %d\nlabel src dest bw\n", len(in.Demands))
	for i, demand := range in.Demands {
		fmt.Fprintf(w, "demand_%d %d %d %s\n", i, demand.From, demand.To, number(demand.Amount))
	}
}
