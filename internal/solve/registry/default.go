package registry

import (
	"github.com/mcfboard/mcfboard/internal/solve/methods/equalize"
	"github.com/mcfboard/mcfboard/internal/solve/methods/multipliers"
	"github.com/mcfboard/mcfboard/internal/solve/methods/shift"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// The algorithms that run when none is named: in one process, and on a cluster.
const (
	DefaultSequential = "equalize"
	DefaultBillboard  = "shift"
)

func defaultEntries() []Entry {
	return []Entry{
		{
			Name: DefaultSequential, Family: "default", Source: "mcfboard", Features: WarmStart | Objectives,
			Summary: "Newton steps on each source's detours; the fastest in one process",
			Solve:   equalize.Solve,
		},
		{
			Name: DefaultBillboard, Family: "default", Source: "mcfboard", Features: WarmStart | Objectives,
			Summary: "all agents shift flow to cheaper paths at once; the board sets the step",
			Method:  newDefaultMethod, Revision: 3,
		},
	}
}

// newDefaultMethod leaves all but the plain problem to the method of multipliers.
func newDefaultMethod(c rounds.Common) (rounds.Method, error) {
	if c.Plain() {
		return shift.New(c)
	}
	return multipliers.NewMethod(c)
}
