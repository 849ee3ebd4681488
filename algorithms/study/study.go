// Package study counts the rounds that the billboard algorithms take on the
// worst-case networks of Christofi's thesis (2016), as the path length L grows,
// and sets them against the thesis's bounds.
package study

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// A Study is one question that the thesis answers with a bound.
type Study string

// The studies.
const (
	// FirstPhase counts the first phase of dgd and bd on Υ_L, without its idle
	// rounds: Theorem 11 and Lemma 15.
	FirstPhase Study = "first-phase"
	// Rerouting counts the rounds to congestion 1+ε on Υ'_L, from the flow on the
	// direct links: Theorems 13 and 14.
	Rerouting Study = "rerouting"
	// Decrease counts the rounds to congestion 1+ε on Υ_L, from the flow on the
	// first shared path: Lemma 19.
	Decrease Study = "decrease"
)

// The values that a zero field of [Options] stands for.
const (
	DefaultEpsilon   = 0.125
	DefaultStep      = 1.0 / 128
	DefaultMaxRounds = 1_000_000
)

// maxSize is the largest L, whose network has 2.6 million links.
const maxSize = 1024

// Options steer a study, and the zero value is ready to use.
type Options struct {
	// Sizes are the values of L. The default is the powers of two from 4 to 64.
	Sizes []int
	// Algorithms are some of the names that [Study.Algorithms] returns.
	Algorithms []string
	// Epsilon is the thesis's ε.
	Epsilon float64
	// Step is β, the rerouting methods' limit on growth in a round. The additive
	// limit keeps its printed ratio to β, and all else is as printed. With Constants
	// set to option.Paper, β is as printed too. FirstPhase always runs as printed.
	Step      float64
	Constants option.Constants
	// MaxRounds ends a run that has not reached its goal.
	MaxRounds int
	// Seed fixes the choices of the randomized variants.
	Seed uint64
	// Progress, if set, is called with each row as it is measured.
	Progress func(Row)
}

// A Row is one run.
type Row struct {
	Study     Study   `json:"study"`
	Algorithm string  `json:"algorithm"`
	L         int     `json:"l"`
	Links     int     `json:"links"`
	Epsilon   float64 `json:"epsilon"`
	// Step is β, or 0 for a method that has none.
	Step float64 `json:"step"`
	// Rounds leaves out the one in which agents post their starting flow. Reached
	// is false if the limit on rounds or the method's own end came before the goal.
	Rounds  int  `json:"rounds"`
	Reached bool `json:"reached"`
	// Theory is the number of rounds that follows from the statement named in
	// Source. Both are zero where the thesis has none.
	Theory float64 `json:"theory"`
	Source string  `json:"source"`
}

// Algorithms returns the names that the study can run, and those that it runs by default.
func (s Study) Algorithms() (all, standard []string) {
	for _, c := range s.curves() {
		if all = append(all, c.name); !c.extra {
			standard = append(standard, c.name)
		}
	}
	return all, standard
}

func (s Study) complete(o Options) (Options, error) {
	all, standard := s.Algorithms()
	if all == nil {
		return o, network.Invalidf("there is no study %q; choose from %s, %s, %s", s, FirstPhase, Rerouting, Decrease)
	}
	if len(o.Algorithms) == 0 {
		o.Algorithms = standard
	}
	for _, name := range o.Algorithms {
		if !slices.Contains(all, name) {
			return o, network.Invalidf("the study %s has no algorithm %q; choose from %s", s, name, strings.Join(all, ", "))
		}
	}
	if len(o.Sizes) == 0 {
		o.Sizes = []int{4, 8, 16, 32, 64}
	}
	o.Sizes = slices.Compact(slices.Sorted(slices.Values(o.Sizes)))
	switch {
	case o.Sizes[0] < 3 || slices.Max(o.Sizes) > maxSize:
		return o, network.Invalidf("every L must be between 3 and %d, and the sizes are %v", maxSize, o.Sizes)
	case !(o.Step >= 0 && o.Step <= 1):
		return o, network.Invalidf("the step %v is not between 0 and 1", o.Step)
	case o.Constants == option.Paper && o.Step > 0:
		return o, network.Invalidf("a step does not go with paper constants, which fix it")
	case o.Constants != option.Paper:
		o.Step = cmp.Or(o.Step, DefaultStep)
	}
	o.Epsilon, o.MaxRounds = cmp.Or(o.Epsilon, DefaultEpsilon), cmp.Or(o.MaxRounds, DefaultMaxRounds)
	_, err := option.Options{Epsilon: o.Epsilon, MaxRounds: o.MaxRounds, Constants: o.Constants}.Complete()
	return o, err
}

// Run measures every algorithm at every size, smallest first. If the context ends
// it returns the rows so far, and the context's error. An error about the options
// matches [network.ErrInvalid].
func (s Study) Run(ctx context.Context, opts Options) ([]Row, error) {
	opts, err := s.complete(opts)
	if err != nil {
		return nil, err
	}
	var rows []Row
	for _, l := range opts.Sizes {
		for _, c := range s.curves() {
			if !slices.Contains(opts.Algorithms, c.name) {
				continue
			}
			row, err := s.measure(ctx, c, l, opts)
			if err != nil {
				return rows, err
			}
			if rows = append(rows, row); opts.Progress != nil {
				opts.Progress(row)
			}
		}
	}
	return rows, nil
}

// WriteCSV writes rows under a header with the names of their JSON fields.
func WriteCSV(w io.Writer, rows []Row) error {
	number := func(x float64) string {
		if x == 0 {
			return ""
		}
		return strconv.FormatFloat(x, 'g', 8, 64)
	}
	records := [][]string{{"study", "algorithm", "l", "links", "epsilon", "step", "rounds", "reached", "theory", "source"}}
	for _, r := range rows {
		records = append(records, []string{
			string(r.Study), r.Algorithm, strconv.Itoa(r.L), strconv.Itoa(r.Links), number(r.Epsilon), number(r.Step),
			strconv.Itoa(r.Rounds), strconv.FormatBool(r.Reached), number(r.Theory), r.Source,
		})
	}
	return csv.NewWriter(w).WriteAll(records)
}
