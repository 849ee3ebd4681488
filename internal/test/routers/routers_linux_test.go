package routers

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// TestRoutersTakeThePredictedNextHops builds the walkthrough's network of ten
// routers. mcfboard sees only what they report, and they get only what it writes.
func TestRoutersTakeThePredictedNextHops(t *testing.T) {
	if testing.Short() {
		t.Skip("routers take many seconds to converge")
	}
	for _, protocol := range []string{"isis", "ospf"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			s := newSession(t, protocol)
			s.start()
			s.exportTopology()
			before := s.awaitNextHops("today's next hops")

			s.mcfboard("ecmp", "optimize", "--failures", "links", "--max-rounds", "6", "--searches", "2", "--weights-out", "weights.csv")
			s.mcfboard("ecmp", "config", "--weights", "weights.csv", "--protocol", protocol, "--interfaces", "interfaces.csv", "--out", "frr")
			for _, r := range s.routers {
				s.configure(r, s.read(filepath.Join("frr", s.node(r)+".conf")))
			}
			tuned := s.awaitNextHops("the tuned next hops", "--weights", "weights.csv")

			down := s.circuits[3]
			s.on(down.ends[0], "ip link set "+down.name+" down", "")
			after := s.awaitNextHops("the next hops after a failure", "--weights", "weights.csv", "--fail", down.id)

			if pairs := len(s.routers) * (len(s.routers) - 1); len(before) <= pairs || slices.Equal(before, tuned) || slices.Equal(tuned, after) {
				t.Error("the test proves little: no router splits traffic, or a stage changes no next hop")
			}
		})
	}
}

// A session is a lab, and a folder in which to run mcfboard.
type session struct {
	*lab
	folder, binary string
	// plan is the network that the lab is built from.
	plan *network.Instance
}

func newSession(t *testing.T, protocol string) *session {
	s := &session{lab: newLab(t, protocol), folder: t.TempDir(), binary: testnet.Binary(t)}
	sheets := filepath.Join(testnet.Root(t), "examples", "spreadsheet")
	var err error
	if s.plan, _, err = format.Load(format.Options{Undirected: true}, filepath.Join(sheets, "links.csv"), filepath.Join(sheets, "matrix.csv")); err != nil {
		t.Fatal(err)
	}
	for _, link := range s.plan.Links {
		if link.From < link.To {
			s.connect(s.plan.Nodes[link.From].ID, s.plan.Nodes[link.To].ID, link.Capacity/1e9, int(link.Weight))
		}
	}
	demands, interfaces := "from,to,demand (bps)\n", "address,interface\n"
	for _, d := range s.plan.Demands {
		demands += fmt.Sprintf("%s,%s,%v\n", s.node(s.router(s.plan.Nodes[d.From].ID)), s.node(s.router(s.plan.Nodes[d.To].ID)), d.Amount)
	}
	for _, r := range s.routers {
		for _, p := range r.ports {
			interfaces += p.address + "," + p.name + "\n"
		}
	}
	s.write("demands.csv", demands)
	s.write("interfaces.csv", interfaces)
	return s
}

func (s *session) write(name, text string) {
	if err := os.WriteFile(filepath.Join(s.folder, name), []byte(text), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s *session) read(name string) string {
	text, err := os.ReadFile(filepath.Join(s.folder, name))
	if err != nil {
		s.t.Fatal(err)
	}
	return string(text)
}

// mcfboard runs a command on the routers' topology.
func (s *session) mcfboard(args ...string) {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), s.binary, append(args, "topology.json", "demands.csv")...)
	cmd.Dir = s.folder
	if output, err := cmd.CombinedOutput(); err != nil {
		s.t.Fatalf("%v: %v\n%s", args, err, output)
	}
}

// exportTopology saves one router's TE database, once it reads as the network
// that was built, with every capacity and metric.
func (s *session) exportTopology() {
	show := map[string]string{"isis": "show isis mpls-te database json", "ospf": "show ip ospf mpls-te database json"}[s.protocol]
	want := describeLinks(s.plan, func(name string) string { return s.node(s.router(name)) })
	s.await("the whole topology", func() string {
		s.write("topology.json", string(s.on(s.routers[0], "vtysh -c '"+show+"'", "")))
		in, _, err := format.Load(format.Options{AllowNoDemands: true}, filepath.Join(s.folder, "topology.json"))
		if err != nil {
			return err.Error()
		}
		return difference(describeLinks(in, func(name string) string { return name }), want)
	})
}

func describeLinks(in *network.Instance, rename func(string) string) (links []string) {
	for _, link := range in.Links {
		links = append(links, fmt.Sprintf("%s %s %g %g", rename(in.Nodes[link.From].ID), rename(in.Nodes[link.To].ID), link.Capacity, link.Weight))
	}
	slices.Sort(links)
	return links
}

// awaitNextHops waits until the routers have exactly the next hops that ecmp eval
// predicts with some flags, and returns them.
func (s *session) awaitNextHops(what string, flags ...string) (want []string) {
	s.t.Helper()
	s.mcfboard(append([]string{"ecmp", "eval", "--next-hops-out", "hops.csv"}, flags...)...)
	rows, err := csv.NewReader(strings.NewReader(s.read("hops.csv"))).ReadAll()
	if err != nil {
		s.t.Fatal(err)
	}
	for _, row := range rows[1:] {
		want = append(want, row[0]+" "+row[1]+" "+row[slices.Index(rows[0], "next_hop_address")])
	}
	slices.Sort(want)
	s.await(fmt.Sprintf("%s (%d)", what, len(want)), func() string { return difference(s.nextHops(), want) })
	return want
}

// difference describes how two sorted lists differ, or is empty.
func difference(got, want []string) string {
	if slices.Equal(got, want) {
		return ""
	}
	without := func(a, b []string) []string {
		return slices.DeleteFunc(slices.Clone(a), func(item string) bool { return slices.Contains(b, item) })
	}
	return fmt.Sprintf("the routers have %d, not %d; they lack %q, and have besides %q", len(got), len(want), without(want, got), without(got, want))
}
