package cli

import (
	"cmp"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// infoSummary describes an instance. Its demands are those of one matrix. Its
// numbers are as the instance holds them, and Unit is the one to show them in.
type infoSummary struct {
	Name           string       `json:"name"`
	Unit           network.Unit `json:"display_unit,omitempty"`
	Nodes          int          `json:"nodes"`
	NoTransitNodes int          `json:"no_transit_nodes"`
	PlacedNodes    int          `json:"nodes_with_coordinates"`
	IsolatedNodes  int          `json:"isolated_nodes"`
	Links          int          `json:"links"`
	ParallelLinks  int          `json:"parallel_links"`
	OneWayLinks    int          `json:"one_way_links"`
	ZeroLinks      int          `json:"zero_capacity_links"`
	UnlimitedLinks int          `json:"unlimited_links"`
	Loops          int          `json:"loops"`
	Capacity       infoRange    `json:"capacity"`
	Weight         infoRange    `json:"weight"`
	Delay          *infoRange   `json:"delay,omitempty"`
	Circuits       int          `json:"circuits"`
	RiskGroups     int          `json:"risk_groups"`
	Matrices       int          `json:"matrices"`
	Commodities    int          `json:"commodities"`
	Sources        int          `json:"sources"`
	Targets        int          `json:"targets"`
	Amount         infoRange    `json:"amount"`
	Priorities     int          `json:"priorities"`
	LimitedDemands int          `json:"demands_with_path_limits"`
	// NodeBound is the most that a node sends or receives, over the capacity
	// that leaves or enters it. No routing has less congestion.
	NodeBound   float64          `json:"node_bound"`
	BusiestNode string           `json:"busiest_node,omitempty"`
	Notices     []string         `json:"notices"`
	Files       []format.Reading `json:"files"`
}

type infoRange struct {
	Min   float64 `json:"min"`
	Max   float64 `json:"max"`
	Total float64 `json:"total"`
	count int
}

func (r *infoRange) add(x float64) {
	if r.count++; r.count == 1 {
		r.Min = x
	}
	r.Min, r.Max, r.Total = min(r.Min, x), max(r.Max, x), min(r.Total+x, 1e308)
}

func newInfoCommand() *cobra.Command {
	var input inputFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info NETWORK [DEMANDS]",
		Short: "Describe an instance, and show how its files were read",
		Long: `Info reads an instance as the solvers do, and describes it. For each file it shows
which column gave which field, and which it ignored; --column changes that.

It reads CSV and TSV, Excel workbooks, mcfboard's JSON, NetworkX node-link JSON,
FRR's TE databases, pyNTM models, GMNS folders, REPETITA, TNTP, SNDlib, ROADEF 2026,
the minimum-cost benchmarks, GraphML, GML, DOT, and YATES and NumPy matrices, and
tells them apart by content. Files may come in any order and be gzipped, and "-" is
standard input. A further file may list the hosts of a matrix, or the coordinates
of nodes.`,
		Example: `  mcfboard info examples/backbone.json
  mcfboard info examples/links.csv examples/demands.csv --undirected
  mcfboard info examples/square.gml --demands gravity --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input.options.AllowNoDemands = true
			found, err := input.inspect(cmd, input.options, args)
			if err != nil {
				return err
			}
			summary := infoDescribe(found.Series[0])
			summary.Notices, summary.Files = append([]string{}, found.Notices...), found.Files
			if len(found.Series) > 1 || summary.Commodities > 0 {
				summary.Matrices = len(found.Series)
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), summary)
			}
			return summary.print(cmd.OutOrStdout())
		},
	}
	input.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the description as JSON")
	return cmd
}

// infoNode sums what meets at a node.
type infoNode struct {
	linked                                  bool
	sent, received, capacityOut, capacityIn float64
}

func infoDescribe(in *network.Instance) *infoSummary {
	s := &infoSummary{Name: in.Name, Unit: in.Unit, Nodes: len(in.Nodes), Links: len(in.Links), Commodities: len(in.Demands)}
	nodes := make([]infoNode, len(in.Nodes))
	s.addLinks(in, nodes)
	s.addAttributes(in)
	for _, demand := range in.Demands {
		s.Amount.add(demand.Amount)
		nodes[demand.From].sent += demand.Amount
		nodes[demand.To].received += demand.Amount
	}
	for v, node := range nodes {
		s.NoTransitNodes += infoCount(in.Nodes[v].NoTransit)
		s.PlacedNodes += infoCount(in.Nodes[v].Position != nil)
		s.IsolatedNodes += infoCount(!node.linked)
		s.Sources += infoCount(node.sent > 0)
		s.Targets += infoCount(node.received > 0)
		for _, ratio := range [...]float64{node.sent / node.capacityOut, node.received / node.capacityIn} {
			if ratio > s.NodeBound { // false for 0/0
				s.NodeBound, s.BusiestNode = ratio, in.Nodes[v].ID
			}
		}
	}
	return s
}

func (s *infoSummary) addLinks(in *network.Instance, nodes []infoNode) {
	joined := make(map[[2]int]bool, len(in.Links))
	for _, link := range in.Links {
		s.ParallelLinks += infoCount(joined[[2]int{link.From, link.To}])
		joined[[2]int{link.From, link.To}] = true
		if link.IsUnlimited() {
			s.UnlimitedLinks++
			link.Capacity = math.Inf(1)
		} else {
			s.Capacity.add(link.Capacity)
		}
		s.Weight.add(link.Weight)
		s.ZeroLinks += infoCount(link.Capacity == 0)
		nodes[link.From].linked, nodes[link.To].linked = true, true
		if link.From == link.To {
			s.Loops++
			continue
		}
		nodes[link.From].capacityOut += link.Capacity
		nodes[link.To].capacityIn += link.Capacity
	}
	for _, link := range in.Links {
		s.OneWayLinks += infoCount(!joined[[2]int{link.To, link.From}])
	}
}

func (s *infoSummary) addAttributes(in *network.Instance) {
	circuits, groups, priorities := map[string]bool{}, map[string]bool{}, map[int]bool{}
	for e := range in.Links {
		if id := in.LinkID(e); id != "" {
			circuits[id] = true
		}
	}
	for _, name := range slices.Concat(in.RiskGroups()...) {
		groups[name] = true
	}
	for _, delay := range in.Delays() {
		s.Delay = cmp.Or(s.Delay, &infoRange{})
		s.Delay.add(delay)
	}
	for i := range in.Demands {
		priorities[in.Priority(i)] = true
		s.LimitedDemands += infoCount(in.MaxHops(i) > 0 || in.MaxDelay(i) > 0 || in.AdmissiblePaths(i) != nil)
	}
	s.Circuits, s.RiskGroups, s.Priorities = len(circuits), len(groups), len(priorities)
}

func infoCount(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
