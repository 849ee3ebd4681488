package equalize

// In a long sweep the flows and the bias circle slowly about the optimum, so their
// average lies much nearer to it than any one pass does. The sweep ends there, as
// restarted primal-dual methods for linear programs do.

// An average sums the flows and the bias of some passes of one sweep.
type average struct {
	count float64
	flow  [][]float64
	bias  []float64
}

func (a *average) add(s *state) {
	if a.count == 0 {
		a.bias = make([]float64, len(s.links.bias))
		for _, o := range s.origins {
			a.flow = append(a.flow, make([]float64, len(o.flow)))
		}
	}
	a.count++
	for i, o := range s.origins {
		for slot, flow := range o.flow {
			a.flow[i][slot] += flow
		}
	}
	for e, bias := range s.links.bias {
		a.bias[e] += bias
	}
}

// restart moves the state to the average, if there is one.
func (a *average) restart(s *state) {
	if a.count == 0 {
		return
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
}
