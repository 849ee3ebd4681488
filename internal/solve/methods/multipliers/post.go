package multipliers

import (
	"math"
)

// A post is what agents add up, as views of one vector of integers.
type post struct {
	// These have one entry for each link. crowd is the flow that wants to enter or
	// leave it, and change is what all the proposed moves would add to it.
	flow, candidate, crowd, change []int64
	// sums and peaks encode a tally.
	sums, peaks []int64
}

func (b *billboard) Width() int {
	t := b.newTally()
	return 4*b.g.Links + len(t.sums)*sumWords + len(t.peaks)*peakBins
}

func (b *billboard) post(v []int64) post {
	m, sums := b.g.Links, len(b.newTally().sums)*sumWords
	return post{v[:m], v[m : 2*m], v[2*m : 3*m], v[3*m : 4*m], v[4*m:][:sums], v[4*m+sums:]}
}

// A sum is posted exactly, in words of 32 bits that span all of a float64. A peak
// is posted as a count in one of the bins that lie at equal ratios below 1.
const (
	sumWords      = 2048/32 + 2
	binsPerOctave = 16
	peakBins      = 44 * binsPerOctave
)

func (p post) add(t *tally) {
	for i, x := range t.sums {
		if x != 0 {
			addExactly(p.sums[i*sumWords:], x)
		}
	}
	for i, x := range t.peaks {
		if x > 0 {
			p.peaks[i*peakBins+min(int(binOf(1)-binOf(x)), peakBins-1)]++
		}
	}
}

// binShift leaves a float64's exponent and four bits of its mantissa.
const binShift = 48

// binOf numbers the least edge of a bin that is not below x.
func binOf(x float64) uint64 { return (math.Float64bits(x) + 1<<binShift - 1) >> binShift }

func addExactly(words []int64, x float64) {
	bits := math.Float64bits(x)
	sign, exponent, mantissa := 1-2*int64(bits>>63), bits>>52&0x7ff, bits&(1<<52-1)|1<<52
	words, shift := words[exponent/32:], exponent%32
	const low = 1<<32 - 1
	words[0] += sign * int64(mantissa<<shift&low)
	words[1] += sign * int64(mantissa>>(32-shift)&low)
	words[2] += sign * int64(mantissa>>32>>(32-shift))
}

// read decodes the tally. Its peaks are rounded up.
func (p post) read(t *tally) *tally {
	for i := range t.sums {
		for w := sumWords - 1; w >= 0; w-- {
			t.sums[i] += math.Ldexp(float64(p.sums[i*sumWords+w]), 32*w-1075)
		}
	}
	for i := range t.peaks {
		for bin, count := range p.peaks[i*peakBins:][:peakBins] {
			if count > 0 {
				t.peaks[i] = math.Float64frombits((binOf(1) - uint64(bin)) << binShift)
				break
			}
		}
	}
	return t
}

// addAlong adds a flow on a path to one of the link vectors. It rounds up, so that
// what fits on the board fits in truth.
func (b *billboard) addAlong(vector []int64, links []int32, flow float64) {
	if flow == 0 {
		return
	}
	for _, e := range links {
		vector[e] += int64(math.Ceil(flow * float64(b.scale[e])))
	}
}

func (b *billboard) floats(vector []int64) []float64 {
	flow := make([]float64, len(vector))
	for e, units := range vector {
		flow[e] = b.scale[e].Float(units)
	}
	return flow
}
