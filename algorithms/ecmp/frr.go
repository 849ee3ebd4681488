package ecmp

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Protocol is a link-state routing protocol.
type Protocol string

// The protocols that [FRRConfigs] writes.
const (
	ISIS Protocol = "isis"
	OSPF Protocol = "ospf"
)

// syntax returns the command that sets an interface's metric, and the highest
// metric. IS-IS takes one more to mean that the link is not to be used.
func (p Protocol) syntax() (command string, highest int, err error) {
	switch p {
	case ISIS:
		return "isis metric", 1<<24 - 2, nil
	case OSPF:
		return "ip ospf cost", MaxWeight, nil
	}
	return "", 0, network.Invalidf("there is no protocol %q; choose %s or %s", p, ISIS, OSPF)
}

// ConfigOptions steer [FRRConfigs].
type ConfigOptions struct {
	Protocol Protocol
	// ChangesOnly leaves out the links whose weight is the instance's own.
	ChangesOnly bool
}

// A Config is the text that gives one router its weights.
type Config struct {
	Router string `json:"router"`
	// Interfaces counts those whose metric Text sets.
	Interfaces int    `json:"interfaces"`
	Text       string `json:"text"`
}

// FRRConfigs returns a configuration for every router, to be read by FRR's
// "vtysh -f" on top of the running one. It sets nothing but metrics.
//
// The notices tell of weights that had to be scaled to whole numbers, of names
// made up for interfaces that have none, and of nodes without transit.
func FRRConfigs(in *network.Instance, weights []float64, opts ConfigOptions) (configs []Config, notices []string, err error) {
	c := &configWriter{in: in, ConfigOptions: opts}
	if err := c.prepare(weights); err != nil {
		return nil, nil, err
	}
	leaving := make([][]int, len(in.Nodes))
	for e, link := range in.Links {
		if link.From != link.To {
			leaving[link.From] = append(leaving[link.From], e)
		}
	}
	for v, node := range in.Nodes {
		if c.subnets[v] {
			continue
		}
		config, err := c.router(node.ID, leaving[v])
		if err != nil {
			return nil, nil, err
		}
		configs = append(configs, config)
	}
	if c.madeUp > 0 {
		c.notices = append(c.notices, fmt.Sprintf("the input names no interface for %s, so the configuration has placeholders that start with \"to-\"", display.Count(c.madeUp, "link")))
	}
	if v := slices.IndexFunc(in.Nodes, func(node network.Node) bool { return node.NoTransit }); v >= 0 {
		c.notices = append(c.notices, fmt.Sprintf("metrics do not keep transit traffic off nodes such as %q; see to that on those routers", in.Nodes[v].ID))
	}
	return configs, c.notices, nil
}

type configWriter struct {
	ConfigOptions
	in      *network.Instance
	subnets planning.Subnets
	command string
	// metrics are to be set, and own are the instance's.
	metrics, own []float64
	madeUp       int
	notices      []string
}

func (c *configWriter) prepare(weights []float64) error {
	command, highest, err := c.Protocol.syntax()
	if err != nil {
		return err
	} else if err := c.in.Validate(); err != nil {
		return err
	}
	c.command, c.subnets = command, planning.FindSubnets(c.in)
	if c.own, err = c.subnets.Shift(c.in, OwnWeights(c.in), 0); err != nil && c.ChangesOnly {
		return err
	}
	wanted, err := c.subnets.Shift(c.in, weights, 0)
	if err != nil {
		return err
	}
	settable, example := &network.Instance{Nodes: c.in.Nodes, Links: slices.Clone(c.in.Links)}, -1
	for e, link := range c.in.Links {
		if c.subnets[link.From] {
			settable.Links[e].Capacity = 0
		}
	}
	var exact bool
	c.metrics, exact = IntegerWeights(settable, wanted, highest)
	for e, link := range settable.Links {
		switch {
		case link.Capacity == 0 || link.From == link.To:
		case !(wanted[e] > 0):
			return network.Invalidf("%s has weight %v, but a metric must be positive", c.in.LinkName(e), wanted[e])
		case c.metrics[e] != wanted[e] && (example < 0 || wanted[e] > wanted[example]):
			example = e
		}
	}
	switch {
	case !exact:
		return network.Invalidf("no whole metrics from 1 to %d keep the ratios of these weights, such as %v on %s; 'ecmp optimize' gives some that fit",
			highest, wanted[example], c.in.LinkName(example))
	case example >= 0:
		c.notices = append(c.notices, fmt.Sprintf("the weights are scaled to whole metrics, which keeps all paths: %v becomes %.0f", wanted[example], c.metrics[example]))
	}
	return nil
}

