// Package explain says why a result's links are hot, in the terms of its kind:
// which links bind, which demands load them, what more capacity there is worth,
// and which cut is nearest to being the cause.
package explain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/network"
)

// A Basis is what an explanation rests on.
type Basis string

// The bases.
const (
	// CongestionPrices are those of a least-congestion flow. A link binds if it is
	// as full as the bound, within the gap or 1%, and has a price.
	CongestionPrices Basis = "congestion-prices"
	// CapacityPrices are those of a maximum, fair or least-cost flow, and of its
	// first class. A link binds if it has a price. Its Relief is a rate of the bound
	// on that objective, and 0 for max-min fairness or several classes.
	CapacityPrices Basis = "capacity-prices"
	// LinkLoad is for a routing that does not follow prices on capacity, such as
	// ECMP. The links that have its congestion bind, in equal shares, and their
	// Relief is a rate of their own utilization.
	LinkLoad Basis = "link-load"
	// NodeLoad is for a result of package furcate. No link binds.
	NodeLoad Basis = "node-load"
	// PeakLoad is for an upgrade, whose links each have their highest load in a
	// scenario of their own. No link binds.
	PeakLoad Basis = "peak-load"
)

// An Explanation by prices is as sharp as the result's gap is small.
type Explanation struct {
	Basis Basis `json:"basis,omitempty"`
	// Binding lists the links that bind and have at least a hundredth of the
	// largest Share. The largest comes first.
	Binding []Link `json:"binding_links"`
	// Cut holds for any routing. It is nil if the result has no prices on
	// congestion, or they lead to no cut.
	Cut *Cut `json:"sparsest_cut,omitempty"`
	// Hot has the links of Options.Links, or else the first ten that bind, or for
	// LinkLoad the ten fullest, or for PeakLoad the ten dearest purchases.
	Hot []HotLink `json:"hot_links,omitempty"`
	// HotNode is set for NodeLoad.
	HotNode *HotNode `json:"hot_node,omitempty"`
	// WorstFailure is set for a sweep of failures, as the result states it. The
	// other fields are then about the intact network.
	WorstFailure *failures.Scenario `json:"worst_failure,omitempty"`
	// WorstScenario is the like for weights that were judged over several scenarios.
	WorstScenario *ecmp.Outcome `json:"worst_scenario,omitempty"`
	// Matrix is the one of a series that the rest is about, counting from 1 at the
	// result's first. It is 0 for one matrix, and for PeakLoad.
	Matrix int `json:"matrix,omitempty"`
}

// A Link is one that binds.
type Link struct {
	// Index is into Instance.Links.
	Index       int     `json:"link"`
	From        string  `json:"from"`
	To          string  `json:"to"`
	Capacity    float64 `json:"capacity"`
	Utilization float64 `json:"utilization"`
	// Share is the link's part of Σ capacity·price.
	Share float64 `json:"share"`
	// Relief is the rate at which the lower bound falls with this link's capacity.
	// After x more, the optimum is still at least the bound less Relief·x. It may
	// fall less than that, or not at all, if other links then bind.
	Relief float64 `json:"relief_per_unit"`
}

// A Cut is the links that leave a set of nodes, or that enter it.
type Cut struct {
	// Nodes is the smaller side, and Inward says that the links enter it.
	Nodes  []string `json:"nodes"`
	Inward bool     `json:"inward"`
	// Links are indices into Instance.Links.
	Links []int `json:"links"`
	// Demand is what must cross, so no routing gets below a Congestion of
	// Demand/Capacity. That is the reciprocal of the cut's sparsity.
	Capacity   float64 `json:"capacity"`
	Demand     float64 `json:"demand"`
	Congestion float64 `json:"congestion"`
	// Ratio is Congestion over the result's lower bound. At about 1 this one cut
	// explains the answer. It can be less, since no cut need be tight.
	Ratio float64 `json:"ratio_to_bound"`
}

// Options choose what an explanation lists. The zero value is ready to use.
type Options struct {
	// Links are indices of the links whose demands are wanted.
	Links []int
	// Demands is how many to list for each link. It is 10 if 0.
	Demands int
}

const defaultListed = 10

// Explain is [Options.Explain] with the default options.
func Explain(in *network.Instance, r *network.Result) (*Explanation, error) {
	return Options{}.Explain(in, r)
}

// Explain takes a result of the instance that holds a routing. Its error matches
// [network.ErrInvalid] if the result holds none, or its link flows and prices do
// not bear out what it states.
func (o Options) Explain(in *network.Instance, r *network.Result) (*Explanation, error) {
	return o.ExplainSeries(context.Background(), []*network.Instance{in}, r)
}

