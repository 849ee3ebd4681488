package watch

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
)

// An Archive is all that a report shows of one run or result.
type Archive struct {
	History History `json:"history"`
	// Network is nil for a result without links, such as a summary.
	Network *Network `json:"network"`
	// Frames are those that History.Frames lists.
	Frames []record.Frame `json:"frames"`

	// Comparison names the instance, if this is a row of a comparison.
	Comparison string `json:"comparison,omitempty"`

	// The rest is from the result, if there is one.
	Demands Demands   `json:"demands"`
	Prices  []float64 `json:"prices,omitempty"`
	Weights []float64 `json:"weights,omitempty"`
	// Added is the part of each link's capacity that an upgrade adds.
	Added []float64                  `json:"added,omitempty"`
	Kind  string                     `json:"kind,omitempty"`
	Extra map[string]json.RawMessage `json:"extra,omitempty"`
	// Gap is that of a result with a Kind, which its last round need not have.
	Gap *float64 `json:"gap,omitempty"`
	// Quantities names the fields in Extra that are in the unit of the capacities.
	Quantities []string `json:"quantities,omitempty"`
	// Splits has an entry for each of Demands.Demands, where ECMP routes them.
	Splits []Split `json:"splits,omitempty"`
	// Sweep stands in place of Extra for a sweep of failures.
	Sweep *Sweep `json:"sweep,omitempty"`

	result *network.Result
}

// These budgets keep an archive to a few megabytes of JSON: the link flows of
// all frames together, and the links of all paths together.
const (
	flowBudget = 200_000
	hopBudget  = 400_000
	maxDemands = 20_000
)

// listed chooses the demands of an archive.
var listed = Filter{Link: -1, Limit: maxDemands}

// Archive collects a run as it stands.
func (w *Watcher) Archive(ctx context.Context, run Run) (*Archive, error) {
	history, err := w.History(ctx, run, 0, 0)
	if err != nil {
		return nil, err
	}
	a := &Archive{History: history, Frames: []record.Frame{}, Demands: Demands{Demands: []network.Routing{}}}
	if run = history.Run; run.Last.Board == 0 {
		return a, nil
	}
	if a.Network, err = w.Network(ctx, run); err != nil {
		return nil, err
	}
	boards := slices.Compact(append(slices.Clone(history.Frames), run.Last.Board))
	a.History.Frames = nil
	for _, board := range spread(boards, max(2, flowBudget/max(1, run.Links))) {
		frame, err := w.Frame(ctx, run, board)
		if err != nil {
			return nil, err
		}
		// A run that goes on may have dropped the frame in the meantime.
		if !slices.Contains(a.History.Frames, frame.Round.Board) {
			a.addFrame(frame)
		}
	}
	if run.hasResult() {
		result, err := w.result(ctx, run)
		if err != nil {
			return nil, err
		}
		largest, err := Select(ctx, result, listed)
		if err != nil {
			return nil, err
		}
		a.addResult(result.Summary, largest)
		a.addSplits(instanceOf(result.Summary, nil), result.Summary)
	}
	return a, nil
}

// spread returns at most n evenly spaced items, with the first and the last.
func spread(list []int, n int) []int {
	if len(list) <= n {
		return list
	}
	chosen := make([]int, n)
	for i := range chosen {
		chosen[i] = list[i*(len(list)-1)/(n-1)]
	}
	return chosen
}

// ArchiveOf returns the archive of a result file. The nodes lend their positions
// and their NoTransit to those of the same name, and may be nil.
func ArchiveOf(id, name string, r *network.Result, nodes []network.Node) *Archive {
	r = asRouted(r)
	a := &Archive{Frames: []record.Frame{}, History: History{Steps: []record.Step{}, Frames: []int{}, Curves: []Curve{}}}
	for i, s := range curveOf(r).Samples {
		a.History.Rounds = append(a.History.Rounds, record.Round{
			Board: i + 1, Round: s.Round, Seconds: s.Seconds, Congestion: s.Congestion, LowerBound: s.LowerBound, Value: s.Value, Bound: s.Bound,
		})
	}
	a.addSteps(r)
	in := instanceOf(r, nodes)
	run := record.Run{
		ID: id, Name: name, State: record.Finished, Status: r.Status,
		Nodes: len(in.Nodes), Links: len(r.Links), Commodities: len(r.Demands),
		Last: a.History.Rounds[len(a.History.Rounds)-1],
	}
	run.Options.Algorithm, run.Step, run.Steps = r.Algorithm, run.Last.Step, run.Last.Step+1
	a.History.Run = Run{Run: run}
	if len(r.Links) > 0 {
		a.Network = networkOf(in)
		frame := record.Frame{Round: run.Last}
		for _, link := range r.Links {
			if link.Added != nil {
				link.Capacity += *link.Added
			}
			frame.Flow, frame.Capacity = append(frame.Flow, single(link.Flow)), append(frame.Capacity, single(link.Capacity))
		}
		a.addFrame(frame)
	}
	largest, _ := Select(context.Background(), r.Stream(), listed) // reading from memory cannot fail
	a.addResult(r, largest)
	a.addSplits(in, r)
	return a
}

