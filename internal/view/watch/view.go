package watch

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/view/layout"
	"github.com/mcfboard/mcfboard/network"
)

// A Run is a cluster's run, with the solvers that it was compared with.
type Run struct {
	record.Run
	Compared []string `json:"compared,omitempty"`
	// seen is when the cluster listed it. Its history and its frames are no older,
	// so a viewer who learns that it has ended also gets its last round.
	seen time.Time
}

func runOf(run record.Run, curves []Curve, seen time.Time) Run {
	r := Run{Run: run, seen: seen}
	for _, curve := range curves {
		r.Compared = append(r.Compared, curve.Algorithm)
	}
	return r
}

func (r Run) hasResult() bool { return r.State == record.Finished || r.State == record.Waiting }

// A History is [record.History] with the compared solvers' curves.
type History struct {
	Run    Run            `json:"run"`
	Rounds []record.Round `json:"rounds"`
	Steps  []record.Step  `json:"steps"`
	Frames []int          `json:"frames"`
	Curves []Curve        `json:"curves"`
}

// A Curve is the course of a solve in one process. It has at least one sample.
type Curve struct {
	Algorithm string           `json:"algorithm"`
	Status    network.Status   `json:"status"`
	Samples   []network.Sample `json:"samples"`
}

// curveOf ends the curve with the result's own figures.
func curveOf(r *network.Result) Curve {
	last := network.Sample{Round: r.Rounds, Seconds: r.Seconds, Congestion: r.Congestion, LowerBound: r.LowerBound}
	if _, err := option.Objective(r.Kind).Info(); err == nil {
		outcome, _ := objective.OutcomeOf(r) // without one the curve is of congestion
		last.Value, last.Bound = outcome.Value, outcome.Bound
	}
	samples := slices.DeleteFunc(slices.Clone(r.History), func(s network.Sample) bool { return s.Round >= last.Round })
	return Curve{r.Algorithm, r.Status, append(samples, last)}
}

// A Network is what a map needs of an instance.
type Network struct {
	Nodes []string `json:"nodes"`
	// Links has each link's two ends, as indices into Nodes.
	Links [][2]int `json:"links"`
	// Geographic is missing where too few nodes have coordinates.
	Geographic []layout.Point `json:"geographic,omitempty"`
	Automatic  []layout.Point `json:"automatic"`
	// IDs has each link's circuit id, unless no link has one.
	IDs []string `json:"ids,omitempty"`
	// Unit is the one in which to show flows and capacities, after dividing them
	// by UnitSize. Both are missing if the input names none.
	Unit     network.Unit `json:"unit,omitempty"`
	UnitSize float64      `json:"unit_size,omitempty"`
}

func networkOf(in *network.Instance) *Network {
	n := &Network{
		Nodes: make([]string, len(in.Nodes)), Links: make([][2]int, len(in.Links)),
		Geographic: layout.Geographic(in), Automatic: layout.Automatic(in),
	}
	for v, node := range in.Nodes {
		n.Nodes[v] = node.ID
	}
	for e, link := range in.Links {
		n.Links[e] = [2]int{link.From, link.To}
	}
	if ids := in.LinkAttrs.ID; len(ids) == len(in.Links) && cmp.Or(ids...) != "" {
		n.IDs = ids
	}
	if in.Unit != "" {
		n.Unit, n.UnitSize = in.Unit, in.Unit.Size()
	}
	return n
}

// A Filter chooses demands. An empty From or To and a negative Link match all.
type Filter struct {
	From, To string
	// Link is the index of a link that one of the demand's paths must cross.
	Link  int
	Limit int
}

// Demands are the largest of the demands that match a filter.
type Demands struct {
	Matches int               `json:"matches"`
	Demands []network.Routing `json:"demands"`
}

// Select returns the largest demands of a result that match, the largest first.
func Select(ctx context.Context, s *network.ResultStream, f Filter) (Demands, error) {
	chosen := Demands{Demands: []network.Routing{}}
	err := s.Each(ctx, func(block []network.Routing, _ int) error {
		matches := matching(block, f)
		for _, i := range matches[:min(f.Limit, len(matches))] {
			routing := block[i]
			routing.Paths = slices.Clone(routing.Paths)
			for k, path := range routing.Paths {
				routing.Paths[k].Links = slices.Clone(path.Links)
			}
			chosen.Demands = append(chosen.Demands, routing)
		}
		slices.SortStableFunc(chosen.Demands, func(a, b network.Routing) int { return cmp.Compare(b.Amount, a.Amount) })
		chosen = Demands{chosen.Matches + len(matches), chosen.Demands[:min(f.Limit, len(chosen.Demands))]}
		return nil
	})
	return chosen, err
}

// matching returns the indices of all demands that match, the largest first.
func matching(demands []network.Routing, f Filter) []int {
	crosses := func(p network.Path) bool {
		return slices.ContainsFunc(p.Links, func(e int32) bool { return int(e) == f.Link })
	}
	var matches []int
	for i, d := range demands {
		if cmp.Or(f.From, d.From) == d.From && cmp.Or(f.To, d.To) == d.To && (f.Link < 0 || slices.ContainsFunc(d.Paths, crosses)) {
			matches = append(matches, i)
		}
	}
	slices.SortFunc(matches, func(i, j int) int {
		return cmp.Or(cmp.Compare(demands[j].Amount, demands[i].Amount), cmp.Compare(i, j))
	})
	return matches
}
