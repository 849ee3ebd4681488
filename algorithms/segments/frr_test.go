package segments_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

const triangleRouters = "node,address,label\na,192.0.2.1,16001\nb,2001:db8::2,16002\nc,192.0.2.3,16003\n"

// swapped moves the waypoint from the first demand of the triangle to the second,
// and then takes it away.
func swapped(t *testing.T) [][]string {
	t.Helper()
	routers, err := segments.LoadRouters(triangle(), file(t, triangleRouters))
	if err != nil {
		t.Fatal(err)
	}
	texts, err := segments.FRR([]*network.Instance{triangle(), triangle()}, routers, segments.Details{
		Present:  []segments.Policy{{From: "a", To: "b", Waypoints: []string{"c"}}},
		Policies: []segments.Policy{{From: "a", To: "b", Twin: 1, Waypoints: []string{"c"}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

func TestFRRGoesFromOneSetOfPoliciesToTheNext(t *testing.T) {
	for slot, want := range []string{`
  segment-list via-16003-16002
   index 10 mpls label 16003
   index 20 mpls label 16002
  exit
  policy color 2 endpoint 2001:db8::2
   candidate-path preference 100 name mcfboard explicit segment-list via-16003-16002
  exit
  no policy color 1 endpoint 2001:db8::2
`, `
  no policy color 2 endpoint 2001:db8::2
  no segment-list via-16003-16002
`} {
		if got := swapped(t)[slot][0]; got != "! policies of \"a\"\nsegment-routing\n traffic-eng"+want+" exit\nexit\n" {
			t.Errorf("slot %d:\n%s", slot, got)
		}
	}
}

func TestFRRsParserAcceptsTheConfiguration(t *testing.T) {
	if _, err := exec.LookPath("vtysh"); err != nil {
		testnet.Skip(t, "FRR's vtysh is not installed")
	}
	dir := t.TempDir()
	parse := func(text string) error {
		if err := os.WriteFile(filepath.Join(dir, "vtysh.conf"), nil, 0o600); err != nil {
			t.Fatal(err)
		}
		// A dry run talks to no daemon.
		out, err := exec.CommandContext(t.Context(), "vtysh", "--config_dir", dir, "--dryrun", "--inputfile", file(t, text)).CombinedOutput()
		if err != nil || len(out) > 0 {
			return fmt.Errorf("%w: %s", err, out)
		}
		return nil
	}
	in, table := testnet.Example(t), "node,address,label\n"
	in.Nodes[0].ID += "\nexit"
	for v, node := range in.Nodes {
		table += fmt.Sprintf("\"%s\",192.0.2.%d,%d\n", node.ID, v+1, 1<<20-1-v)
	}
	routers, err := segments.LoadRouters(in, file(t, table))
	if err != nil {
		t.Fatal(err)
	}
	_, d := optimize(t, segments.Options{MaxRounds: 20}, in)
	longest := segments.Policy{From: in.Nodes[0].ID, To: in.Nodes[1].ID, ID: "long"}
	for _, node := range in.Nodes[2:min(len(in.Nodes), 17)] {
		longest.Waypoints = append(longest.Waypoints, node.ID)
	}
	d.Policies = append(d.Policies, longest)
	texts, err := segments.FRR([]*network.Instance{in}, routers, d)
	if err != nil || d.Steered == 0 {
		t.Fatalf("%d demands are steered: %v", d.Steered, err)
	}
	all := strings.Join(append(texts[0], swapped(t)[0][0], swapped(t)[1][0]), "")
	if err := parse(all); err != nil {
		t.Errorf("%v\n%s", err, all)
	}
	if parse(strings.Replace(all, "mpls label", "mpls lable", 1)) == nil {
		t.Error("the parser accepts a misspelt command")
	}
}

func TestBadRoutersAreRefusedWithTheLine(t *testing.T) {
	for _, c := range [][3]string{
		{"c,192.0.2.3,16003\n", "", `no row for the node "c"`},
		{"c,192", "a,192", "f:4: the node \"a\" is listed twice"},
		{"16003", "16001", "f:4: another node has"},
		{"16003", "3", "f:4: the label"},
		{"192.0.2.3", "192.0.2.3/32", "is not an IP address"},
	} {
		_, err := segments.LoadRouters(triangle(), file(t, strings.Replace(triangleRouters, c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}
