package upgrade_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

func TestThePriceAgreesWithClp(t *testing.T) {
	skipIfShort(t)
	if _, err := exec.LookPath("clp"); err != nil {
		testnet.Skip(t, "Clp is not installed")
	}
	for seed := range uint64(41) {
		series, needs := randomCase(seed)
		if needs.Duplex, needs.NewLinks = false, false; seed == 40 {
			series, needs = []*network.Instance{testnet.Example(t)}, upgrade.Requirements{Target: 0.8, Failures: failures.Set{EachLink: true}}
		}
		want := clp(t, linearProgram(t, series, needs))
		_, d := plan(t, series, upgrade.Options{Requirements: needs, Gap: 1e-5})
		if d.Bound > want*(1+1e-6)+1e-9 || d.Value < want*(1-1e-6)-1e-9 || d.Value > want*(1+2e-5)+1e-9 {
			t.Errorf("seed %d: the price is between %v and %v, but Clp finds %v", seed, d.Bound, d.Value, want)
		}
	}
}

// linearProgram has a flow for each scenario, source and link.
func linearProgram(t *testing.T, series []*network.Instance, needs upgrade.Requirements) string {
	var lp strings.Builder
	lp.WriteString("Minimize\n obj:")
	for e := range series[0].Links {
		fmt.Fprintf(&lp, " + %v x%d\n", series[0].UpgradePrice(e), e)
	}
	lp.WriteString("Subject To\n")
	for f, failure := range append(needs.Failures.List(series[0]), failures.Failure{}) {
		for j, matrix := range series {
			in, err := failure.Rest(matrix)
			if err != nil {
				t.Fatal(err)
			}
			writeScenario(&lp, fmt.Sprintf("f%d_%d", f, j), in, needs.Target)
		}
	}
	return lp.String() + "End\n"
}

func writeScenario(lp *strings.Builder, name string, in *network.Instance, target float64) {
	lost, loads := in.Unreachable(), make([]string, len(in.Links))
	for source := range in.Nodes {
		wanted, balance := make([]float64, len(in.Nodes)), make([]string, len(in.Nodes))
		for i, demand := range in.Demands {
			if demand.From == source && !slices.Contains(lost, i) {
				wanted[demand.To] += demand.Amount
			}
		}
		for e, link := range in.Links {
			if link.Capacity > 0 && link.From != link.To && (link.From == source || !in.Nodes[link.From].NoTransit) {
				flow := fmt.Sprintf(" %s_%d_%d", name, source, e)
				loads[e], balance[link.To], balance[link.From] = loads[e]+" +"+flow, balance[link.To]+" +"+flow, balance[link.From]+" -"+flow
			}
		}
		for v, terms := range balance {
			if v != source && terms != "" {
				fmt.Fprintf(lp, "%s = %v\n", terms, wanted[v])
			}
		}
	}
	for e, terms := range loads {
		fmt.Fprintf(lp, "%s - %v x%d <= %v\n", terms, target, e, target*in.Links[e].Capacity)
	}
}

func clp(t *testing.T, program string) float64 {
	path := filepath.Join(t.TempDir(), "upgrade.lp")
	if err := os.WriteFile(path, []byte(program), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), "clp", path, "-solve").CombinedOutput()
	found := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(output)
	if err != nil || found == nil {
		t.Fatalf("Clp: %v\n%s", err, output)
	}
	value, err := strconv.ParseFloat(string(found[1]), 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}
