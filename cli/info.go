package cli

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// infoSummary describes an instance. Its demands are those of one matrix.
type infoSummary struct {
	Name           string    `json:"name"`
	Nodes          int       `json:"nodes"`
	NoTransitNodes int       `json:"no_transit_nodes"`
	PlacedNodes    int       `json:"nodes_with_coordinates"`
	IsolatedNodes  int       `json:"isolated_nodes"`
	Links          int       `json:"links"`
	ParallelLinks  int       `json:"parallel_links"`
	OneWayLinks    int       `json:"one_way_links"`
	ZeroLinks      int       `json:"zero_capacity_links"`
	Loops          int       `json:"loops"`
	Capacity       infoRange `json:"capacity"`
	Weight         infoRange `json:"weight"`
	Matrices       int       `json:"matrices"`
	Commodities    int       `json:"commodities"`
	Sources        int       `json:"sources"`
	Targets        int       `json:"targets"`
	Amount         infoRange `json:"amount"`
	// NodeBound is the most that a node sends or receives, over the capacity
	// that leaves or enters it. No routing has less congestion.
	NodeBound   float64  `json:"node_bound"`
	BusiestNode string   `json:"busiest_node,omitempty"`
	Notices     []string `json:"notices"`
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

func (r infoRange) String() string {
	if r.Min == r.Max {
		return "all " + display.Number(r.Min)
	}
	return display.Number(r.Min) + " to " + display.Number(r.Max)
}

func newInfoCommand() *cobra.Command {
	var input inputFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "info NETWORK [DEMANDS]",
		Short: "Describe an instance, and show how its files were read",
		Long: `Info reads an instance as the solvers do, and describes it.

It reads mcfboard's JSON, NetworkX node-link JSON, CSV and TSV, REPETITA, TNTP,
SNDlib, GraphML, GML, DOT and YATES matrices, and tells them apart by content.
Files may come in any order and be gzipped, and "-" is standard input. A further
file may list the hosts of a matrix, or the coordinates of nodes.`,
		Example: `  mcfboard info examples/backbone.json
  mcfboard info examples/links.csv examples/demands.csv --undirected
  mcfboard info examples/square.gml --demands gravity --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input.options.AllowNoDemands = true
			series, notices, err := input.readSeries(cmd, input.options, args)
			if err != nil {
				return err
			}
			summary := infoDescribe(series[0])
			if summary.Notices = append([]string{}, notices...); len(series) > 1 || summary.Commodities > 0 {
				summary.Matrices = len(series)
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
	s := &infoSummary{Name: in.Name, Nodes: len(in.Nodes), Links: len(in.Links), Commodities: len(in.Demands)}
	nodes := make([]infoNode, len(in.Nodes))
	s.addLinks(in, nodes)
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
		s.Capacity.add(link.Capacity)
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

func infoCount(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func (s *infoSummary) print(w io.Writer) error {
	rows := [][]string{
		{"nodes", infoTally(s.Nodes, []int{s.NoTransitNodes, s.IsolatedNodes, s.PlacedNodes}, "without transit", "without links", "with coordinates")},
		{"links", infoTally(s.Links, []int{s.OneWayLinks, s.ParallelLinks, s.ZeroLinks, s.Loops}, "one-way", "parallel to another", "of capacity 0", "from a node to itself")},
		{"capacities", fmt.Sprintf("%s, total %s", s.Capacity, display.Number(s.Capacity.Total))},
		{"weights", s.Weight.String()},
	}
	if s.Matrices > 1 {
		rows = append(rows, []string{"matrices", fmt.Sprintf("%d; the first follows, and --matrix N chooses another", s.Matrices)})
	}
	if s.Commodities == 0 {
		rows = append(rows, []string{"commodities", "none; give a file of demands too, or --demands gravity"})
	} else {
		rows = append(rows,
			[]string{"commodities", fmt.Sprintf("%d (sources: %d, targets: %d)", s.Commodities, s.Sources, s.Targets)},
			[]string{"amounts", fmt.Sprintf("%s, total %s", s.Amount, display.Number(s.Amount.Total))},
			[]string{"congestion", fmt.Sprintf("at least %s, on the links of %s", display.Number(s.NodeBound), s.BusiestNode)})
	}
	return display.Table(w, []string{"name", s.Name}, rows)
}

// infoTally returns a total, and in brackets the counts that are not 0.
func infoTally(total int, counts []int, labels ...string) string {
	var parts []string
	for i, count := range counts {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", count, labels[i]))
		}
	}
	if len(parts) == 0 {
		return fmt.Sprint(total)
	}
	return fmt.Sprintf("%d (%s)", total, strings.Join(parts, ", "))
}
