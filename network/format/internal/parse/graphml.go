package parse

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// graphML reads nodes and edges whose attributes are declared as keys. Nested
// graphs are flattened.
type graphML struct {
	*part.Part
	xml      *xmlReader
	names    map[string][]byte // of the keys, by id
	defaults []graphMLDefault
}

type graphMLDefault struct {
	domain string // "node", "edge" or "all"
	field  field
	attribute
}

func readGraphML(x *xmlReader) {
	g := &graphML{Part: x.part, xml: x, names: map[string][]byte{}}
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
}

func (g *graphML) key(e element) {
	if len(g.names) == part.MaxNodes {
		g.Failf(e.line, "there are more keys than the limit of %d", part.MaxNodes)
	}
	name := []byte(cmp.Or(e.attribute("attr.name"), e.attribute("id")))
	g.names[e.attribute("id")] = name
	f, rank := fieldOf(name)
	g.xml.each("default", func(element) {
		text, line := g.xml.text()
		d := graphMLDefault{cmp.Or(e.attribute("for"), "all"), f, attribute{text: text[:min(len(text), part.MaxName)], rank: rank, line: line}}
		known := slices.ContainsFunc(g.defaults, func(old graphMLDefault) bool { return old.domain == d.domain && old.field == f })
		if f != fieldNone && !known && (d.domain == "node" || d.domain == "edge" || d.domain == "all") {
			g.defaults = append(g.defaults, d)
		}
	})
}

func (g *graphML) graph(graph element) {
	undirected := is([]byte(graph.attribute("edgedefault")), "undirected")
	if !undirected && !is([]byte(graph.attribute("edgedefault")), "directed") {
		g.File.Noticef(graph.line, `"edgedefault" is neither directed nor undirected; read the edges as directed`)
	}
	r := &record{Part: g.Part}
	g.xml.children(func(e element) {
		switch {
		case e.is("node"):
			g.attributes(r, e)
			r.values[fieldID].rank = 0 // the Topology Zoo has a key of that name too
			r.put(fieldID, 1, []byte(e.attribute("id")), e.line)
			r.addNode()
		case e.is("edge"):
			g.edge(r, e, undirected)
		case e.is("hyperedge"):
			g.Failf(e.line, "a hyperedge cannot be read as a link")
		case e.is("data"):
			if f, _ := fieldOf(g.keyName(e)); f == fieldLabel && g.Title == "" {
				title, _ := g.xml.text()
				g.Title = string(title)
			}
		}
	})
}

func (g *graphML) edge(r *record, e element, undirected bool) {
	g.attributes(r, e)
	r.values[fieldFrom].rank, r.values[fieldTo].rank = 0, 0
	r.put(fieldFrom, 1, []byte(e.attribute("source")), e.line)
	r.put(fieldTo, 1, []byte(e.attribute("target")), e.line)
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
			text, line := g.xml.text()
			r.set(g.keyName(e), text, line)
		} else if e.is("graph") {
			g.graph(e)
		}
	})
	for _, d := range g.defaults {
		if !r.has(d.field) && (d.domain == "all" || owner.is(d.domain)) {
			r.put(d.field, d.rank, d.text, d.line)
		}
	}
}
