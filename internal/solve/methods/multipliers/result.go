package multipliers

import (
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A proof is all of a result but its paths. A cluster stores it, flattened.
type proof struct {
	Version int
	// Feasible says that the answer fits. Otherwise Bound and the prices are about
	// congestion, as they are for that objective.
	Feasible bool
	// Bound is set unless the objective is elastic, whose bounds depend on the paths.
	Bound   float64
	Classes []classProof
}

const proofVersion = 1

type classProof struct {
	Offset, Weight float64
	Prices         []float64
}

func (m *model) emptyProof() proof {
	p := proof{Version: proofVersion, Feasible: true}
	for range m.priorities {
		p.Classes = append(p.Classes, classProof{Prices: make([]float64, m.g.Links)})
	}
	return p
}

func (c *control) proof() proof {
	if c.Name == option.Congestion || !c.Elastic && !c.Cost.Feasible {
		return proof{Version: proofVersion, Bound: c.Fit.Bound, Classes: []classProof{{Prices: c.Fit.Prices}}}
	}
	p := proof{Version: proofVersion, Feasible: true, Bound: c.Classes[0].Bound}
	for k, class := range c.Classes {
		p.Classes = append(p.Classes, classProof{c.Orders.Offset[k], class.Weight, class.Prices})
	}
	return p
}

// Result assembles the result of a run on a billboard, from each demand's paths
// and the last board's Price. status is why the run ended.
func Result(in *network.Instance, opts option.Options, paths [][]network.Path, price []float64, status network.Status) (*network.Result, error) {
	p, err := solver.NewProblem(in, opts)
	if err != nil {
		return nil, err
	}
	m, err := newModel(rounds.CommonOf(p))
	if err != nil {
		return nil, err
	}
	last := m.emptyProof()
	if len(price) > 0 {
		if price[0] != proofVersion {
			return nil, fmt.Errorf("its proof has version %v, and this build reads version %d", price[0], proofVersion)
		}
		unflat(price, &last)
	}
	routes := make([][]network.Path, len(p.Commodities))
	for i, c := range p.Commodities {
		routes[i] = paths[c.ID]
	}
	return m.result(p, routes, last, status)
}

// fields are what a result adds to one of least congestion. Package objective
// describes them.
type fields struct {
	Feasible *bool         `json:"feasible,omitempty"`
	Value    float64       `json:"value"`
	Bound    float64       `json:"bound"`
	Classes  []classFields `json:"classes,omitempty"`
	Proof    struct {
		Prices [][]float64 `json:"prices"`
	} `json:"proof,omitzero"`
	Limits struct {
		MaxHops    int     `json:"max_hops,omitempty"`
		MaxStretch float64 `json:"max_stretch,omitempty"`
		MaxPaths   int     `json:"max_paths,omitempty"`
		MinShare   float64 `json:"min_share,omitempty"`
	} `json:"limits,omitzero"`
	TollFactor     float64 `json:"toll_factor,omitempty"`
	DistanceFactor float64 `json:"distance_factor,omitempty"`
}

type classFields struct {
	Priority int     `json:"priority"`
	Value    float64 `json:"value"`
	Bound    float64 `json:"bound"`
	Offset   float64 `json:"offset,omitempty"`
	Weight   float64 `json:"weight,omitempty"`
}

func (m *model) result(p *solver.Problem, routes [][]network.Path, last proof, status network.Status) (*network.Result, error) {
	if m.segments != nil {
		return m.splitResult(p, routes, last, status)
	}
	r, opts := p.Result(routes, last.Classes[0].Prices, 0), m.Options
	f := fields{Feasible: &last.Feasible, TollFactor: opts.TollFactor, DistanceFactor: opts.DistanceFactor}
	f.Limits.MaxHops, f.Limits.MaxStretch, f.Limits.MaxPaths, f.Limits.MinShare = opts.MaxHops, opts.MaxStretch, opts.MaxPaths, opts.MinShare
	switch {
	case m.Elastic:
		r.Gap = m.measureClasses(p, r, routes, last, &f)
	case last.Feasible && m.Name != option.Congestion:
		flow := make([]float64, len(r.Links))
		for e, link := range r.Links {
			flow[e] = link.Flow
		}
		f.Value, f.Bound = (&control{model: m}).costOf(flow), last.Bound
		if last.Bound == 0 { // no round has proven more than prices of 0 do
			for i, distance := range m.distances(p, m.base) {
				f.Bound += p.Commodities[i].Amount * distance
			}
		}
		r.Gap = gapOf(f.Value, f.Bound)
	default:
		r.LowerBound, r.Gap = last.Bound, network.Sample{Congestion: r.Congestion, LowerBound: last.Bound}.Gap()
		if m.Name == option.Congestion {
			f.Feasible, f.Value, f.Bound = nil, r.Congestion, r.LowerBound
		}
	}
	r.Kind, r.Status = string(m.Name), status
	// Max-min fairness has levels above the one that its gap is about.
	answered := (last.Feasible || m.Name == option.Congestion) && (m.Name != option.MaxMinFair || status == network.Converged)
	if answered && r.Gap <= m.wantedGap() {
		r.Status = network.Converged
	} else if status == network.Converged {
		r.Status = network.Exhausted
	}
	return r, r.SetExtra(f)
}
