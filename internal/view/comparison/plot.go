package comparison

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

// An Axis is a quantity that a figure can show.
type Axis struct {
	chart.Axis
	// value is NaN for a row that lacks the quantity.
	value func(Row, network.Sample) float64
	isGap bool
}

func ofSample(label string, log bool, value func(network.Sample) float64) Axis {
	return Axis{Axis: chart.Axis{Label: label, Log: log}, value: func(_ Row, s network.Sample) float64 { return value(s) }}
}

func sentSoFar(label string, eachRound func(*Traffic) int64) Axis {
	return Axis{Axis: chart.Axis{Label: label, Log: true}, value: func(row Row, s network.Sample) float64 {
		if row.Traffic == nil {
			return math.NaN()
		}
		return float64(s.Round) * float64(eachRound(row.Traffic))
	}}
}

func horizontalAxes() map[string]Axis {
	return map[string]Axis{
		"seconds":  ofSample("seconds", true, func(s network.Sample) float64 { return s.Seconds }),
		"rounds":   ofSample("rounds", true, func(s network.Sample) float64 { return float64(s.Round) }),
		"messages": sentSoFar("messages", func(t *Traffic) int64 { return t.Messages }),
		"bytes":    sentSoFar("bytes", func(t *Traffic) int64 { return t.Bytes }),
	}
}

func verticalAxes() map[string]Axis {
	gap := ofSample("certified gap", true, network.Sample.Gap)
	gap.Percent, gap.isGap = true, true
	return map[string]Axis{
		"gap":         gap,
		"congestion":  ofSample("congestion", false, func(s network.Sample) float64 { return s.Congestion }),
		"lower-bound": ofSample("lower bound", false, func(s network.Sample) float64 { return s.LowerBound }),
	}
}

// ParseX reads horizontal axes. Each is a name, and :log or :linear may follow.
func ParseX(texts []string) ([]Axis, error) { return parseAxes(texts, horizontalAxes()) }

// ParseY is [ParseX] for vertical axes.
func ParseY(texts []string) ([]Axis, error) { return parseAxes(texts, verticalAxes()) }

func parseAxes(texts []string, known map[string]Axis) (axes []Axis, err error) {
	if len(texts) == 0 {
		texts = []string{""}
	}
	for _, text := range texts {
		name, scale, hasScale := strings.Cut(strings.TrimSpace(text), ":")
		axis, ok := known[name]
		if !ok || hasScale && scale != "log" && scale != "linear" {
			return nil, network.Invalidf("there is no axis %q; choose from %s, each with :log or :linear if you like",
				text, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		}
		if hasScale {
			axis.Log = scale == "log"
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

// Figure has a panel for each instance and each pair of axes.
func (f *File) Figure(xs, ys []Axis) chart.Figure {
	var figure chart.Figure
	if panels := len(xs) * len(ys); len(xs) > 1 {
		figure.Columns = len(xs)
	} else if panels > 1 {
		figure.Columns = panels
	}
	for _, instance := range f.Instances() {
		for _, y := range ys {
			for _, x := range xs {
				figure.Plots = append(figure.Plots, f.plot(instance, x, y))
			}
		}
	}
	return figure
}

// finestGap is the least that is drawn, since a log axis has no 0.
const finestGap = 1e-12

func (f *File) plot(instance string, x, y Axis) chart.Plot {
	p := chart.Plot{Title: instance, X: x.Axis, Y: y.Axis}
	floor := math.Inf(-1)
	if y.isGap && y.Log {
		floor = max(f.Gap/100, finestGap)
	}
	if y.isGap && f.Gap >= finestGap {
		p.Level = chart.Level{Name: "target " + display.Gap(f.Gap), Value: f.Gap}
	}
	for _, row := range f.Rows {
		if row.Instance != instance || row.Result == nil || math.IsNaN(x.value(row, network.Sample{})) {
			continue
		}
		series, samples := chart.Series{Name: row.Label}, row.Result.History
		if r := row.Result; len(samples) == 0 {
			samples = []network.Sample{{Round: r.Rounds, Seconds: r.Seconds, Congestion: r.Congestion, LowerBound: r.LowerBound}}
		}
		for _, s := range samples {
			series.Points = append(series.Points, chart.Point{X: x.value(row, s), Y: max(y.value(row, s), floor)})
		}
		p.Series = append(p.Series, series)
	}
	return p
}
