package registry

import (
	"github.com/mcfboard/mcfboard/internal/solve/methods/deviation"
	"github.com/mcfboard/mcfboard/internal/solve/methods/incremental"
	"github.com/mcfboard/mcfboard/internal/solve/methods/rerouting"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

func sequentialEntries() []Entry {
	var entries []Entry
	add := func(family, name string, solve solver.Sequential, features Feature, source, summary string) {
		entries = append(entries, Entry{
			Name: name, Family: family, Solve: solve, Features: PaperConstants | features, Source: source, Summary: summary,
		})
	}
	add("rerouting", "shahrokhi-matula", rerouting.ShahrokhiMatula().Solve, 0,
		"Shahrokhi and Matula 1990", "moves flow off the worst path; uniform capacities only")
	add("rerouting", "klein", rerouting.Klein().Solve, Randomized,
		"Klein, Plotkin, Stein and Tardos 1994", "moves flow off bad paths; uniform capacities only")
	add("rerouting", "leighton", rerouting.Leighton().Solve, Randomized,
		"Leighton et al. 1995", "moves bad commodities towards minimum-cost flows")
	add("rerouting", "goldberg", rerouting.Goldberg().Solve, 0,
		"Goldberg 1992", "leighton with commodities drawn uniformly")
	add("rerouting", "radzik", rerouting.Radzik().Solve, 0,
		"Radzik 1997", "leighton with commodities taken in turn")
	add("rerouting", "mrr", rerouting.MRR().Solve, 0,
		"Christofi 2016, chapter 7", "radzik on rounded successive shortest paths")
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
	add("incremental", "flow-deviation", deviation.Solve, 0,
		"Fratta, Gerla and Kleinrock 1973", "Frank-Wolfe steps on a barrier, as the throughput rises")
	return entries
}
