package parse

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// graphML reads nodes and edges whose attributes are declared as keys. Nested
// graphs are flattened.
type graphML struct {
	record
	xml      *xmlReader
	names    map[string][]byte // of the keys, by id
	defaults []graphMLDefault
}

type graphMLDefault struct {
	domain string // "node", "edge" or "all"
	attribute
}

func readGraphML(x *xmlReader) {
	g := &graphML{record: newRecord(x.part), xml: x, names: map[string][]byte{}}
	g.Format, g.PreferLabels = "GraphML", true
	graphs := 0
	x.children(func(e element) {
		if e.is("key") {
			g.key(e)
		} else if e.is("graph") {
			if graphs++; graphs > 1 {
				g.Failf(e.line, "a second graph starts here; give one graph a file")
			}
			g.graph(e)
		}
	})
	g.finish(0, "attribute")
}

func (g *graphML) key(e element) {
	if len(g.names) == part.MaxNodes {
		g.Failf(e.line, "there are more keys than the limit of %d", part.MaxNodes)
	}
	name := []byte(cmp.Or(e.attribute("attr.name"), e.attribute("id")))
	g.names[e.attribute("id")] = name
	g.xml.each("default", func(element) {
		text, line := g.xml.text()
		c := g.columns.attribute(name)
		d := graphMLDefault{cmp.Or(e.attribute("for"), "all"), attribute{text: text[:min(len(text), part.MaxName)], column: c, line: line}}
		known := slices.ContainsFunc(g.defaults, func(old graphMLDefault) bool { return old.domain == d.domain && old.column.field == c.field })
		if c.field != fieldNone && !known && (d.domain == "node" || d.domain == "edge" || d.domain == "all") {
			g.defaults = append(g.defaults, d)
		}
	})
}

func (g *graphML) graph(graph element) {
	undirected := is([]byte(graph.attribute("edgedefault")), "undirected")
	if !undirected && !is([]byte(graph.attribute("edgedefault")), "directed") {
		g.File.Noticef(graph.line, `"edgedefault" is neither directed nor undirected; read the edges as directed`)
	}
	// A node may hold a graph, so each graph has a record of its own.
	r := &record{Part: g.Part, columns: g.columns}
	defer func() { g.weighted, g.unweighted = g.weighted+r.weighted, cmp.Or(g.unweighted, r.unweighted) }()
	g.xml.children(func(e element) {
		switch {
		case e.is("node"):
			g.attributes(r, e)
			r.force(fieldID, []byte(e.attribute("id"))) // the Topology Zoo has a key of that name too
			r.addNode()
		case e.is("edge"):
			g.edge(r, e, undirected)
		case e.is("hyperedge"):
			g.Failf(e.line, "a hyperedge cannot be read as a link")
		case e.is("data"):
			if attributeHeading(string(g.keyName(e))).field == fieldLabel && g.Title == "" {
				title, _ := g.xml.text()
				g.Title = string(title)
			}
		}
	})
}

func (g *graphML) edge(r *record, e element, undirected bool) {
	g.attributes(r, e)
	r.force(fieldFrom, []byte(e.attribute("source")))
	r.force(fieldTo, []byte(e.attribute("target")))
	if !r.has(fieldID) {
		r.force(fieldID, []byte(e.attribute("id")))
	}
	r.dropSerialID()
	if directed := e.attribute("directed"); directed != "" {
		undirected = !truth(g.Part, "directed", []byte(directed), e.line)
	}
	from, to := r.ends("edge")
	r.addLink(from, to, undirected)
}

func (g *graphML) keyName(data element) []byte {
	if name, ok := g.names[data.attribute("key")]; ok {
		return name
	}
	return []byte(data.attribute("key"))
}

// attributes reads the data of a node or an edge into r, and then the defaults.
func (g *graphML) attributes(r *record, owner element) {
	r.reset(owner.line)
	g.xml.children(func(e element) {
		if e.is("data") {
			g.data(r, e)
		} else if e.is("graph") {
			g.graph(e)
		}
	})
	for _, d := range g.defaults {
		if !r.has(d.column.field) && (d.domain == "all" || owner.is(d.domain)) {
			r.setColumn(d.column, d.text, d.line)
		}
	}
}

// data reads one attribute. yEd keeps a node's name in the drawing of the node.
func (g *graphML) data(r *record, data element) {
	var drawing func(e element)
	drawing = func(e element) {
		if !e.is("NodeLabel") {
			g.xml.children(drawing)
		} else if text, _ := g.xml.text(); !r.has(fieldLabel) {
			r.put(&column{heading: heading{field: fieldLabel, rank: rankLoose}}, text, e.line)
		}
	}
	line := g.xml.line()
	if text := g.xml.children(drawing); len(text) > 0 {
		r.set(g.keyName(data), text, line)
	}
}
