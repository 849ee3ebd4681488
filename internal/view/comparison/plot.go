package comparison

import "github.com/mcfboard/mcfboard/internal/view/chart"

// Plots returns two plots for each instance: the gap against time and against
// rounds. A log axis has no 0, so they draw no gap below a hundredth of the target.
func (f *File) Plots() []chart.Plot {
	floor := max(f.Gap/100, 1e-12)
	gap := chart.Axis{Label: "certified gap", Log: true, Percent: true}
	var plots []chart.Plot
	for _, instance := range f.Instances() {
		byTime := chart.Plot{Title: instance, X: chart.Axis{Label: "seconds", Log: true}, Y: gap}
		byRound := chart.Plot{Title: instance, X: chart.Axis{Label: "rounds", Log: true}, Y: gap}
		for _, row := range f.Rows {
			if row.Instance != instance {
				continue
			}
			// A row without a result keeps its place, so that colours match across instances.
			var times, rounds chart.Series
			if row.Result != nil {
				times.Name, rounds.Name = row.Label, row.Label
				for _, s := range row.Result.History {
					times.Points = append(times.Points, chart.Point{X: s.Seconds, Y: max(s.Gap(), floor)})
					rounds.Points = append(rounds.Points, chart.Point{X: float64(s.Round), Y: max(s.Gap(), floor)})
				}
			}
			byTime.Series, byRound.Series = append(byTime.Series, times), append(byRound.Series, rounds)
		}
		plots = append(plots, byTime, byRound)
	}
	return plots
}
