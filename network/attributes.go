package network

import "slices"

// Unlimited is the capacity of a link that has no limit. It is finite, so a
// method may treat it as any other.
const Unlimited = MaxQuantity

// IsUnlimited reports whether the link's capacity is [Unlimited].
func (l Link) IsUnlimited() bool { return l.Capacity == Unlimited }

// LinkAttributes are what an input may say of its links beyond capacity and
// weight. Each column is nil, or has one entry for each of Instance.Links.
//
// Read them through the methods of [Instance]. Those take a column of another
// length for absent, so a program that edits Links need not know of it.
type LinkAttributes struct {
	// ID names a circuit, or is empty. Its two directions share one.
	ID []string
	// Delay is in milliseconds.
	Delay []float64
	// RiskGroups names the groups of links with which a link fails together.
	RiskGroups [][]string
	// UpgradePrice is the price of adding 1 to Link.Capacity.
	UpgradePrice []float64
	BPR          []BPR
	// Interface and Address are the name and the IP address of the router's
	// interface by which a link leaves its From node, or empty.
	Interface, Address []string
}

// BPR is a road's travel time by the formula of the Bureau of Public Roads:
// FreeFlowTime·(1 + B·(flow/capacity)^Power). Length and Toll are there for
// costs that add multiples of them.
type BPR struct {
	FreeFlowTime float64 `json:"free_flow_time"`
	B            float64 `json:"b"`
	Power        float64 `json:"power"`
	Length       float64 `json:"length,omitempty"`
	Toll         float64 `json:"toll,omitempty"`
}

// DemandAttributes are what an input may say of its demands beyond their
// amounts. Each column is nil, or has one entry for each of Instance.Demands. An
// entry's zero value means that nothing is said. All columns but ID change the
// problem, so [Instance.Validate] refuses one of another length.
type DemandAttributes struct {
	ID []string
	// Priority 1 is served first, and 0 stands for 1.
	Priority []int
	// MaxHops limits the links of a path, and MaxDelay their milliseconds.
	MaxHops  []int
	MaxDelay []float64
	// Paths lists a demand's admissible paths, each as in Path.Links.
	Paths [][][]int32
}

// aligned returns a column if it has n entries, and otherwise nil.
func aligned[T any](column []T, n int) []T {
	if len(column) != n {
		return nil
	}
	return column
}

// entry returns column[i], or otherwise if there is none.
func entry[T any](column []T, i int, otherwise T) T {
	if i < 0 || i >= len(column) {
		return otherwise
	}
	return column[i]
}

func pick[T any](column []T, indices []int, otherwise T) []T {
	if len(column) == 0 || len(indices) == 0 {
		return nil
	}
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = entry(column, i, otherwise)
	}
	return picked
}

// LinkID returns the circuit id of link e, or "".
func (in *Instance) LinkID(e int) string {
	return entry(aligned(in.LinkAttrs.ID, len(in.Links)), e, "")
}

// LinkName returns the name of link e for people, as [LinkFlow.Name] does.
func (in *Instance) LinkName(e int) string {
	return LinkFlow{From: in.Nodes[in.Links[e].From].ID, To: in.Nodes[in.Links[e].To].ID, ID: in.LinkID(e)}.Name()
}

// LinkInterface returns the name of the interface by which link e leaves, or "".
func (in *Instance) LinkInterface(e int) string {
	return entry(aligned(in.LinkAttrs.Interface, len(in.Links)), e, "")
}

// LinkAddress returns the IP address of that interface, or "".
func (in *Instance) LinkAddress(e int) string {
	return entry(aligned(in.LinkAttrs.Address, len(in.Links)), e, "")
}

// Delays returns the milliseconds of every link, or nil if they are unknown.
func (in *Instance) Delays() []float64 { return aligned(in.LinkAttrs.Delay, len(in.Links)) }

// RiskGroups returns the risk groups of every link, or nil if there are none.
func (in *Instance) RiskGroups() [][]string { return aligned(in.LinkAttrs.RiskGroups, len(in.Links)) }

// UpgradePrice returns the price of adding 1 to the capacity of link e. It is 1
// unless the input says otherwise.
func (in *Instance) UpgradePrice(e int) float64 {
	return entry(aligned(in.LinkAttrs.UpgradePrice, len(in.Links)), e, 1)
}

