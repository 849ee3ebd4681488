package ecmp_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/network"
)

// sharedSubnet has a, b and c on one subnet, at a metric of 10, and a link of 10
// between a and c. a sends more to c than either way carries.
func sharedSubnet() *network.Instance {
	in := &network.Instance{Nodes: []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}, {ID: "10.0.0.0/24"}}, Demands: []network.Demand{{From: 0, To: 2, Amount: 4}}}
	for v, address := range []string{"10.0.0.1", "10.0.0.2", "10.0.0.3"} {
		in.Links = append(in.Links, network.Link{From: v, To: 3, Capacity: 3, Weight: 9.5}, network.Link{From: 3, To: v, Capacity: 3, Weight: 0.5})
		in.LinkAttrs.Address = append(in.LinkAttrs.Address, address, "")
		in.LinkAttrs.Interface = append(in.LinkAttrs.Interface, "lan", "")
	}
	in.Links = append(in.Links, network.Link{From: 0, To: 2, Capacity: 1, Weight: 10}, network.Link{From: 2, To: 0, Capacity: 1, Weight: 10})
	in.LinkAttrs.Address = append(in.LinkAttrs.Address, "10.0.1.1", "10.0.1.2")
	in.LinkAttrs.Interface = append(in.LinkAttrs.Interface, "eth0", "eth0")
	return in
}

func TestNextHopsCrossASubnet(t *testing.T) {
	in := sharedSubnet()
	hops, err := ecmp.NextHops(in, ecmp.OwnWeights(in))
	var text strings.Builder
	if err := errors.Join(err, ecmp.WriteNextHops(&text, in, hops)); err != nil {
		t.Fatal(err)
	}
	want := `router,destination,next_hop,circuit_id,interface,next_hop_address
a,b,b,,lan,10.0.0.2
a,c,c,,lan,10.0.0.3
a,c,c,,eth0,10.0.1.2
b,a,a,,lan,10.0.0.1
b,c,c,,lan,10.0.0.3
c,a,a,,lan,10.0.0.1
c,a,a,,eth0,10.0.1.1
c,b,b,,lan,10.0.0.2
`
	if text.String() != want {
		t.Error(text.String())
	}
}

func TestWeightsAcrossASubnetCanBeConfigured(t *testing.T) {
	in := sharedSubnet()
	for _, opts := range []ecmp.Options{{MaxRounds: 3}, {MaxRounds: 3, MaxChanges: new(1)}} {
		r, err := ecmp.Optimize(t.Context(), in, opts)
		if err != nil || r.Congestion > 1.34 {
			t.Fatal(r, err)
		}
		configs, notices, err := ecmp.FRRConfigs(in, weightsOf(r), ecmp.ConfigOptions{Protocol: ecmp.ISIS, ChangesOnly: true})
		if err != nil || len(configs) != 3 || len(notices) > 0 || configs[0].Interfaces == 0 || configs[1].Interfaces+configs[2].Interfaces > 0 {
			t.Error(configs, notices, err)
		}
	}
	configs, _, err := ecmp.FRRConfigs(in, ecmp.OwnWeights(in), ecmp.ConfigOptions{Protocol: ecmp.OSPF})
	if want := "! Router b\n! b -> 10.0.0.0/24, address 10.0.0.2\ninterface lan\n ip ospf cost 10\nexit\n"; err != nil || configs[1].Text != want {
		t.Error(configs, err)
	}
}

func TestWhatRoutersCannotTakeIsRefused(t *testing.T) {
	for want, change := range map[string]func(*network.Instance){
		"can only make them equal":  func(in *network.Instance) { in.Links[1].Weight = 2 },
		"no whole metrics":          func(in *network.Instance) { in.Links[6].Weight = 70001 },
		"a -> c has weight 0":       func(in *network.Instance) { in.Links[6].Weight = 0 },
		"name of an interface":      func(in *network.Instance) { in.LinkAttrs.Interface[6] = "eth0\n shutdown" },
		"by the same interface lan": func(in *network.Instance) { in.LinkAttrs.Interface[6], in.Links[6].Weight = "lan", 11 },
	} {
		in := sharedSubnet()
		change(in)
		if _, _, err := ecmp.FRRConfigs(in, ecmp.OwnWeights(in), ecmp.ConfigOptions{Protocol: ecmp.OSPF}); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestInterfacesAreFoundByAddress(t *testing.T) {
	in, path := sharedSubnet(), filepath.Join(t.TempDir(), "interfaces.csv")
	in.LinkAttrs.Interface = nil
	load := func(rows string) ([]string, error) {
		if err := os.WriteFile(path, []byte("Interface,Address\nx,10.0.0.1/24\ny,10.0.0.2\nz,10.0.0.3\nlo,10.9.9.9\np,10.0.1.1\n"+rows), 0o600); err != nil {
			t.Fatal(err)
		}
		return ecmp.LoadInterfaces(in, path)
	}
	if got, err := load("q,10.0.1.2\n"); err != nil || !slices.Equal(got, []string{"x", "", "y", "", "z", "", "p", "q"}) {
		t.Error(got, err)
	}
	for rows, want := range map[string]string{"": "the address 10.0.1.2 of c -> a", "q,10.0.1.1\n": ":7: the address 10.0.1.1 is on both", "q,ten\n": `:7: "ten" is no IP address`} {
		if _, err := load(rows); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
