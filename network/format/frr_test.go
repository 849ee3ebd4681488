package format_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network/format"
)

// The routers' configuration is in testdata/README.md.
func TestFRRDatabases(t *testing.T) {
	const backbone = "A>B:1e+10/10 B>A:1e+10/10 A>B:1e+11/10 B>A:1e+11/10 B>C:1e+10/20 C>B:1e+10/20 C>A:4e+10/30 A>C:4e+10/30 C>D:1e+10/15 D>C:1e+10/15 "
	isis := strings.NewReplacer("A", "lon", "B", "10.255.0.2", "C", "par", "D", "10.255.0.4", "L", "10.0.9.0/24")
	ospf := strings.NewReplacer("A", "10.255.0.1", "B", "10.255.0.2", "C", "10.255.0.3", "D", "10.255.0.4")
	two := fixture(t, "frr-isis.json.gz")
	for _, c := range []struct {
		name, text, want, notice string
	}{
		{"a broadcast link", two, isis.Replace(backbone + "A>B:1e+10/50 B>A:1e+10/50 |"), `share host names such as "ams"`},
		{"a shared segment", fixture(t, "frr-isis-lan.json.gz"),
			isis.Replace(backbone + "A>L:1e+10/49.5 L>A:1e+10/0.5 B>L:1e+10/49.5 L>B:1e+10/0.5 D>L:1e+10/49.5 L>D:1e+10/0.5 |"), "which 3 routers share"},
		{"OSPF", fixture(t, "frr-ospf.json.gz"), ospf.Replace(backbone + "|"), "left out 1 edge whose far end"},
		{"a subnet without edges", strings.ReplaceAll(two, `"subnet-id":"2001:db8:1:`, `"subnet-id":"2001:db8:7:`),
			isis.Replace(backbone + "A>B:1e+10/50 B>A:1e+10/50 |"), `no edge lies in the subnets "2001:db8:7::/64"`},
	} {
		if got, notices, failure := outcome(t, opts{AllowNoDemands: true}, c.text); got != c.want || !strings.Contains(notices, c.notice) {
			t.Errorf("%s:\n got %s%s\nwant %s\nnotices %s", c.name, got, failure, c.want, notices)
		}
	}
}

func TestFRRAttributes(t *testing.T) {
	series, _, err := format.LoadTexts(opts{Columns: "weight=te-metric\ncapacity=max-resv-link-bandwidth"}, false,
		fixture(t, "frr-isis.json.gz"), "from,to,demand\n10.255.0.1,par,1G\n")
	if err != nil {
		t.Fatal(err)
	}
	in := series[0]
	if link := in.Links[1]; link.Weight != 110 || link.Capacity != 8e8 || in.LinkID(1) != "10.0.1.1" || in.LinkAddress(1) != "10.0.1.2" {
		t.Errorf("the second link is %+v, %s, at %s", link, in.LinkName(1), in.LinkAddress(1))
	}
	if delays := in.Delays(); !slices.Equal(delays[:3], []float64{4, 4, 4.5}) || in.Unit != "Mbps" || in.Nodes[in.Demands[0].From].ID != "lon" {
		t.Errorf("got the delays %v, the unit %q and the demands %v", delays, in.Unit, in.Demands)
	}
}
