package main

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/network/format"
)

// repetita compares three segments with SRLS.
func (b *bench) repetita() error {
	refs, err := b.references("repetita/srls.csv")
	if err != nil {
		return err
	}
	printHeader("Network", "Demands", "ECMP", "SRLS", "Congestion", "Bound", "Gap", "Steered", "CPU s to SRLS", "CPU s")
	var logGap float64
	for _, ref := range refs {
		base := filepath.Join(b.data, "repetita", ref["name"])
		series, _, err := format.LoadSeries(format.Options{}, base+".graph", base+".demands")
		if err != nil {
			return err
		}
		o, err := b.optimize(series, segments.Options{MaxSegments: 3}, 10*time.Second)
		if err != nil {
			return fmt.Errorf("%s: %w", ref["name"], err)
		}
		logGap += math.Log1p(o.Gap)
		fmt.Printf("| %s | %d | %.6f | %s | %.6f | %.6f | %.2f%% | %d | %s | %.1f |\n", ref["name"], len(o.Demands), o.ECMPCongestion,
			ref["srls_congestion"], o.Congestion, o.LowerBound, 100*o.Gap, o.Steered, o.reached(ref.number("srls_congestion")), o.cpu.Seconds())
	}
	fmt.Printf("\nThe geometric mean is %.2f%% above the bound.\n", 100*math.Expm1(logGap/float64(len(refs))))
	return nil
}

// zoo lists the networks that end more than 1% above their bound.
func (b *bench) zoo() error {
	graphs, err := filepath.Glob(filepath.Join(b.data, "zoo", "*.graph.gz"))
	if err != nil {
		return err
	}
	printHeader("Network", "Nodes", "Congestion", "Bound", "Gap", "Forced load", "CPU s")
	var (
		all, within int
		cpu         time.Duration
	)
	for _, graph := range graphs {
		base := strings.TrimSuffix(graph, ".graph.gz")
		if !b.only.MatchString(filepath.Base(base)) {
			continue
		}
		series, _, err := format.LoadSeries(format.Options{}, graph, base+".demands.gz")
		if err != nil {
			return err
		}
		o, err := b.optimize(series, segments.Options{MaxSegments: 3}, 10*time.Second)
		if err != nil {
			return fmt.Errorf("%s: %w", graph, err)
		}
		if all, cpu = all+1, cpu+o.cpu; o.Gap <= 0.01 {
			within++
			continue
		}
		fmt.Printf("| %s | %d | %.6f | %.6f | %.2f%% | %s | %.1f |\n",
			filepath.Base(base), len(series[0].Nodes), o.Congestion, o.LowerBound, 100*o.Gap, o.forced(), o.cpu.Seconds())
	}
	fmt.Printf("\n%d of %d are within 1%% of their bound, after %.0f CPU s in all.\n", within, all, cpu.Seconds())
	return nil
}

// roadef compares with the best loads of the challenge's sprint.
func (b *bench) roadef() error {
	refs, err := b.references("roadef/best.csv")
	if err != nil {
		return err
	}
	printHeader("Instance", "Best known", "Top load", "Above", "Bound", "Forced load", "Deeper rank", "Best known there", "Load there", "CPU s to top load", "CPU s")
	var within1, within10 int
	for _, ref := range refs {
		o, err := b.challenge(ref)
		if err != nil {
			return fmt.Errorf("%s: %w", ref["instance"], err)
		}
		above, deeper := challengeLoad(o.Congestion)/ref.number("best_mlu")-1, " |  | "
		if rank := int(ref.number("deeper_rank")); rank > 0 {
			deeper = fmt.Sprintf("%d | %s | %.6f", rank, ref["best_load_at_that_rank"], challengeLoad(o.HighestLoads[rank-1]))
		}
		if b.loads {
			fmt.Printf("%s, %d rounds: %.6f\n", ref["instance"], o.Rounds, o.HighestLoads)
		}
		if above <= 0.01 {
			within1++
		}
		if above <= 0.1 {
			within10++
		}
		fmt.Printf("| %s | %s | %.6f | %.2f%% | %.6f | %s | %s | %s | %.1f |\n", ref["instance"], ref["best_mlu"], challengeLoad(o.Congestion), 100*above,
			o.LowerBound, o.forced(), deeper, o.reached(o.Congestion), o.cpu.Seconds())
	}
	fmt.Printf("\nOf %d top loads, %d are within 1%% of the best known, and %d within 10%%.\n", len(refs), within1, within10)
	return nil
}

// challengeLoad cuts a load to the six decimals that the challenge compares.
func challengeLoad(x float64) float64 { return math.Floor(x*1e6) / 1e6 }

// challenge solves an instance, and fails unless the load without waypoints is
// the official checker's.
func (b *bench) challenge(ref reference) (o outcome, err error) {
	base := filepath.Join(b.data, "roadef", ref["instance"])
	series, _, err := format.LoadSeries(format.Options{}, base+"-net.json.gz", base+"-tm.json.gz")
	if err != nil {
		return o, err
	}
	scenario, err := segments.LoadScenario(series, base+"-scenario.json.gz")
	if err != nil {
		return o, err
	}
	o, err = b.optimize(series, segments.Options{MaxSegments: scenario.MaxSegments, Periods: scenario.Periods, Ranks: segments.AllRanks}, time.Minute)
	if err == nil && math.Abs(o.ECMPCongestion-ref.number("ecmp_mlu")) > 1e-6 {
		err = fmt.Errorf("the load without waypoints is %v, not %s", o.ECMPCongestion, ref["ecmp_mlu"])
	}
	return o, err
}
