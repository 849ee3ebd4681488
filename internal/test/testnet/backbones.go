package testnet

import (
	"math"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

// BenchmarkBackbones runs a planning tool on seven Topology Zoo and three
// Rocketfuel networks. It reports how far the congestion that run returns is
// above the reference optimum, for each and as a geometric mean.
func BenchmarkBackbones(b *testing.B, run func(*testing.B, *network.Instance) float64) {
	ratios := map[string]float64{}
	for _, name := range []string{"Abilene", "Geant2012", "Uninett2010", "Deltacom", "GtsCe", "Colt", "Cogentco", "rf1755", "rf3967", "rf1221"} {
		b.Run(name, func(b *testing.B) {
			in, ref := Shared(b, name)
			for b.Loop() {
				ratios[name] = run(b, in) / ref.High
			}
			b.ReportMetric(100*(ratios[name]-1), "%above")
		})
	}
	b.Run("mean", func(b *testing.B) {
		var sum float64
		for _, ratio := range ratios {
			sum += math.Log(ratio)
		}
		b.ReportMetric(100*math.Expm1(sum/float64(len(ratios))), "%above")
	})
}
