// Package write prints instances and results in the formats that have a writer.
// A writer ignores errors, which its [bufio.Writer] keeps for the caller's Flush.
package write

import (
	"bufio"
	"strconv"

	"github.com/mcfboard/mcfboard/network"
)

// appendNumber appends the shortest text that reads back as x, with an exponent
// only where x is very large or small.
func appendNumber(b []byte, x float64) []byte {
	if size := max(x, -x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.AppendFloat(b, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}

func number(x float64) string { return string(appendNumber(nil, x)) }

// put writes pieces of text.
func put(w *bufio.Writer, pieces ...string) {
	for _, piece := range pieces {
		_, _ = w.WriteString(piece)
	}
}

func putNumber(w *bufio.Writer, x float64) { _, _ = w.Write(appendNumber(w.AvailableBuffer(), x)) }

// names returns each node's ID as a format spells it.
func names(in *network.Instance, spell func(string) string) []string {
	spelled := make([]string, len(in.Nodes))
	for v, node := range in.Nodes {
		spelled[v] = spell(node.ID)
	}
	return spelled
}

// RepeatsPairs reports whether two demands have the same ends.
func RepeatsPairs(in *network.Instance) bool {
	targets := make([][]int32, len(in.Nodes))
	for _, d := range in.Demands {
		targets[d.From] = append(targets[d.From], int32(d.To))
	}
	lastSource := make([]int, len(in.Nodes))
	for source, list := range targets {
		for _, target := range list {
			if lastSource[target] == source+1 {
				return true
			}
			lastSource[target] = source + 1
		}
	}
	return false
}
