package format

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/lp"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
	"github.com/mcfboard/mcfboard/network/format/internal/write"
)

// A Format is one that this package writes.
type Format string

// The formats of [Write], and then those of [WriteLP].
const (
	JSON     Format = "json"
	CSV      Format = "csv"
	REPETITA Format = "repetita"
	GraphML  Format = "graphml"
	DOT      Format = "dot"

	MPS Format = "mps" // free MPS
	LP  Format = "lp"  // CPLEX LP
)

// Write writes an instance. Only JSON holds all of one. The other formats hold
// the network, and [WriteDemands] writes the file that goes with it. The notices
// say what else the format cannot hold.
func Write(w io.Writer, in *network.Instance, f Format) (notices []string, err error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	var writer func(*bufio.Writer, *network.Instance)
	switch f {
	case JSON:
		writer = write.JSON
	case CSV:
		writer = write.CSVLinks
	case REPETITA:
		writer = write.RepetitaGraph
	case GraphML:
		writer = write.GraphML
	case DOT:
		writer = write.DOT
	default:
		return nil, network.Invalidf("cannot write a network as %q; the formats are json, csv, repetita, graphml and dot", f)
	}
	return losses(in, f), buffered(w, func(w *bufio.Writer) { writer(w, in) })
}

// WriteDemands writes the demands that go with a network written in format f: a
// .demands file for REPETITA, and otherwise a CSV list.
func WriteDemands(w io.Writer, in *network.Instance, f Format) (notices []string, err error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	// The other formats give capacities as bare numbers, so the amounts are bare too.
	var unit network.Unit
	if f == CSV {
		unit = in.Unit
	}
	writer := func(w *bufio.Writer, in *network.Instance) { write.CSVDemands(w, in, unit) }
	if a := in.DemandAttrs; f == REPETITA {
		writer = write.RepetitaDemands
		if a.LimitsPaths() || len(a.Priority) > 0 {
			notices = append(notices, "repetita cannot hold priorities or limits on paths, so the optimum may change")
		}
	} else if len(a.Paths) > 0 {
		notices = append(notices, "csv cannot hold admissible paths, so the optimum may change")
	}
	if write.RepeatsPairs(in) {
		notices = append(notices, "some demands have the same ends; read them with --separate-demands to keep them apart")
	}
	return notices, buffered(w, func(w *bufio.Writer) { writer(w, in) })
}

// An Objective is what a linear program optimizes.
type Objective string

// The objectives of [WriteLP].
const (
	Congestion      = Objective(option.Congestion)      // the least congestion
	MaxFlow         = Objective(option.MaxFlow)         // the most total flow, with demands as caps
	MaxFlowUncapped = Objective(option.MaxFlowUncapped) // the most total flow between the demands' ends
	MinCost         = Objective(option.MinCost)         // the least sum of weight × flow, within capacities
)

// WriteLP writes the linear program of an instance as [MPS] or [LP], with one
// flow variable for each source and link. A demand that limits its paths has one
// for each allowed path instead. The optimum is in the instance's units.
// MPS cannot maximize portably, so there a maximum flow has a minus sign.
func WriteLP(w io.Writer, in *network.Instance, f Format, objective Objective) error {
	goal, ok := map[Objective]lp.Goal{
		Congestion: lp.Congestion, MaxFlow: lp.MaxFlow, MaxFlowUncapped: lp.MaxFlowUncapped, MinCost: lp.MinCost,
	}[objective]
	switch info, err := option.Objective(objective).Info(); {
	case err == nil && !info.Linear:
		return network.Invalidf("%s is not one linear program; choose congestion, max-flow, max-flow-uncapped or min-cost", objective)
	case !ok:
		return network.Invalidf("unknown objective %q; choose congestion, max-flow, max-flow-uncapped or min-cost", objective)
	case info.Elastic && slices.ContainsFunc(in.DemandAttrs.Priority, func(priority int) bool { return max(priority, 1) != in.Priority(0) }):
		return network.Invalidf("%s with priorities is not one linear program, but one for each class", objective)
	}
	if err := in.Validate(); err != nil {
		return err
	}
	if len(in.Demands) == 0 {
		return network.Invalidf("there is no linear program without demands")
	}
	switch model, err := lp.New(in, goal); {
	case err != nil:
		return err
	case f == MPS:
		return buffered(w, model.MPS)
	case f == LP:
		return buffered(w, model.CPLEX)
	}
	return network.Invalidf("cannot write a linear program as %q; the formats are mps and lp", f)
}

