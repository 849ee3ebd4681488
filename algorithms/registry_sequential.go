package algorithms

import (
	"github.com/mcfboard/mcfboard/algorithms/internal/incremental"
	"github.com/mcfboard/mcfboard/internal/registry"
	"github.com/mcfboard/mcfboard/internal/solver"
)

func sequentialEntries() []registry.Entry {
	var entries []registry.Entry
	add := func(family, name string, solve solver.Sequential, features registry.Feature, source, summary string) {
		entries = append(entries, registry.Entry{
			Name: name, Family: family, Solve: solve, Features: registry.PaperConstants | features, Source: source, Summary: summary,
		})
	}
	add("incremental", "young", incremental.Young().Solve, 0,
		"Young 1995", "adds a fixed unit of flow on a shortest path")
	add("incremental", "garg-koenemann", incremental.GargKoenemann().Solve, 0,
		"Garg and Könemann 2007", "saturates one shortest path after another")
	add("incremental", "fleischer", incremental.Fleischer().Solve, 0,
		"Fleischer 2000", "garg-koenemann without maximum flows, reusing near-shortest paths")
	add("incremental", "karakostas", incremental.Karakostas().Solve, 0,
		"Karakostas 2008", "serves all demands of a source with one tree")
	add("incremental", "madry", incremental.Madry().Solve, 0,
		"Mądry 2010", "takes paths from the trees of sampled hubs")
	add("incremental", "exp-incremental", incremental.Exponential().Solve, 0,
		"Christofi 2016, chapter 6", "garg-koenemann with lengths that are a function of the flow")
	return entries
}
