package upgrade_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// zooCase returns a Topology Zoo network, and a target that is a share of its
// least congestion.
func zooCase(t testing.TB, name string, share float64) ([]*network.Instance, upgrade.Options) {
	path := testnet.SharedPath(t, "zoo/"+name)
	in, _, err := format.Load(format.Options{DropUnreachable: true}, path+".graph.gz", path+".demands.gz")
	if err != nil {
		t.Fatal(err)
	}
	best, err := algorithms.Solve(t.Context(), in, algorithms.Options{Gap: 1e-3, NoShorten: true})
	if err != nil {
		t.Fatal(err)
	}
	return []*network.Instance{in}, upgrade.Options{Requirements: upgrade.Requirements{Target: share * best.LowerBound}}
}

func TestZooNetworksAreProvenWithinOnePercent(t *testing.T) {
	skipIfShort(t)
	for _, name := range []string{"Abilene", "Bics", "Geant2012", "Globalcenter"} {
		for _, share := range []float64{0.99, 0.7} {
			series, opts := zooCase(t, name, share)
			for _, opts.Failures.EachLink = range []bool{false, true} {
				if r, d := plan(t, series, opts); r.Status != network.Converged || r.Gap > 0.01 || d.Value == 0 {
					t.Errorf("%s, %+v: %s at a price of %v and a gap of %v", name, opts.Requirements, r.Status, d.Value, r.Gap)
				}
			}
		}
	}
}

// BenchmarkZoo plans and verifies every network of the Topology Zoo, for a target
// of 70% of its least congestion. A module is as large as the median link.
func BenchmarkZoo(b *testing.B) {
	files, _ := filepath.Glob(testnet.SharedPath(b, "zoo/*.graph.gz"))
	for _, mode := range []string{"intact", "failures", "modules"} {
		for _, file := range files {
			name := strings.TrimSuffix(filepath.Base(file), ".graph.gz")
			b.Run(mode+"/"+name, func(b *testing.B) {
				series, opts := zooCase(b, name, 0.7)
				if opts.Failures.EachLink = mode == "failures"; mode == "modules" {
					opts.Module = medianCapacity(series[0])
				}
				r, _ := plan(b, series, opts)
				b.ReportMetric(1e9*r.Seconds, "ns/op")
				b.ReportMetric(100*r.Gap, "%gap")
				b.ReportMetric(float64(r.Rounds), "rounds")
			})
		}
	}
}

func medianCapacity(in *network.Instance) float64 {
	var capacities []float64
	for _, link := range in.Links {
		capacities = append(capacities, link.Capacity)
	}
	slices.Sort(capacities)
	return capacities[len(capacities)/2]
}
