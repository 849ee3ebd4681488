// Package option defines the settings that all solvers share.
package option

import (
	"math"

	"github.com/mcfboard/mcfboard/network"
)

// The values that a zero field of [Options] stands for.
const (
	DefaultGap     = 0.01
	DefaultEpsilon = 0.1
	DefaultSeed    = 1
)

// maxStale bounds the size of a notice, which holds every board that may be read.
const maxStale = 64

// Constants chooses between a method's printed step sizes and practical ones.
type Constants string

// The two sets of constants. Tuned is the default.
const (
	Tuned Constants = "tuned"
	Paper Constants = "paper"
)

// IncreaseLimit chooses how fast a commodity of the gdr family may add flow.
type IncreaseLimit string

// The two limits of the thesis's §10.2. ThesisLimit is the default.
const (
	OriginalLimit IncreaseLimit = "original"
	ThesisLimit   IncreaseLimit = "thesis"
)

// Options steer a solve, and the zero value is ready to use. A time limit comes
// from the context. The JSON form is stored with every run on a cluster.
type Options struct {
	// Algorithm is a name that algorithms.List returns.
	Algorithm string `json:"algorithm,omitempty"`
	// Gap stops the solve once congestion/lower bound - 1 is at most this.
	Gap float64 `json:"gap,omitempty"`
	// MaxRounds stops it after so many rounds; 0 sets no limit.
	MaxRounds int `json:"max_rounds,omitempty"`
	// Seed fixes every random choice.
	Seed uint64 `json:"seed,omitempty"`
	// NoShorten stops equalize and shift at the gap. By default they go on to
	// lower Σ weight·flow within it. The other methods never do.
	NoShorten bool `json:"no_shorten,omitempty"`

	// Objective is what to optimize. Empty stands for [Congestion].
	Objective Objective `json:"objective,omitempty"`
	// MaxHops limits the links of every path, and MaxStretch its delay over the
	// least that its demand can have. 0 sets no limit.
	MaxHops    int     `json:"max_hops,omitempty"`
	MaxStretch float64 `json:"max_stretch,omitempty"`
	// MaxSegments, unless 0, routes by segments in place of paths: a demand splits over
	// lists of at most MaxSegments-1 waypoints, with ECMP under the links' weights
	// between them. Package segments describes the result.
	MaxSegments int `json:"max_segments,omitempty"`
	// MaxPaths limits the paths of a demand, and MinShare is the least part of its
	// rate that one may carry. The bound knows of neither, so the gap may stay open.
	MaxPaths int     `json:"max_paths,omitempty"`
	MinShare float64 `json:"min_share,omitempty"`
	// For [Equilibrium], a link costs its travel time plus these multiples of its
	// toll and its length.
	TollFactor     float64 `json:"toll_factor,omitempty"`
	DistanceFactor float64 `json:"distance_factor,omitempty"`

	// Constants and Epsilon apply to the methods from the literature. Epsilon
	// is the paper's accuracy parameter.
	Constants Constants `json:"constants,omitempty"`
	Epsilon   float64   `json:"epsilon,omitempty"`
	// Randomized, MinCostFlow and IncreaseLimit choose a variant. A method
	// that has no such variant refuses them.
	Randomized    bool          `json:"randomized,omitempty"`
	MinCostFlow   bool          `json:"min_cost_flow,omitempty"`
	IncreaseLimit IncreaseLimit `json:"increase_limit,omitempty"`

	// Stale makes each agent read, in each round, a board that is from 0 to so many
	// rounds old. Sleep is the chance that it misses the round. Both are drawn from
	// Seed, and are for the gdr family and outside methods.
	Stale int     `json:"stale,omitempty"`
	Sleep float64 `json:"sleep,omitempty"`

	// Start is an earlier result to go on from. Its links and demands are
	// matched by name, so it may be for a somewhat different instance.
	Start *network.Result `json:"-"`
	// Progress, if set, is called after every round, one call at a time.
	Progress func(network.Sample) `json:"-"`
}

// Complete returns the options with their defaults filled in, but for the
// algorithm and its variant. The error matches [network.ErrInvalid].
func (o Options) Complete() (Options, error) {
	switch {
	case !(o.Gap >= 0) || math.IsInf(o.Gap, 0):
		return o, network.Invalidf("gap %v is negative or not finite", o.Gap)
	case o.MaxRounds < 0:
		return o, network.Invalidf("the limit of %d rounds is negative", o.MaxRounds)
	case !(o.Epsilon >= 0 && o.Epsilon < 1):
		return o, network.Invalidf("epsilon %v is not between 0 and 1", o.Epsilon)
	case o.Stale < 0 || o.Stale > maxStale:
		return o, network.Invalidf("a board can be from 0 to %d rounds stale, not %d", maxStale, o.Stale)
	case !(o.Sleep >= 0 && o.Sleep < 1):
		return o, network.Invalidf("the chance of sleep %v is not at least 0 and below 1", o.Sleep)
	case o.Constants != "" && o.Constants != Tuned && o.Constants != Paper:
		return o, network.Invalidf("constants %q are neither %q nor %q", o.Constants, Tuned, Paper)
	case o.IncreaseLimit != "" && o.IncreaseLimit != OriginalLimit && o.IncreaseLimit != ThesisLimit:
		return o, network.Invalidf("increase limit %q is neither %q nor %q", o.IncreaseLimit, OriginalLimit, ThesisLimit)
	}
	if err := o.checkProblem(); err != nil {
		return o, err
	}
	if o.Objective == Congestion {
		o.Objective = ""
	}
	orDefault(&o.Gap, DefaultGap)
	orDefault(&o.Epsilon, DefaultEpsilon)
	orDefault(&o.Seed, DefaultSeed)
	orDefault(&o.Constants, Tuned)
	return o, nil
}

func orDefault[T comparable](field *T, value T) {
	var zero T
	if *field == zero {
		*field = value
	}
}
