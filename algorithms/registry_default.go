package algorithms

import (
	"github.com/mcfboard/mcfboard/algorithms/internal/equalize"
	"github.com/mcfboard/mcfboard/algorithms/internal/shift"
	"github.com/mcfboard/mcfboard/internal/registry"
)

func defaultEntries() []registry.Entry {
	return []registry.Entry{
		{
			Name: DefaultSequential, Family: "default", Source: "mcfboard", Features: registry.WarmStart,
			Summary: "Newton steps on each source's detours; the fastest in one process",
			Solve:   equalize.Solve,
		},
		{
			Name: DefaultBillboard, Family: "default", Source: "mcfboard", Features: registry.WarmStart,
			Summary: "all agents shift flow to cheaper paths at once; the board sets the step",
			Method:  shift.New,
		},
	}
}
