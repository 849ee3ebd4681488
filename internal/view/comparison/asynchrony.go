package comparison

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

// An Asynchrony is a study of how stale and how sleepy agents may be.
type Asynchrony struct {
	Format   string `json:"format"`
	Version  int    `json:"version"`
	Instance string `json:"instance"`
	// Gap is the one that was asked for.
	Gap  float64   `json:"gap"`
	Runs []LateRun `json:"rows"`
}

// A Lateness is how old a board agents read at most, and their chance of missing a round.
type Lateness struct {
	Stale int     `json:"stale"`
	Sleep float64 `json:"sleep"`
}

func (l Lateness) String() string {
	switch {
	case l.Stale > 0:
		return fmt.Sprint("stale=", l.Stale)
	case l.Sleep > 0:
		return fmt.Sprint("sleep=", l.Sleep)
	}
	return "punctual"
}

// A LateRun is one verified solve.
type LateRun struct {
	Algorithm string `json:"algorithm"`
	Lateness
	Seed   uint64         `json:"seed"`
	Rounds int            `json:"rounds"`
	Gap    float64        `json:"gap"`
	Status network.Status `json:"status"`
}

// NewAsynchrony returns a study without runs.
func NewAsynchrony(instance string, gap float64) *Asynchrony {
	return &Asynchrony{Format: "mcfboard-asynchrony", Version: 1, Instance: instance, Gap: gap, Runs: []LateRun{}}
}

// Measure adds the runs of a variant at one lateness, for so many seeds from its
// own on. A run that ctx ends is left out.
func (a *Asynchrony) Measure(ctx context.Context, in *network.Instance, v Variant, late Lateness, seeds int) error {
	label := v.Label()
	v.Options.Stale, v.Options.Sleep = late.Stale, late.Sleep
	for range seeds {
		var row Row
		result, err := Runner{}.solve(ctx, row, in, v)
		if err == nil {
			err = row.accept(ctx, in, result)
		}
		if err != nil || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), err)
		}
		a.Runs = append(a.Runs, LateRun{
			Algorithm: label, Lateness: late, Seed: v.Options.Seed, Rounds: result.Rounds, Gap: result.Gap, Status: result.Status,
		})
		v.Options.Seed++
	}
	return nil
}

// medians returns the algorithms and the settings in order, and for each pair the
// median of the rounds. A run that misses the gap counts as +Inf, and no run as NaN.
func (a *Asynchrony) medians() (algorithms []string, settings []Lateness, median func(string, Lateness) float64) {
	for _, run := range a.Runs {
		if !slices.Contains(algorithms, run.Algorithm) {
			algorithms = append(algorithms, run.Algorithm)
		}
		if !slices.Contains(settings, run.Lateness) {
			settings = append(settings, run.Lateness)
		}
	}
	return algorithms, settings, func(algorithm string, late Lateness) float64 {
		var counts []float64
		for _, run := range a.Runs {
			if run.Algorithm != algorithm || run.Lateness != late {
				continue
			} else if run.Status == network.Converged {
				counts = append(counts, float64(run.Rounds))
			} else {
				counts = append(counts, math.Inf(1))
			}
		}
		if len(counts) == 0 {
			return math.NaN()
		}
		slices.Sort(counts)
		return counts[len(counts)/2]
	}
}

// WriteTable writes the median rounds, with a column for each algorithm.
func (a *Asynchrony) WriteTable(w io.Writer) error {
	algorithms, settings, median := a.medians()
	var table [][]string
	for _, late := range settings {
		cells := []string{late.String()}
		for _, algorithm := range algorithms {
			switch rounds := median(algorithm, late); {
			case math.IsNaN(rounds):
				cells = append(cells, "-")
			case math.IsInf(rounds, 1):
				cells = append(cells, "missed")
			default:
				cells = append(cells, strconv.Itoa(int(rounds)))
			}
		}
		table = append(table, cells)
	}
	return display.Table(w, append([]string{"rounds to " + display.Gap(a.Gap)}, algorithms...), table)
}

// WriteCSV writes every run, under the names of the JSON fields.
func (a *Asynchrony) WriteCSV(w io.Writer) error {
	table := [][]string{{"algorithm", "stale", "sleep", "seed", "rounds", "gap", "status"}}
	for _, r := range a.Runs {
		table = append(table, []string{
			r.Algorithm, strconv.Itoa(r.Stale), fmt.Sprint(r.Sleep), fmt.Sprint(r.Seed), strconv.Itoa(r.Rounds), fmt.Sprint(r.Gap), string(r.Status),
		})
	}
	return csv.NewWriter(w).WriteAll(table)
}

// Figure draws the median rounds against staleness, and against sleep.
func (a *Asynchrony) Figure() (figure chart.Figure) {
	algorithms, settings, median := a.medians()
	panel := func(axis chart.Axis, of func(Lateness) float64) {
		if !slices.ContainsFunc(settings, func(late Lateness) bool { return of(late) > 0 }) {
			return
		}
		p := chart.Plot{Title: a.Instance, X: axis, Y: chart.Axis{Label: "rounds to " + display.Gap(a.Gap), Log: true}}
		for _, algorithm := range algorithms {
			series := chart.Series{Name: algorithm, Markers: true}
			for _, late := range settings {
				if of(late) > 0 || late == (Lateness{}) {
					series.Points = append(series.Points, chart.Point{X: of(late), Y: median(algorithm, late)})
				}
			}
			p.Series = append(p.Series, series)
		}
		figure.Plots = append(figure.Plots, p)
	}
	panel(chart.Axis{Label: "greatest age of a board, in rounds"}, func(late Lateness) float64 { return float64(late.Stale) })
	panel(chart.Axis{Label: "chance of missing a round", Percent: true}, func(late Lateness) float64 { return late.Sleep })
	return figure
}
