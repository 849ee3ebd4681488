package registry

import (
	"github.com/mcfboard/mcfboard/internal/solve/methods/descent"
	"github.com/mcfboard/mcfboard/internal/solve/methods/queues"
)

// NodeLocalFamily has the methods that decide at the nodes, without a billboard.
const NodeLocalFamily = "node-local"

func distributedEntries() []Entry {
	const rerouting = PaperConstants | IncreaseLimit | WarmStart | Asynchronous
	return []Entry{
		{
			Name: "dgd", Family: "distributed-incremental", Source: "Awerbuch, Khandekar and Rao; thesis §9.1",
			Summary:  "agents add blocking flows on near-shortest paths, phase by phase",
			Features: PaperConstants,
			Method:   descent.Incremental{}.Method,
		},
		{
			Name: "bd", Family: "distributed-incremental", Source: "thesis §9.3",
			Summary:  "dgd, with each blocking flow balanced over maximum-capacity paths",
			Features: PaperConstants | Randomized,
			Method:   descent.Incremental{Balanced: true}.Method,
		},
		{
			Name: "gdr", Family: "distributed-rerouting", Source: "Awerbuch and Khandekar; thesis §10.1",
			Summary:  "stateless agents move flow to cheaper paths, under speed limits",
			Features: rerouting | MinCostFlow,
			Method:   descent.Rerouting{}.Method,
		},
		{
			Name: "gdr-plus", Family: "distributed-rerouting", Source: "thesis §10.3.2",
			Summary:  "gdr without the limit on decrease",
			Features: rerouting | MinCostFlow,
			Method:   descent.Rerouting{FreeDecrease: true}.Method,
		},
		{
			Name: "bdr", Family: "distributed-rerouting", Source: "thesis §10.4",
			Summary:  "gdr-plus, with each move balanced over maximum-capacity paths",
			Features: rerouting | Randomized,
			Method:   descent.Rerouting{FreeDecrease: true, Balanced: true}.Method,
		},
		{
			Name: "awerbuch-leighton", Family: NodeLocalFamily, Source: "Awerbuch and Leighton; thesis §8.4.1",
			Summary:  "every link evens out the queues at its two ends",
			Features: PaperConstants,
			Solve:    queues.AwerbuchLeighton,
		},
		{
			Name: "awerbuch-leighton-exp", Family: NodeLocalFamily, Source: "Awerbuch and Leighton; thesis §8.4.1",
			Summary:  "awerbuch-leighton with an exponential potential and bounded queues",
			Features: PaperConstants,
			Solve:    queues.Exponential,
		},
		{
			Name: "second-order", Family: NodeLocalFamily, Source: "Muthukrishnan and Suel; thesis §8.4.1",
			Summary:  "awerbuch-leighton with momentum on every link",
			Features: PaperConstants,
			Solve:    queues.SecondOrder,
		},
	}
}
