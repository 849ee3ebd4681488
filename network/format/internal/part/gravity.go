package part

import "github.com/mcfboard/mcfboard/network"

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
	sources, targets := positive(out, ends), positive(into, ends)
	pairs := int64(len(sources)) * int64(len(targets))
	if pairs > MaxDemands {
		return nil, j.net.File.Errorf(0, "gravity would make about %d demands, more than the limit of %d", pairs, MaxDemands)
	}
	demands := make([]network.Demand, 0, pairs)
	for _, s := range sources {
		for _, t := range targets {
			if s != t {
				demands = append(demands, network.Demand{From: s, To: t, Amount: out[s] * into[t] / total})
			}
		}
	}
	return &Matrix{Demands: demands}, nil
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

func positive(values []float64, among []int) (indices []int) {
	for _, i := range among {
		if values[i] > 0 {
			indices = append(indices, i)
		}
	}
	return indices
}
