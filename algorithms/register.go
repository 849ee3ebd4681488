package algorithms

import (
	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
)

// Register adds a billboard algorithm to those of this process: for [Solve] and
// [List], and for the agents, replicas and clients that it runs. The error matches
// network.ErrInvalid.
//
// A program that calls coordinator.Launch must register its methods first thing in
// main, in TestMain or in an init function. The processes that Launch starts are
// copies of the program, and run it up to that point.
func Register(m method.Method) error { return registry.Add(m) }
