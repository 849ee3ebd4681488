package equalize

// In a long sweep the flows and the bias circle slowly about the optimum, so their
// average lies much nearer to it than any one pass does. The sweep ends there, as
// restarted primal-dual methods for linear programs do. A circle can take dozens of
// sweeps, so the longer the gap stays where it is, the more of them an average spans.

// An average sums the flows and the bias of some passes at one sharpness.
type average struct {
	sweeps int
	count  float64
	flow   [][]float64
	bias   []float64
}

func (a *average) add(s *state) {
	if a.count == 0 {
		a.bias = make([]float64, len(s.links.bias))
		a.flow = make([][]float64, len(s.origins))
	}
	a.count++
	for i, o := range s.origins {
		a.flow[i] = append(a.flow[i], make([]float64, len(o.flow)-len(a.flow[i]))...)
		for slot, flow := range o.flow {
			a.flow[i][slot] += flow
		}
	}
	for e, bias := range s.links.bias {
		a.bias[e] += bias
	}
}

// staleSpan is how many stale sweeps make an average span one more.
const staleSpan = 3

// endSweep moves the state to the average if that is complete, and reports whether
// the next sweep begins a new one.
func (a *average) endSweep(s *state) (fresh bool) {
	if a.count == 0 {
		return true
	}
	if a.sweeps++; a.sweeps <= s.stale/staleSpan {
		return false
	}
	ls := s.links
	for e := range ls.at {
		ls.at[e].flow, ls.bias[e] = 0, a.bias[e]/a.count
	}
	for i, o := range s.origins {
		for slot, sum := range a.flow[i] {
			o.flow[slot] = sum / a.count
			ls.at[o.link[slot]].flow += o.flow[slot]
		}
	}
	ls.reprice()
	*a = average{}
	return true
}
