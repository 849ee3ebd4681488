// Package method is for writing a billboard algorithm of your own.
//
// You write one step: from my commodity, my paths and the total flows, to my new
// paths. mcfboard supplies the processes, the rounds, exact sums, recovery and the
// certificate, and checks every path that a step returns. Give a [Method] to
// cli.Main for the whole command line, or to algorithms.Register for the library.
// Package methodtest checks one.
//
// The structs here may gain fields, so write them with keys.
package method

import "github.com/mcfboard/mcfboard/network"

// A Method is an algorithm for least congestion.
type Method struct {
	// Name is for --algorithm: up to 32 small letters, digits and dashes.
	Name string
	// Summary is one line for the list of algorithms.
	Summary string
	// New sets the agents' step up for a network. Each process calls it, maybe more
	// than once.
	New func(Setup) (Stepper, error)
	// NewBoard is nil in the simple form. In the fuller form agents post sums of
	// their own, and it sets up the board's step, which reads them.
	NewBoard func(Setup) (Announcer, error)
}

// Setup is what the board and all agents know from the start.
type Setup struct {
	// Network has the nodes and links, and no demands. It is read-only.
	Network *network.Instance
	// Commodities and TotalDemand are sums over all agents.
	Commodities int
	TotalDemand float64
	// Gap is the one to certify, and Seed is for random choices.
	Gap  float64
	Seed uint64
}

// A Stepper is the rule that every agent follows.
type Stepper interface {
	// Step is one agent's round. It is called for many agents at once, and again
	// after a crash. So it keeps nothing between calls, and its Move follows from
	// the arguments and the Setup alone. An error or a panic fails the run.
	Step(Commodity, Board) (Move, error)
}

// A Commodity is all that one agent knows of itself.
type Commodity struct {
	// Index is its place among the instance's demands.
	Index int
	network.Demand
	// Paths carry its whole amount. At first they are a shortest path, or those of
	// an earlier result. Step may change them.
	Paths []network.Path
	// Memory is that of its last Move, and empty at first.
	Memory []float64
}

// A Board is what all agents read after a round. It is read-only.
type Board struct {
	// Round is 1 on the board that has the first paths.
	Round int
	// Flow is the total on each link, and Congestion the largest flow/capacity.
	Flow       []float64
	Congestion float64
	// LowerBound is the best that is proven so far, or 0.
	LowerBound float64
	// Notice is what the [Announcer] has written, if there is one.
	Notice []float64
}

// A Move is what an agent does in a round. All its numbers are finite.
type Move struct {
	// Paths replace the agent's. They carry its whole amount, visit no node twice,
	// and cross no link without capacity and no node that forbids transit.
	Paths []network.Path
	// Lengths is nil, or has a length of at least 0 for each link, in any unit.
	// The lower bound is proven from the mean of those that agents give, so one
	// agent's are enough. Without any, mcfboard derives lengths from the flows.
	Lengths []float64
	// Memory is whatever the agent wants back in its next round.
	Memory []float64
	// Sums is nil, or has as many numbers as the [Announcer] asks for, each less
	// than 1e76 in size. They are added up exactly to 1e-77.
	Sums []float64
}

// An Announcer is the board's own step in the fuller form.
type Announcer interface {
	// Sums returns how many numbers each agent posts.
	Sums() int
	// Announce returns the Notice for a new board, which still has that of the
	// board before. sums has the totals of all agents' latest Move.Sums, which are
	// 0 in round 1. Like a step, it keeps nothing between calls.
	Announce(b Board, sums []float64) (notice []float64, err error)
}