// ExplainSeries is [Options.Explain] for a result of one or more matrices. Only an
// upgrade takes long enough to heed ctx.
func (o Options) ExplainSeries(ctx context.Context, series []*network.Instance, r *network.Result) (why *Explanation, err error) {
	if len(series) == 0 {
		return nil, network.Invalidf("there is no matrix")
	}
	in := series[0]
	if o.Demands < 0 || slices.ContainsFunc(o.Links, func(e int) bool { return e < 0 || e >= len(in.Links) }) {
		return nil, network.Invalidf("%d demands on the links %v of %d cannot be listed", o.Demands, o.Links, len(in.Links))
	}
	o.Demands = cmp.Or(o.Demands, defaultListed)
	switch r.Kind {
	case furcate.Kind:
		why, err = o.explainFurcation(in, r)
	case upgrade.Kind:
		why, err = o.explainUpgrade(ctx, series, r)
	case segments.Kind:
		why, err = o.explainSegments(series, r)
	case segments.SplitKind:
		why, err = o.explainSplit(in, r)
	case migrate.Kind:
		err = errors.New("a migration is not one routing: its steps name their fullest links, and either of its ends can be explained")
	default:
		if why, err = o.explainLinks(in, r); err == nil {
			err = why.noteWorst(r, len(series))
		}
	}
	if err != nil {
		return nil, cmp.Or(ctx.Err(), network.Invalidf("%w", err))
	}
	return why, nil
}

func (o Options) explainLinks(in *network.Instance, r *network.Result) (*Explanation, error) {
	hasPaths := slices.ContainsFunc(r.Demands, func(routing network.Routing) bool { return len(routing.Paths) > 0 })
	if !hasPaths && r.Kind != "" && r.Kind != ecmp.Kind {
		return nil, fmt.Errorf("a result of kind %q has no paths to explain", r.Kind)
	}
	why, err := bindingAndCut(in, r)
	if err != nil || !hasPaths && r.Kind == "" {
		return why, err
	}
	return why, o.trace(why, in, r)
}

// trace adds the hot links, with their demands.
func (o Options) trace(why *Explanation, in *network.Instance, r *network.Result) error {
	t, err := newTracer(in, r, o.Demands)
	if err != nil {
		return err
	}
	links := o.Links
	if len(links) == 0 {
		links = linksToTrace(r, why)
	}
	for _, e := range links {
		why.Hot = append(why.Hot, t.link(e))
	}
	return nil
}

// bindingAndCut returns the binding links and the cut.
func bindingAndCut(in *network.Instance, r *network.Result) (*Explanation, error) {
	why := &Explanation{Basis: basisOf(r), Binding: []Link{}}
	var err error
	switch {
	case isObjective(r):
		err = objective.Verify(in, r)
	case why.Basis == CongestionPrices || r.LowerBound > 0 || r.Kind == ecmp.Kind:
		err = network.VerifyCertificate(in, r)
	}
	if err != nil {
		return nil, err
	}
	switch {
	case why.Basis == LinkLoad:
		why.Binding = fullest(r)
	case why.Basis == CapacityPrices:
		why.Binding, err = priced(r)
	case r.LowerBound > 0:
		why.Binding = binding(r, normalized(r))
	}
	why.Cut = cutOf(in, r)
	return why, err
}

// cutOf returns nil unless the result's prices bound the congestion and lead to a cut.
func cutOf(in *network.Instance, r *network.Result) (cut *Cut) {
	if r.LowerBound > 0 && slices.ContainsFunc(r.Links, hasPrice) {
		if cut = sparsestCut(in, normalized(r)); cut != nil {
			cut.Ratio = cut.Congestion / r.LowerBound
		}
	}
	return cut
}

// noteWorst adds the worst of the scenarios that a result has been judged over.
func (why *Explanation) noteWorst(r *network.Result, matrices int) (err error) {
	if matrices > 1 {
		why.Matrix = 1
	}
	switch r.Kind {
	case failures.Kind:
		var d failures.Details
		if err = r.DecodeExtra(&d); len(d.Scenarios) > 0 {
			why.WorstFailure = &d.Scenarios[0]
		}
	case ecmp.Kind:
		var d ecmp.Details
		if err = r.DecodeExtra(&d); len(d.WorstScenarios) > 0 {
			why.WorstScenario = &d.WorstScenarios[0]
		}
	}
	return err
}

// isObjective reports whether a result is one that package objective checks.
func isObjective(r *network.Result) bool {
	_, err := option.Objective(r.Kind).Info()
	return r.Kind != "" && err == nil
}

func basisOf(r *network.Result) Basis {
	info, _ := option.Objective(r.Kind).Info()
	switch {
	case info.Name == option.Congestion || r.Kind == failures.Kind:
		return CongestionPrices
	case isObjective(r) && r.LowerBound > 0:
		return CongestionPrices // the demands do not fit
	case info.Elastic || info.Name == option.MinCost:
		return CapacityPrices
	}
	return LinkLoad
}

// linksToTrace returns the links whose demands are listed unless others are asked for.
func linksToTrace(r *network.Result, why *Explanation) (links []int) {
	if why.Basis == LinkLoad {
		return byUtilization(r)
	}
	for _, link := range why.Binding[:min(defaultListed, len(why.Binding))] {
		links = append(links, link.Index)
	}
	return links
}

// byUtilization returns the fullest of the links that carry flow.
func byUtilization(r *network.Result) (links []int) {
	for e, link := range r.Links {
		if link.Flow > 0 {
			links = append(links, e)
		}
	}
	slices.SortStableFunc(links, func(e, f int) int { return cmp.Compare(r.Links[f].Utilization(), r.Links[e].Utilization()) })
	return links[:min(defaultListed, len(links))]
}
