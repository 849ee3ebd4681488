package search

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/parallel"
)

// A Forced is a load that one demand puts on some link by itself, whatever its
// route. It holds to six digits.
type Forced struct {
	Load         float64
	Demand, Slot int
}

// Forced returns the highest such load. Every route of the demand has a segment
// that loads a link that much.
func (s *Search) Forced() (highest Forced) {
	n, bySource := s.g.Nodes, make([][]int, s.g.Nodes)
	for i, d := range s.Demands {
		bySource[d.From] = append(bySource[d.From], i)
	}
	for k, table := range s.tables {
		peaks, found := s.peaks(table), make([]Forced, n)
		parallel.For(parallel.Workers(), n, func(_, source int) {
			if len(bySource[source]) == 0 {
				return
			}
			least := s.leastPeaks(peaks, source)
			for _, i := range bySource[source] {
				for t, amount := range s.Demands[i].Amounts {
					if load := amount * least[s.Demands[i].To]; s.tableOf[t] == k && load > found[source].Load {
						found[source] = Forced{load, i, t}
					}
				}
			}
		})
		for _, f := range found {
			if f.Load > highest.Load {
				highest = f
			}
		}
	}
	return highest
}

// peaks returns the highest load of a unit on each segment, at from·nodes+to.
func (s *state) peaks(table shares) []float64 {
	n := s.g.Nodes
	peaks := make([]float64, n*n)
	for pair := range peaks {
		list := table[pair/n].of(int32(pair % n))
		if len(list) == 0 {
			peaks[pair] = math.Inf(1)
		}
		for _, sh := range list {
			peaks[pair] = max(peaks[pair], float64(sh.part)*s.g.Inverse[sh.link])
		}
	}
	return peaks
}

// leastPeaks returns, for each node, the least over the routes to it of the
// highest peak among their segments.
func (s *state) leastPeaks(peaks []float64, source int) []float64 {
	n := s.g.Nodes
	least, earlier := slices.Clone(peaks[source*n:][:n]), slices.Repeat([]float64{math.Inf(1)}, n)
	for range s.Segments - 1 {
		before := slices.Clone(least)
		for via, sofar := range before {
			if sofar == earlier[via] || s.g.NoTransit[via] {
				continue
			}
			for v, peak := range peaks[via*n:][:n] {
				if sofar < least[v] && peak < least[v] {
					least[v] = max(sofar, peak)
				}
			}
		}
		earlier = before
	}
	return least
}