// router writes the configuration of the links that leave a router.
func (c *configWriter) router(id string, links []int) (Config, error) {
	config := Config{Router: id}
	var text strings.Builder
	fmt.Fprintf(&text, "! Router %s\n", display.Text(id))
	// linkOf has a link of each interface so far.
	linkOf := map[string]int{}
	for _, e := range links {
		if c.in.Links[e].Capacity == 0 {
			fmt.Fprintf(&text, "! %s has no capacity, and is left as it is\n", display.Text(c.in.LinkName(e)))
			continue
		}
		name, note := c.in.LinkInterface(e), ""
		if name == "" {
			name, note = placeholder(c.in.Nodes[c.in.Links[e].To].ID, linkOf), "; put in the interface's name"
		} else if strings.ContainsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) || r == '?' }) {
			return config, network.Invalidf("%s: %q cannot be the name of an interface", c.in.LinkName(e), name)
		}
		other, shared := linkOf[name]
		if linkOf[name] = e; shared && c.metrics[other] != c.metrics[e] {
			return config, network.Invalidf("%s and %s leave by the same interface %s, but have different weights", c.in.LinkName(other), c.in.LinkName(e), name)
		}
		if shared || c.ChangesOnly && c.metrics[e] == c.own[e] {
			continue
		}
		if config.Interfaces++; note != "" {
			c.madeUp++
		}
		if address := c.in.LinkAddress(e); address != "" {
			note = ", address " + address + note
		}
		fmt.Fprintf(&text, "! %s\ninterface %s\n %s %.0f\nexit\n", display.Text(c.in.LinkName(e)+note), name, c.command, c.metrics[e])
	}
	config.Text = text.String()
	return config, nil
}

// placeholder returns an unused name, within the 15 characters that Linux allows.
func placeholder(neighbor string, used map[string]int) string {
	stem := "to-" + strings.Map(func(r rune) rune {
		if r < unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r)) {
			return r
		}
		return '_'
	}, neighbor)
	for n, suffix := 2, ""; ; n, suffix = n+1, fmt.Sprint("-", n) {
		name := stem[:min(len(stem), 15-len(suffix))] + suffix
		if _, taken := used[name]; !taken {
			return name
		}
	}
}

// LoadInterfaces returns a column for [network.LinkAttributes.Interface], from a
// table with the columns address and interface. The table must list the address of
// every link that has one and no interface yet. It may list others too.
func LoadInterfaces(in *network.Instance, path string) ([]string, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names := map[netip.Addr]string{}
	err = planning.EachRow(f, []string{"address", "interface"}, func(cell func(string) string) error {
		address, name := bareAddress(cell("address")), cell("interface")
		switch {
		case !address.IsValid():
			return fmt.Errorf("%s is no IP address", textfile.Quote(cell("address")))
		case names[address] != "" && names[address] != name:
			return fmt.Errorf("the address %s is on both %s and %s", address, textfile.Quote(names[address]), textfile.Quote(name))
		}
		names[address] = name
		return nil
	})
	if err != nil {
		return nil, err
	} else if !slices.ContainsFunc(in.LinkAttrs.Address, func(address string) bool { return address != "" }) {
		return nil, f.Errorf(0, "the network's links have no addresses to find these interfaces by; give the links table a column of interfaces instead")
	}
	interfaces := make([]string, len(in.Links))
	for e := range in.Links {
		if interfaces[e] = names[bareAddress(in.LinkAddress(e))]; interfaces[e] == "" {
			interfaces[e] = in.LinkInterface(e)
		}
		if interfaces[e] == "" && in.LinkAddress(e) != "" {
			return nil, f.Errorf(0, "no interface has the address %s of %s", in.LinkAddress(e), in.LinkName(e))
		}
	}
	return interfaces, nil
}

// bareAddress drops the length of a prefix. It returns the zero value for what is
// no address.
func bareAddress(text string) netip.Addr {
	text, _, _ = strings.Cut(text, "/")
	address, _ := netip.ParseAddr(text)
	return address
}
