package study

import (
	"math"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/descent"
)

// A curve is one algorithm of a study. With neither framework set, it is shift.
type curve struct {
	name        string
	incremental *descent.Incremental
	rerouting   *descent.Rerouting
	variant     option.Options
	// extra ones run only when they are asked for.
	extra  bool
	source string
	theory func(symbols) float64
}

// symmetric reports whether all agents are sure to act alike.
func (c curve) symmetric() bool {
	return !c.variant.Randomized && (c.incremental != nil || c.rerouting != nil)
}

// symbols are the values of the letters in the thesis's formulas.
type symbols struct {
	l, epsilon, logM float64
	// growth is β, additive is f̈ once μ has settled, and decrease is β/4L, with
	// the links of the longest path for L.
	growth, additive, decrease float64
}

func (s Study) curves() []curve {
	var (
		dgd        = &descent.Incremental{Optimum: 1}
		bd         = &descent.Incremental{Optimum: 1, Balanced: true}
		gdr        = &descent.Rerouting{}
		gdrPlus    = &descent.Rerouting{FreeDecrease: true}
		bdr        = &descent.Rerouting{FreeDecrease: true, Balanced: true}
		randomized = option.Options{Randomized: true}
		minCost    = option.Options{MinCostFlow: true}
		original   = option.Options{IncreaseLimit: option.OriginalLimit}
	)
	switch s {
	case FirstPhase:
		return []curve{
			{name: "dgd", incremental: dgd, source: "Theorem 11", theory: stagesOfDGD},
			{name: "dgd-shortest", incremental: &descent.Incremental{Optimum: 1, ShortestFirst: true}, extra: true},
			{name: "bd", incremental: bd, source: "Lemma 15", theory: firstLinkOfBD},
			{name: "bd-randomized", incremental: bd, variant: randomized, extra: true},
		}
	case Rerouting:
		return []curve{
			{name: "gdr", rerouting: gdr, source: "Lemma 16", theory: func(x symbols) float64 { return draining(x, 2) }},
			{name: "gdr-min-cost", rerouting: gdr, variant: minCost, extra: true},
			{name: "gdr-plus", rerouting: gdrPlus, source: "Theorem 13", theory: func(x symbols) float64 { return x.l / 4 }},
			{name: "gdr-plus-original", rerouting: gdrPlus, variant: original, extra: true},
			{name: "gdr-plus-min-cost", rerouting: gdrPlus, variant: minCost, extra: true},
			{name: "bdr", rerouting: bdr, source: "Theorem 14 corrected", theory: firstLinkOfBDR},
			{name: "bdr-randomized", rerouting: bdr, variant: randomized, extra: true},
			{name: "shift"},
		}
	case Decrease:
		return []curve{
			{name: "gdr", rerouting: gdr, source: "Lemma 19", theory: func(x symbols) float64 { return draining(x, x.l) }},
			{name: "gdr-plus", rerouting: gdrPlus},
			// From about L = 24 on, bdr oscillates here at the default step.
			{name: "bdr", rerouting: bdr, extra: true},
			{name: "shift"},
		}
	}
	return nil
}

// stagesOfDGD is the lower bound in the proof of Theorem 11: L/3 stages of at
// least 1/6ε rounds.
func stagesOfDGD(x symbols) float64 { return x.l / (18 * x.epsilon) }

// firstLinkOfBD is when the blocking flows of (9.40) add up to a phase's quota.
// Lemma 15 is this figure's asymptotic form.
func firstLinkOfBD(x symbols) float64 {
	return math.Log1p(x.l*x.epsilon/x.logM) / math.Log1p(x.epsilon*x.epsilon/x.logM)
}

// draining is how long a link takes to fall from this congestion to 1+ε, if it
// loses all that the limit on decrease allows.
func draining(x symbols, from float64) float64 {
	return math.Log((1+x.epsilon)/from) / math.Log1p(-x.decrease)
}

// firstLinkOfBDR is our formula, and not that of Theorem 14, which lacks its ln L. It
// follows the theorem's argument under the increase limit of §10.2: how long a
// commodity's first link takes to carry 1-ε, if it is filled each round.
func firstLinkOfBDR(x symbols) float64 {
	return math.Log1p((1-x.epsilon)*x.growth/((1+x.growth)*x.additive)) / math.Log1p(x.growth)
}
