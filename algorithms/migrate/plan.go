package migrate

import "github.com/mcfboard/mcfboard/network"

// Status says whether a safe plan exists.
type Status string

// The verdicts on a migration.
const (
	Feasible   Status = "feasible"   // the plan holds safe rounds
	Impossible Status = "impossible" // it is proven that none exist
	Unknown    Status = "unknown"    // the search was stopped first
)

// A Plan is the answer to a [Problem].
type Plan struct {
	Status Status `json:"status"`
	// Method names what reached the verdict: "loads" if the old or the new
	// routing is itself overloaded, else "two-flow", "fixed-parameter",
	// "heuristic" or "search". Only "two-flow" promises the fewest rounds.
	Method string `json:"method,omitempty"`
	// Headroom is the one that was asked for. The status and the rounds hold
	// for capacities of 1+Headroom times those of the problem.
	Headroom float64 `json:"headroom"`
	// Peak is the highest load over capacity that any subset of a round causes.
	Peak float64 `json:"peak_utilization,omitempty"`
	// LeastHeadroom is the least headroom at which a plan was found. It is nil
	// if none was, as when a path uses a link of capacity 0.
	LeastHeadroom *float64 `json:"least_headroom,omitempty"`
	// LeastProven says that no plan exists with less, to seven digits.
	LeastProven bool `json:"least_headroom_proven,omitempty"`
	// Conflict is set if the status is Impossible.
	Conflict *Conflict `json:"conflict,omitempty"`
	// Rounds is empty unless the status is Feasible.
	Rounds [][]Update `json:"rounds"`
	// Actions and Links are set by [Problem.Describe]. They spell the rounds out, and
	// give each link its highest load on the way.
	Actions []Action           `json:"actions,omitempty"`
	Links   []network.LinkFlow `json:"links,omitempty"`
}

// An Update gives a flow its new rule at a node: it forwards on the new path's
// link from there, or not at all if the new path avoids the node.
type Update struct {
	Flow string `json:"flow"`
	Node string `json:"node"`
}

// Reason says why a migration is impossible.
type Reason string

// The reasons in a [Conflict].
const (
	OldOverloaded Reason = "old-overloaded" // the old routing exceeds a capacity
	NewOverloaded Reason = "new-overloaded" // the new routing does
	Deadlock      Reason = "deadlock"       // both fit, but no order of updates does
)

// A Conflict names the flows and links that block each other. A deadlock stands
// even if all other links are unlimited, and all other flows keep only the links
// that both their paths use.
type Conflict struct {
	Reason Reason         `json:"reason"`
	Flows  []string       `json:"flows"`
	Links  []ConflictLink `json:"links"`
	// Stuck, where it is known, singles out flows of which none ever has room
	// to go first, however the others move.
	Stuck []string `json:"stuck,omitempty"`
}

// A ConflictLink is a link that has too little room.
type ConflictLink struct {
	// Link is an index into Problem.Links.
	Link     int32   `json:"link"`
	From     string  `json:"from"`
	To       string  `json:"to"`
	Capacity float64 `json:"capacity"`
	// OldLoad and NewLoad count all flows of the problem.
	OldLoad float64 `json:"old_load"`
	NewLoad float64 `json:"new_load"`
	// Old and New are the conflict's flows whose old or new path uses the link.
	Old []string `json:"old,omitempty"`
	New []string `json:"new,omitempty"`
}