// WriteLoads writes a result's links as CSV, with their flows and prices.
func WriteLoads(w io.Writer, r *network.Result) error {
	if len(r.Links) == 0 {
		return network.Invalidf("the result has no links; it may be a summary, and --out writes the whole")
	}
	return buffered(w, func(w *bufio.Writer) { write.Loads(w, r) })
}

// WritePaths writes a result's paths as CSV.
func WritePaths(w io.Writer, r *network.Result) error {
	paths := 0
	for i, demand := range r.Demands {
		for _, path := range demand.Paths {
			if paths++; slices.ContainsFunc(path.Links, func(e int32) bool { return e < 0 || int(e) >= len(r.Links) }) {
				return network.Invalidf("demand %d of the result has the path %v, but there are %d links", i, path.Links, len(r.Links))
			}
		}
	}
	if paths == 0 {
		return network.Invalidf("the result has no paths")
	}
	return buffered(w, func(w *bufio.Writer) { write.Paths(w, r) })
}

func buffered(w io.Writer, fill func(*bufio.Writer)) error {
	b := bufio.NewWriterSize(w, 1<<16)
	fill(b)
	return b.Flush()
}

// losses describes what a format cannot hold of an instance's network.
func losses(in *network.Instance, f Format) (notices []string) {
	lose := func(what string, affected func(v int) bool) {
		count, example := 0, ""
		for v := len(in.Nodes) - 1; v >= 0; v-- {
			if affected(v) {
				count, example = count+1, in.Nodes[v].ID
			}
		}
		if count > 0 {
			notices = append(notices, fmt.Sprintf("%s cannot hold %s (%s, such as %s)", f, what, part.Count(count, "node", "nodes"), textfile.Quote(example)))
		}
	}
	if f == CSV || f == REPETITA {
		lose("a ban on transit, so paths may cross such nodes and the optimum may change", func(v int) bool { return in.Nodes[v].NoTransit })
	}
	switch f {
	case CSV:
		linked := make([]bool, len(in.Nodes))
		for _, link := range in.Links {
			linked[link.From], linked[link.To] = true, true
		}
		lose("coordinates", func(v int) bool { return in.Nodes[v].Position != nil })
		lose("nodes without links", func(v int) bool { return !linked[v] })
		lose("space around a name", func(v int) bool { return len(textfile.Trim([]byte(in.Nodes[v].ID))) != len(in.Nodes[v].ID) })
	case REPETITA:
		labels := write.RepetitaLabels(in)
		lose("names that are not one word, so they got underscores", func(v int) bool { return labels[v] != in.Nodes[v].ID })
		if a := in.LinkAttrs; len(a.RiskGroups)+len(a.UpgradePrice)+len(a.BPR)+len(a.Interface)+len(a.Address) > 0 {
			notices = append(notices, "repetita cannot hold the risk groups, prices, BPR parameters, interfaces or addresses of links")
		}
		if !isIntegral(in) {
			notices = append(notices, "some weights, capacities or amounts are fractions, which REPETITA's own tools may refuse")
		}
	}
	if f != CSV && f != JSON && in.Unit.IsRate() {
		notices = append(notices, fmt.Sprintf("%s cannot hold the unit %s, so the numbers are in bit/s", f, in.Unit))
	}
	if f == CSV || f == GraphML || f == DOT {
		lose("control characters in a name", func(v int) bool { return strings.ContainsFunc(in.Nodes[v].ID, unicode.IsControl) })
	}
	return notices
}

func isIntegral(in *network.Instance) bool {
	fraction := func(x float64) bool { return x != math.Trunc(x) }
	return !slices.ContainsFunc(in.Links, func(l network.Link) bool { return fraction(l.Weight) || fraction(l.Capacity) }) &&
		!slices.ContainsFunc(in.Demands, func(d network.Demand) bool { return fraction(d.Amount) })
}
