// Package segments steers traffic with segment routing: each demand gets one list
// of waypoints, and follows ECMP under unchanged link weights between them.
//
// The bound is for segment routing itself. Under any link prices a demand pays
// at least its cheapest route of K segments, and a routing of congestion U pays
// at most U·Σ capacity·price. That holds even if demands may split over routes.
package segments

import (
	"context"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/segments/internal/search"
	"github.com/mcfboard/mcfboard/network"
)

// Kind is the Kind of this package's results.
const Kind = "segments"

// The values that a zero field of [Options] stands for.
const (
	DefaultSegments = 3
	DefaultRanks    = 10
	DefaultGap      = 0.001
)

// MostSegments is the highest Options.MaxSegments.
const MostSegments = search.MaxSegments

// AllRanks is the Options.Ranks that lowers the load of every link.
const AllRanks = -1

// Options steer [Optimize]. A time limit comes from the context.
type Options struct {
	// MaxSegments is 1 more than the most waypoints of a demand.
	MaxSegments int
	// Weights has one weight per link, or is nil for those of the instance.
	Weights []float64
	// MaxHops and MaxStretch, unless 0, limit the longest branch of every route: to
	// so many links, and to so many times the least delay between its ends. A
	// demand's own limits hold as well.
	MaxHops    int
	MaxStretch float64

	// Present are the policies in force, with Slot 0. MaxChanges, unless nil, is
	// the most demands whose waypoints may differ from them.
	Present    []Policy
	MaxChanges *int
	// Periods is nil, or has one entry for each matrix of the series.
	Periods []Period

	// Ranks is how many of the highest loads are lowered, in order. Below them,
	// fewer changes count for more than lower loads.
	Ranks int
	// Gap ends the work on the highest load once it is this near the bound and
	// no longer falls readily.
	Gap float64
	// MaxRounds ends the search after so many rounds; 0 sets no limit.
	MaxRounds int
	Seed      uint64
	// Progress, if set, is called after every round with the best so far.
	Progress func(network.Sample)
}

// A Period is what is planned for one slot of a series.
type Period struct {
	// Down lists the links that are out of service, as indices into Instance.Links.
	Down []int `json:"down,omitempty"`
	// Budget, unless nil, is the most segments that demands may gain or lose since
	// the slot before. Going from one waypoint to none counts 3.
	Budget *int `json:"budget,omitempty"`
}

// A Policy gives one demand its waypoints in one slot.
type Policy struct {
	// Slot counts from 0.
	Slot int    `json:"slot,omitempty"`
	From string `json:"from"`
	To   string `json:"to"`
	// ID is the demand's, if it has one. Twin counts the demands before it that
	// have the same ends and ID.
	ID        string   `json:"id,omitempty"`
	Twin      int      `json:"twin,omitempty"`
	Waypoints []string `json:"waypoints"`
}

// A Slot is the outcome in one period.
type Slot struct {
	Period
	Congestion float64 `json:"congestion"`
	// Changes counts the segments gained or lost since the slot before.
	Changes int `json:"changes"`
}

// A ForcedLoad is a second bound on congestion, for demands that do not split: one
// demand alone loads some link that much, on any route. It holds to six digits.
type ForcedLoad struct {
	Load float64 `json:"load"`
	Slot int     `json:"slot"`
	// Demand is an index into the slot's Instance.Demands.
	Demand int `json:"demand"`
}

// Details are the fields that a result has in Extra; see
// [network.Result.DecodeExtra].
type Details struct {
	// These repeat the options.
	MaxSegments int      `json:"max_segments"`
	MaxHops     int      `json:"max_hops,omitempty"`
	MaxStretch  float64  `json:"max_stretch,omitempty"`
	Present     []Policy `json:"present,omitempty"`
	MaxChanges  *int     `json:"max_changes,omitempty"`

	// Policies lists all that have waypoints, by slot. A demand without traffic in
	// a slot may keep its policy there.
	Policies []Policy `json:"policies"`
	// Steered counts the demands that have waypoints in some slot, and Changed
	// those whose waypoints differ from Present in some slot.
	Steered int `json:"steered"`
	Changed int `json:"changed"`
	// ECMPCongestion is the highest load without any waypoints.
	ECMPCongestion float64 `json:"ecmp_congestion"`
	// HighestLoads has the first of the loads of all links and slots, in order.
	HighestLoads []float64 `json:"highest_loads"`

	// Forced is nil unless it is above the result's lower bound.
	Forced *ForcedLoad `json:"forced_load,omitempty"`

	// Slots has one entry for each matrix. The result's flows and demands are
	// those of PeakSlot, and its prices prove the bound in BoundSlot.
	Slots     []Slot `json:"slots"`
	PeakSlot  int    `json:"peak_slot"`
	BoundSlot int    `json:"bound_slot"`
	// Matrices and FirstMatrix are set for a series, which they number from 1.
	Matrices    int `json:"matrices,omitempty"`
	FirstMatrix int `json:"first_matrix,omitempty"`
}

// ListedLoads is the most entries of Details.HighestLoads.
const ListedLoads = 20

// Optimize chooses waypoints for one matrix, or for a series of them that share
// their nodes and links. It lowers the highest load over all links and slots,
// then the next ones, and then the number of demands that it changes.
//
// The end of ctx is no error, and gives the best routes so far. With MaxRounds
// and no deadline, the same options give the same routes on any number of cores.
func Optimize(ctx context.Context, series []*network.Instance, opts Options) (*network.Result, error) {
	began := time.Now()
	m, err := newModel(series, opts)
	if err != nil {
		return nil, err
	}
	start, err := m.start()
	if err != nil {
		return nil, err
	}
	r := &run{model: m, ctx: ctx, began: began, search: search.New(&m.problem, start, m.Seed)}
	if err := r.optimize(); err != nil {
		return nil, err
	}
	return r.result()
}
