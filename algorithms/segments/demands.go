package segments

import (
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A key tells a demand from all others, in every slot.
type key struct {
	from, to int
	id       string
	twin     int
}

// A roster numbers the demands of a whole series. A matrix lists only those that
// have traffic.
type roster struct {
	series []*network.Instance
	names  *planning.Names
	keys   []key
	index  map[key]int
	// members has, for each slot, the number of each of its demands.
	members [][]int
}

func newRoster(series []*network.Instance) (*roster, error) {
	if len(series) == 0 {
		return nil, network.Invalidf("there is no matrix")
	}
	r := &roster{series: series, names: planning.NewNames(series[0]), index: make(map[key]int, len(series[0].Demands))}
	var lastSlot []int
	for t, in := range series {
		if err := in.Validate(); err != nil {
			return nil, err
		}
		sameNode := func(a, b network.Node) bool { return a.ID == b.ID && a.NoTransit == b.NoTransit }
		if !slices.Equal(in.Links, series[0].Links) || !slices.EqualFunc(in.Nodes, series[0].Nodes, sameNode) {
			return nil, network.Invalidf("slot %d has other nodes or links than slot 0", t)
		}
		members := make([]int, len(in.Demands))
		for i, demand := range in.Demands {
			for k := (key{demand.From, demand.To, in.DemandID(i), 0}); ; k.twin++ {
				if members[i] = r.number(k); members[i] == len(lastSlot) {
					lastSlot = append(lastSlot, -1)
				}
				if lastSlot[members[i]] < t {
					lastSlot[members[i]] = t
					break
				}
			}
		}
		r.members = append(r.members, members)
	}
	return r, nil
}

// number returns a demand's number, and adds it if it is new.
func (r *roster) number(k key) int {
	i, known := r.index[k]
	if !known {
		i, r.index[k], r.keys = len(r.keys), len(r.keys), append(r.keys, k)
	}
	return i
}

// resolve returns the demand and the waypoints that a policy names.
func resolve(names *planning.Names, p Policy) (k key, waypoints []int32, err error) {
	if len(p.Waypoints) >= MostSegments {
		return k, nil, network.Invalidf("%s has more than %d segments", p.describe(), MostSegments)
	}
	stops := make([]int32, 0, len(p.Waypoints)+2)
	for _, name := range slices.Concat([]string{p.From}, p.Waypoints, []string{p.To}) {
		v, err := names.Node(name)
		if err != nil {
			return k, nil, err
		}
		if slices.Contains(stops, int32(v)) {
			return k, nil, network.Invalidf("%s names %s twice", p.describe(), textfile.Quote(name))
		}
		stops = append(stops, int32(v))
	}
	return key{int(stops[0]), int(stops[len(stops)-1]), p.ID, p.Twin}, stops[1 : len(stops)-1], nil
}

// policy is the inverse of resolve.
func (r *roster) policy(i, slot int, waypoints []int32) Policy {
	k, nodes := r.keys[i], r.series[0].Nodes
	return Policy{Slot: slot, From: nodes[k.from].ID, To: nodes[k.to].ID, ID: k.id, Twin: k.twin, Waypoints: r.nodeNames(waypoints)}
}

func (r *roster) nodeNames(nodes []int32) []string {
	names := make([]string, len(nodes))
	for k, v := range nodes {
		names[k] = r.series[0].Nodes[v].ID
	}
	return names
}

func (r *roster) describe(i int) string {
	p := r.policy(i, 0, nil)
	return "the demand " + p.ends()
}

func (p Policy) describe() string { return "the policy " + p.ends() }

func (p Policy) ends() string {
	ends := "from " + textfile.Quote(p.From) + " to " + textfile.Quote(p.To)
	if p.ID != "" {
		ends += " with the id " + textfile.Quote(p.ID)
	}
	return ends
}

// Waypoints returns those of each demand under the policies of one slot. A policy
// without an ID holds for all demands between its ends that have one.
func Waypoints(in *network.Instance, policies []Policy) ([][]string, error) {
	r, err := newRoster([]*network.Instance{in})
	if err != nil {
		return nil, err
	}
	routes, err := r.routes(policies)
	if err != nil {
		return nil, err
	}
	waypoints := make([][]string, len(in.Demands))
	for j, i := range r.members[0] {
		waypoints[j] = r.nodeNames(routes[i].Waypoints())
	}
	return waypoints, nil
}

// routes returns the waypoints of policies by demand. A policy without an id
// holds for all demands between its ends. One for no demand gets an idle demand
// of its own, so that it stays in force.
func (r *roster) routes(policies []Policy) (map[int]search.Route, error) {
	routes, byEnds := map[int]search.Route{}, map[[2]int][]int{}
	for i := 0; i < len(r.keys) && len(policies) > 0; i++ {
		if k := r.keys[i]; k.id != "" {
			byEnds[[2]int{k.from, k.to}] = append(byEnds[[2]int{k.from, k.to}], i)
		}
	}
	for _, p := range policies {
		k, waypoints, err := resolve(r.names, p)
		switch {
		case err != nil:
			return nil, err
		case p.Slot != 0 || p.Twin < 0:
			return nil, network.Invalidf("%s is present, so its slot must be 0 and its twin not negative", p.describe())
		}
		demands := byEnds[[2]int{k.from, k.to}]
		if _, known := r.index[k]; known || k.id != "" || len(demands) == 0 {
			demands = []int{r.number(k)}
		}
		for _, i := range demands {
			if _, twice := routes[i]; twice {
				return nil, network.Invalidf("%s has two present policies", r.describe(i))
			}
			routes[i] = search.NewRoute(waypoints)
		}
	}
	return routes, nil
}
