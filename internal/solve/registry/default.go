package registry

import (
	"github.com/mcfboard/mcfboard/internal/solve/methods/equalize"
	"github.com/mcfboard/mcfboard/internal/solve/methods/shift"
)

// The algorithms that run when none is named: in one process, and on a cluster.
const (
	DefaultSequential = "equalize"
	DefaultBillboard  = "shift"
)

func defaultEntries() []Entry {
	return []Entry{
		{
			Name: DefaultSequential, Family: "default", Source: "mcfboard", Features: WarmStart,
			Summary: "Newton steps on each source's detours; the fastest in one process",
			Solve:   equalize.Solve,
		},
		{
			Name: DefaultBillboard, Family: "default", Source: "mcfboard", Features: WarmStart,
			Summary: "all agents shift flow to cheaper paths at once; the board sets the step",
			Method:  shift.New, Revision: 0,
		},
	}
}
