package algorithms_test

import (
	"context"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

type distributedCase struct {
	name, network string
	opts          algorithms.Options
}

// distributedCases are the thesis's distributed methods on public networks, at the
// gaps that docs/distributed.md promises.
func distributedCases(variants bool) (cases []distributedCase) {
	add := func(suffix string, opts algorithms.Options, networks ...string) {
		for _, name := range networks {
			cases = append(cases, distributedCase{opts.Algorithm + suffix + "/" + name, name, opts})
		}
	}
	all := []string{"Abilene", "Geant2012", "SiouxFalls"}
	for _, name := range []string{"dgd", "bd", "gdr", "gdr-plus", "bdr"} {
		add("", algorithms.Options{Algorithm: name, Gap: 0.05}, all...)
	}
	if variants {
		for _, name := range []string{"bd", "bdr"} {
			add(":randomized", algorithms.Options{Algorithm: name, Gap: 0.05, Randomized: true}, all...)
		}
		for _, name := range []string{"gdr", "gdr-plus"} {
			add(":min-cost-flow", algorithms.Options{Algorithm: name, Gap: 0.05, MinCostFlow: true}, all...)
			add(":original-limit", algorithms.Options{Algorithm: name, Gap: 0.05, IncreaseLimit: "original"}, all...)
		}
	}
	for _, name := range []string{"awerbuch-leighton", "awerbuch-leighton-exp", "second-order"} {
		add("", algorithms.Options{Algorithm: name, Gap: 0.1}, "Abilene", "SiouxFalls")
	}
	return cases
}

func TestDistributedMethodsCertifyPublicNetworks(t *testing.T) {
	for _, c := range distributedCases(false) {
		if testing.Short() && c.network != "Abilene" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			in, reference := testnet.Shared(t, c.network)
			c.opts.MaxRounds = 50000
			r, err := algorithms.Solve(context.Background(), in, c.opts)
			if err != nil {
				t.Fatal(err)
			}
			reference.Check(t, in, r, c.opts.Gap)
		})
	}
}

func BenchmarkDistributed(b *testing.B) {
	for _, c := range distributedCases(true) {
		b.Run(c.name, func(b *testing.B) {
			in, _ := testnet.Shared(b, c.network)
			for b.Loop() {
				r, err := algorithms.Solve(context.Background(), in, c.opts)
				if err != nil || r.Status != network.Converged {
					b.Fatal("not certified:", err)
				}
				b.ReportMetric(float64(r.Rounds), "rounds")
			}
		})
	}
}
