package write

import (
	"bufio"
	"encoding/xml"
	"strings"

	"github.com/mcfboard/mcfboard/network"
)

// GraphML writes the nodes and links as a directed graph.
func GraphML(w *bufio.Writer, in *network.Instance) {
	ids := names(in, xmlText)
	put(w, xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="name" for="graph" attr.name="name" attr.type="string"/>
  <key id="x" for="node" attr.name="x" attr.type="double"/>
  <key id="y" for="node" attr.name="y" attr.type="double"/>
  <key id="transit" for="node" attr.name="transit" attr.type="boolean"><default>true</default></key>
  <key id="capacity" for="edge" attr.name="capacity" attr.type="double"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
`)
	attributes := linkAttributes(in, 1)
	for _, a := range attributes {
		kind := "double"
		if a.name == "circuit_id" || a.name == "risk_groups" || a.name == "interface" || a.name == "address" {
			kind = "string"
		}
		put(w, `  <key id="`, a.name, `" for="edge" attr.name="`, a.name, `" attr.type="`, kind, "\"/>\n")
	}
	put(w, `  <graph edgedefault="directed">
    <data key="name">`, xmlText(in.Name), "</data>\n")
	data := func(key, value string) { put(w, `<data key="`, key, `">`, value, "</data>") }
	for v, node := range in.Nodes {
		put(w, `    <node id="`, ids[v], `">`)
		if node.Position != nil {
			data("x", number(node.Position.X))
			data("y", number(node.Position.Y))
		}
		if node.NoTransit {
			data("transit", "false")
		}
		put(w, "</node>\n")
	}
	for e, link := range in.Links {
		put(w, `    <edge source="`, ids[link.From], `" target="`, ids[link.To], `">`)
		data("capacity", number(link.Capacity))
		data("weight", number(link.Weight))
		for _, a := range attributes {
			data(a.name, xmlText(a.value(e)))
		}
		put(w, "</edge>\n")
	}
	put(w, "  </graph>\n</graphml>\n")
}

func xmlText(s string) string {
	var text strings.Builder
	_ = xml.EscapeText(&text, []byte(s)) // a Builder does not fail
	return text.String()
}

// DOT writes the nodes and links as a digraph. The weight is called cost, as in
// YATES, since Graphviz has its own use for weight.
func DOT(w *bufio.Writer, in *network.Instance) {
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	quote := func(s string) string { return `"` + escaper.Replace(s) + `"` }
	ids, attributes := names(in, quote), linkAttributes(in, 1)
	put(w, "digraph ", quote(in.Name), " {\n")
	for v, node := range in.Nodes {
		put(w, "  ", ids[v])
		if at := node.Position; at != nil {
			put(w, ` [pos="`, number(at.X), ",", number(at.Y), `"]`)
		}
		if node.NoTransit {
			put(w, " [transit=false]")
		}
		put(w, ";\n")
	}
	for e, link := range in.Links {
		put(w, "  ", ids[link.From], " -> ", ids[link.To], ` [capacity="`, number(link.Capacity), `", cost="`, number(link.Weight), `"`)
		for _, a := range attributes {
			put(w, ", ", a.name, "=", quote(a.value(e)))
		}
		put(w, "];\n")
	}
	put(w, "}\n")
}
