package part

import (
	"cmp"

	"github.com/mcfboard/mcfboard/network"
)

// gravity returns out-capacity(s) × in-capacity(t) / total capacity for every
// ordered pair of nodes, or of those in a file of hosts.
func (j *joiner) gravity() (*Matrix, error) {
	out, into, total := make([]float64, len(j.base.Nodes)), make([]float64, len(j.base.Nodes)), 0.0
	for _, link := range j.base.Links {
		if !link.IsUnlimited() {
			out[link.From] += link.Capacity
			into[link.To] += link.Capacity
			total += link.Capacity
		}
	}
	ends, err := j.gravityEnds()
	if err != nil {
		return nil, err
	}
	g, block, limit := &network.Gravity{Total: total}, j.net.Choices.Block, int64(MaxDemands)
	g.Sources, g.Out = positive(out, ends)
	g.Targets, g.In = positive(into, ends)
	if block > 0 {
		limit = MaxStreamed
	}
	pairs := int64(len(g.Sources)) * int64(len(g.Targets))
	if pairs > limit {
		return nil, j.net.File.Errorf(0, "gravity would make about %d demands, more than the limit of %d", pairs, limit)
	}
	// A file of hosts may give an order that a model cannot have.
	if block > 0 && g.Validate(len(j.base.Nodes)) == nil && g.Len() > block {
		return &Matrix{blocks: blocks{model: g.Stream(&j.base), count: g.Len()}}, nil
	}
	m := &Matrix{Demands: make([]network.Demand, 0, cmp.Or(int64(block), pairs))}
	for i, s := range g.Sources {
		for k, t := range g.Targets {
			if s != t {
				m.Demands = append(m.Demands, network.Demand{From: s, To: t, Amount: g.Out[i] * g.In[k] / total})
			}
		}
		if block > 0 && len(m.Demands) > block {
			m.store(m)
			m.Demands = m.Demands[:0]
		}
	}
	return m, nil
}

// gravityEnds returns the nodes that send and receive.
func (j *joiner) gravityEnds() ([]int, error) {
	if j.hosts != nil {
		return j.locate(j.hosts)
	}
	all, marked := make([]int, len(j.net.listed)), 0
	for i, v := range j.net.listed {
		if all[i] = i; j.net.Nodes[v].IsHost {
			marked++
		}
	}
	if marked > 0 && marked < len(all) {
		j.noticef(j.net, "made gravity demands between all %d nodes, of which %d are hosts; give a file of hosts to keep to those", len(all), marked)
	}
	return all, nil
}

func positive(values []float64, among []int) (indices []int, theirs []float64) {
	for _, i := range among {
		if values[i] > 0 {
			indices, theirs = append(indices, i), append(theirs, values[i])
		}
	}
	return indices, theirs
}
