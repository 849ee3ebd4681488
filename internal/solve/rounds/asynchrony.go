package rounds

import (
	"math/rand/v2"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// Asynchrony makes agents read old boards and sleep through rounds. Its draws follow
// from the seed, the round and the commodity, so a run keeps its bits on any
// processes. The old boards travel in the notice, so checkpoints need not hold them.
type Asynchrony struct {
	// Stale is the greatest age of a board that is read, and Sleep the chance of
	// missing a round.
	Stale int
	Sleep float64
	seed  uint64
}

// AsynchronyOf returns what the options ask for.
func AsynchronyOf(opts option.Options) Asynchrony {
	return Asynchrony{Stale: opts.Stale, Sleep: opts.Sleep, seed: opts.Seed}
}

// Any reports whether some agent may be late.
func (a Asynchrony) Any() bool { return a.Stale > 0 || a.Sleep > 0 }

// Draw returns how old a board an agent reads in a round, from 0 to Stale, and
// whether it is awake.
func (a Asynchrony) Draw(round int, commodity int32) (age int, awake bool) {
	if !a.Any() {
		return 0, true
	}
	// The odd multipliers spread neighbouring rounds and commodities over the state.
	source := rand.NewPCG(a.seed^uint64(round)*0x9e3779b97f4a7c15, uint64(commodity+1)*0xbf58476d1ce4e5b9)
	uniform := func() float64 { return float64(source.Uint64()>>11) / (1 << 53) }
	age = int(uniform() * float64(a.Stale+1))
	return age, uniform() >= a.Sleep
}
