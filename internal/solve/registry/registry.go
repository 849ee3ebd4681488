// Package registry lists the algorithms, and the options that each takes.
package registry

import (
	"slices"
	"strings"
	"sync"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// A Feature is an option that only some algorithms take.
type Feature uint16

// The features, each named after the option that it allows.
const (
	PaperConstants Feature = 1 << iota
	Randomized
	MinCostFlow
	IncreaseLimit
	WarmStart
	Asynchronous
	// Objectives allows every objective, and limits on paths.
	Objectives
)

// An Entry is one algorithm. Exactly one of Solve and Method is set.
type Entry struct {
	Name string
	// Family groups related algorithms, Summary is one line on the method, and
	// Source says where it is published.
	Family, Summary, Source string
	Features                Feature
	// Revision must rise with any change to a billboard method's boards, posts or
	// checkpoints, or to the bits that it computes. A stored run of another
	// revision then begins its step again.
	Revision int

	Solve  solver.Sequential
	Method func(rounds.Common) (rounds.Method, error)
	// Command is set if a child process plays the Method.
	Command *child.Command
}

// Entries returns every algorithm.
func Entries() []Entry { return slices.Concat(builtIn(), Added()) }

// builtIn is made once, since a leader looks up every run's method at every tick.
var builtIn = sync.OnceValue(func() []Entry {
	return slices.Concat(defaultEntries(), distributedEntries(), sequentialEntries())
})

// Find returns the algorithm of this name.
func Find(name string) (Entry, error) {
	if i := slices.IndexFunc(builtIn(), func(e Entry) bool { return e.Name == name }); i >= 0 {
		return builtIn()[i], nil
	}
	var names []string
	for _, e := range Entries() {
		if e.Name == name {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Entry{}, network.Invalidf("there is no algorithm %q; choose from %s", name, strings.Join(names, ", "))
}

// Accepts refuses options that the algorithm would otherwise ignore.
func (e Entry) Accepts(opts option.Options) error {
	for _, asked := range []struct {
		is      bool
		feature Feature
		lack    string
	}{
		{opts.Constants == option.Paper, PaperConstants, "has no paper constants"},
		{opts.Randomized, Randomized, "has no randomized variant"},
		{opts.MinCostFlow, MinCostFlow, "has no min-cost-flow variant"},
		{opts.IncreaseLimit != "", IncreaseLimit, "has no increase limit"},
		{opts.Stale > 0 || opts.Sleep > 0, Asynchronous, "needs every agent to read every board; stale and sleeping agents are for gdr, gdr-plus, bdr and outside methods"},
		{!opts.Plain(), Objectives, onlyPlain},
		{opts.Start != nil, WarmStart, "cannot start from an earlier result"},
	} {
		if asked.is && e.Features&asked.feature == 0 {
			return network.Invalidf("%s %s", e.Name, asked.lack)
		}
	}
	return nil
}

const onlyPlain = "solves only for least congestion on any paths; " + DefaultSequential + " and " + DefaultBillboard + " take other objectives and limits on paths"

// Takes refuses a problem that the algorithm would otherwise solve as another, or
// that has no solution.
func (e Entry) Takes(p *solver.Problem) error {
	switch {
	case p.Plain():
		return nil
	case e.Features&Objectives == 0:
		return network.Invalidf("the demands limit their paths, and %s %s", e.Name, onlyPlain)
	}
	return multipliers.Check(p)
}
