package incremental

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/solve/graph"
)

// lengths holds the link lengths up to a common factor, because the papers'
// first lengths, δ/capacity, underflow at ordinary sizes.
type lengths struct {
	g           *graph.Graph
	exponential bool
	of          []float64
	// volume is Σ capacity·of. The papers' D(l)/δ is volume·exp(logFactor).
	volume, logFactor float64
	// logLimit is ln(1/δ), at which the method ends, and limit is that volume.
	logLimit, limit float64
	// epoch changes whenever lengths have fallen, which voids old distances.
	epoch int

	// mean sums samples of the lengths, each scaled to volume 1. One is taken
	// whenever the volume passes nextSample.
	mean       []float64
	nextSample float64
}

const (
	// largestVolume and smallestShare keep every length positive and finite.
	largestVolume = 1e50
	smallestShare = 1e-150
	// sampleGrowth is the growth of the volume between two samples.
	sampleGrowth = 1.02
)

func newLengths(g *graph.Graph, exponential bool) *lengths {
	l := &lengths{g: g, exponential: exponential, of: slices.Clone(g.Inverse), mean: make([]float64, g.Links), logLimit: math.Inf(1)}
	for e := range l.of {
		if !g.Usable(e) {
			l.of[e] = 0
		}
	}
	l.normalize(smallestShare)
	return l
}

func (l *lengths) grow(e int32, x float64) {
	if l.exponential {
		x = math.Expm1(x)
	}
	more := l.of[e] * x
	l.of[e] += more
	l.volume += more * l.g.Capacity[e]
}

// endStep reports whether D(l) is still below 1.
func (l *lengths) endStep() bool {
	if l.volume >= l.nextSample {
		l.sample()
		if l.volume > largestVolume {
			l.normalize(smallestShare)
		}
	}
	return l.volume < l.limit
}

func (l *lengths) sample() {
	share := 1 / l.volume
	for e, length := range l.of {
		l.mean[e] += length * share
	}
	l.nextSample = l.volume * sampleGrowth
}

// normalize scales the volume to 1, and then raises each link's share to floor.
func (l *lengths) normalize(floor float64) {
	volume := l.g.Volume(l.of)
	for e, length := range l.of {
		if length > 0 {
			l.of[e] = max(length/volume, floor*l.g.Inverse[e])
		}
	}
	l.logFactor += math.Log(volume)
	l.volume, l.limit = l.g.Volume(l.of), math.Exp(l.logLimit-l.logFactor)
	l.nextSample = l.volume * sampleGrowth
	l.epoch++
}