// BPR returns the travel time of every link, or nil if they are unknown.
func (in *Instance) BPR() []BPR { return aligned(in.LinkAttrs.BPR, len(in.Links)) }

// DemandID returns the id of demand i, or "".
func (in *Instance) DemandID(i int) string {
	return entry(aligned(in.DemandAttrs.ID, len(in.Demands)), i, "")
}

// Priority returns the class of demand i. Class 1 is served first.
func (in *Instance) Priority(i int) int { return max(1, entry(in.DemandAttrs.Priority, i, 1)) }

// MaxHops returns the most links on a path of demand i, or 0 for no limit.
func (in *Instance) MaxHops(i int) int { return entry(in.DemandAttrs.MaxHops, i, 0) }

// MaxDelay returns the most milliseconds on a path of demand i, or 0 for no limit.
func (in *Instance) MaxDelay(i int) float64 { return entry(in.DemandAttrs.MaxDelay, i, 0) }

// AdmissiblePaths returns the only paths that demand i may take, or nil if it
// may take any. A path may cross a link that has failed.
func (in *Instance) AdmissiblePaths(i int) [][]int32 { return entry(in.DemandAttrs.Paths, i, nil) }

// Select returns the attributes of the links at some indices, in that order. An
// index of -1 stands for a new link.
func (a LinkAttributes) Select(indices []int) LinkAttributes {
	return LinkAttributes{
		ID:           pick(a.ID, indices, ""),
		Delay:        pick(a.Delay, indices, 0),
		RiskGroups:   pick(a.RiskGroups, indices, nil),
		UpgradePrice: pick(a.UpgradePrice, indices, 1),
		BPR:          pick(a.BPR, indices, BPR{}),
		Interface:    pick(a.Interface, indices, ""),
		Address:      pick(a.Address, indices, ""),
	}
}

// Select returns the attributes of the demands at some indices, in that order.
// An index of -1 stands for a new demand.
func (a DemandAttributes) Select(indices []int) DemandAttributes {
	return DemandAttributes{
		ID:       pick(a.ID, indices, ""),
		Priority: pick(a.Priority, indices, 0),
		MaxHops:  pick(a.MaxHops, indices, 0),
		MaxDelay: pick(a.MaxDelay, indices, 0),
		Paths:    pick(a.Paths, indices, nil),
	}
}

// IsZero reports whether all columns are absent.
func (a DemandAttributes) IsZero() bool {
	return len(a.ID)+len(a.Priority)+len(a.MaxHops)+len(a.MaxDelay)+len(a.Paths) == 0
}

// LimitsPaths reports whether some demand may not take every path.
func (a DemandAttributes) LimitsPaths() bool {
	return slices.ContainsFunc(a.MaxHops, func(hops int) bool { return hops > 0 }) ||
		slices.ContainsFunc(a.MaxDelay, func(delay float64) bool { return delay > 0 }) ||
		slices.ContainsFunc(a.Paths, func(paths [][]int32) bool { return len(paths) > 0 })
}

// SameClass reports whether demands i and k have one priority and the same
// limits. Only such demands may be added together.
func (a DemandAttributes) SameClass(i, k int) bool {
	return max(1, entry(a.Priority, i, 1)) == max(1, entry(a.Priority, k, 1)) &&
		entry(a.MaxHops, i, 0) == entry(a.MaxHops, k, 0) &&
		entry(a.MaxDelay, i, 0) == entry(a.MaxDelay, k, 0) &&
		slices.EqualFunc(entry(a.Paths, i, nil), entry(a.Paths, k, nil), slices.Equal)
}

// SelectDemands returns an instance that has only the demands at some indices,
// in that order and with their attributes. It shares the nodes and links.
func (in *Instance) SelectDemands(indices []int) *Instance {
	selected, attrs := *in, in.DemandAttrs
	attrs.ID = aligned(attrs.ID, len(in.Demands))
	selected.Demands, selected.DemandAttrs = pick(in.Demands, indices, Demand{}), attrs.Select(indices)
	return &selected
}

// FilterDemands is [Instance.SelectDemands] for the indices that keep accepts.
func (in *Instance) FilterDemands(keep func(i int) bool) *Instance {
	var indices []int
	for i := range in.Demands {
		if keep(i) {
			indices = append(indices, i)
		}
	}
	return in.SelectDemands(indices)
}
