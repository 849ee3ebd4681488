package verify_test

import (
	"context"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// problemSamples are results of the objectives with priorities and limits on paths.
func problemSamples() []sample {
	limited := algorithms.Options{MaxHops: 3, MaxStretch: 2.5, MaxPaths: 3, MinShare: 0.01}
	all := []sample{
		{name: "limited congestion", solve: solveProblem(limited, false), witnesses: []string{"limits"}, optional: []string{"limits"}},
		{name: "delay", scale: 0.5, solve: solveProblem(algorithms.Options{Objective: option.Delay}, false)},
		{name: "equilibrium", solve: solveProblem(algorithms.Options{Objective: option.Equilibrium, TollFactor: 0.5, DistanceFactor: 2}, false)},
	}
	for _, goal := range []option.Objective{option.MaxFlow, option.ProportionalFair, option.MaxMinFair} {
		opts := algorithms.Options{Objective: goal}
		all = append(all,
			sample{name: string(goal) + " overloaded", scale: 3, solve: solveProblem(opts, false), witnesses: []string{"links.price"}},
			sample{name: string(goal) + " by priority", scale: 1.7, solve: solveProblem(opts, true), witnesses: []string{"links.price", "proof", "classes"}})
	}
	return all
}

// solveProblem gives the links delays and travel times, and the demands two classes.
func solveProblem(opts algorithms.Options, classes bool) func(context.Context, *network.Instance) (*network.Result, error) {
	return func(ctx context.Context, in *network.Instance) (*network.Result, error) {
		for _, link := range in.Links {
			in.LinkAttrs.Delay = append(in.LinkAttrs.Delay, link.Weight)
			in.LinkAttrs.BPR = append(in.LinkAttrs.BPR, network.BPR{FreeFlowTime: link.Weight, B: 0.15, Power: 4, Length: 1, Toll: 2})
		}
		if classes {
			in.DemandAttrs.Priority = []int{1, 2, 2, 1, 2, 1}
		}
		return algorithms.Solve(ctx, in, opts)
	}
}