// asRouted returns a result whose links and demands say what its extra fields add
// to them: the links that are down in the slot on show, and a sweep's waypoints.
func asRouted(r *network.Result) *network.Result {
	routed := *r
	var slots segments.Details
	if r.Kind == segments.Kind && r.DecodeExtra(&slots) == nil && slots.PeakSlot >= 0 && slots.PeakSlot < len(slots.Slots) {
		routed.Links = slices.Clone(r.Links)
		for _, e := range slots.Slots[slots.PeakSlot].Down {
			if e >= 0 && e < len(r.Links) {
				routed.Links[e].Capacity = 0
			}
		}
	}
	var steered []failures.Steered
	if r.Kind == failures.Kind && json.Unmarshal(r.Extra["steered_demands"], &steered) == nil {
		routed.Demands = slices.Clone(r.Demands)
		for _, s := range steered {
			if s.Demand >= 0 && s.Demand < len(r.Demands) {
				routed.Demands[s.Demand].Waypoints = s.Waypoints
			}
		}
	}
	return &routed
}

// ArchiveOfRow returns the archive of one row of a comparison to this gap.
func ArchiveOfRow(id string, row comparison.Row, gap float64) *Archive {
	a := ArchiveOf(id, row.Instance, cmp.Or(row.Result, &network.Result{}), nil)
	run := &a.History.Run
	a.Comparison, run.Status, run.Options.Algorithm, run.Options.Gap = row.Instance, row.Status, row.Label, gap
	if row.Result == nil {
		run.State, run.Error, run.Last, a.History.Rounds = record.Failed, row.Error, record.Round{}, []record.Round{}
	}
	return a
}

// addSteps takes the steps from the result of a run that was changed.
func (a *Archive) addSteps(r *network.Result) {
	var steps []record.Step
	if _, err := option.Objective(r.Kind).Info(); err != nil && r.Kind != segments.SplitKind || json.Unmarshal(r.Extra["steps"], &steps) != nil || len(steps) == 0 {
		return
	}
	a.History.Steps = steps
	step, end := 0, steps[0].Rounds
	for i := range a.History.Rounds {
		for a.History.Rounds[i].Round > end && step+1 < len(steps) {
			step++
			end += steps[step].Rounds
		}
		a.History.Rounds[i].Step = steps[step].Step
	}
}

// single rounds to a float32 that JSON can hold.
func single(x float64) float32 { return float32(max(-3e38, min(x, 3e38))) }

// instanceOf returns the nodes and links that a result's links imply.
func instanceOf(r *network.Result, nodes []network.Node) *network.Instance {
	known := map[string]network.Node{}
	for _, node := range nodes {
		known[node.ID] = node
	}
	in := &network.Instance{Unit: r.Unit}
	indices := map[string]int{}
	index := func(id string) int {
		if _, ok := indices[id]; !ok {
			node := known[id]
			node.ID, indices[id] = id, len(in.Nodes)
			in.Nodes = append(in.Nodes, node)
		}
		return indices[id]
	}
	for _, link := range r.Links {
		in.Links = append(in.Links, network.Link{From: index(link.From), To: index(link.To), Capacity: link.Capacity})
		in.LinkAttrs.ID = append(in.LinkAttrs.ID, link.ID)
	}
	return in
}

func (a *Archive) addFrame(frame record.Frame) {
	a.Frames, a.History.Frames = append(a.Frames, frame), append(a.History.Frames, frame.Round.Board)
}

func (a *Archive) addResult(r *network.Result, largest Demands) {
	if a.result, a.Kind = r, r.Kind; r.Kind != "" {
		a.Gap = &r.Gap
	}
	if a.Sweep = sweepOf(r); a.Sweep == nil && len(r.Extra) > 0 {
		a.Extra, a.Quantities = shownFields(r.Extra), quantities
	}
	if r.Kind == segments.SplitKind && a.Extra != nil {
		a.Extra["split_routes"] = namedRoutes(r)
	}
	if len(a.History.Steps) > 0 {
		delete(a.Extra, "steps")
	}
	if slices.ContainsFunc(r.Links, func(l network.LinkFlow) bool { return l.Price > 0 }) {
		a.Prices = r.Prices()
	}
	if slices.ContainsFunc(r.Links, func(l network.LinkFlow) bool { return l.Weight > 0 }) {
		for _, link := range r.Links {
			a.Weights = append(a.Weights, link.Weight)
		}
	}
	if slices.ContainsFunc(r.Links, func(l network.LinkFlow) bool { return l.Added != nil }) {
		for _, link := range r.Links {
			a.Added = append(a.Added, *cmp.Or(link.Added, new(float64)))
		}
	}
	a.Demands = largest
	hops := 0
	for i, demand := range a.Demands.Demands {
		for _, path := range demand.Paths {
			hops += len(path.Links)
		}
		if hops > hopBudget {
			a.Demands.Demands = a.Demands.Demands[:i]
			break
		}
	}
}

// addSplits follows the listed demands through ECMP, if that is how the result
// routes them, or how a sweep of failures does in the intact network.
func (a *Archive) addSplits(topology *network.Instance, r *network.Result) {
	var flow []float64
	if a.Sweep != nil {
		flow = a.Sweep.ECMPFlow
	} else if !slices.ContainsFunc(r.Demands, func(d network.Routing) bool { return len(d.Paths) > 0 }) {
		for _, link := range r.Links {
			flow = append(flow, link.Flow)
		}
	}
	if s := newSplitter(topology, r, a.Weights, flow); s != nil && len(r.Demands) > 0 {
		a.Splits = s.splits(matching(r.Demands, listed)[:len(a.Demands.Demands)], hopBudget/2) // a link comes with its flow
		a.Demands.Demands = a.Demands.Demands[:len(a.Splits)]
	}
}
