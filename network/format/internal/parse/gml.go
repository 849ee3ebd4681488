package parse

import (
	"html"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

func gmlSyntax() syntax { return syntax{marks: "[]", strings: true} }

// isGML looks for "graph [". If other keys such as Creator precede that, it looks
// for "node [" or "edge [" too, since a table's title could hold those words.
func isGML(head []byte) bool {
	l, inGraph := previewLexer(head, gmlSyntax()), false
	for tokens := 0; l.kind != tokenEnd && (inGraph || tokens < 20); tokens++ {
		isGraph, isMember := l.at("graph"), l.at("node") || l.at("edge")
		if l.next(); l.kind == '[' && (inGraph && isMember || isGraph && tokens == 0) {
			return true
		}
		inGraph = inGraph || l.kind == '[' && isGraph
	}
	return false
}

// gmlReader reads the Graph Modelling Language: keys, each followed by a value
// or by more keys in brackets.
type gmlReader struct {
	record
	*lexer
	graphs int
}

func readGML(p *part.Part) error {
	p.Format, p.PreferLabels = "GML", true
	r := &gmlReader{record: newRecord(p), lexer: newLexer(p.File, gmlSyntax())}
	for r.kind != tokenEnd {
		if key := r.value("a key"); !is(key, "graph") || r.kind != '[' {
			r.skipValue(1)
		} else if r.graphs++; r.graphs > 1 {
			r.failf("a second graph starts here; give one graph a file")
		} else {
			r.graph()
		}
	}
	if r.err == nil {
		r.finish(0, "attribute")
	}
	return r.err
}

// block reads a bracketed list. For each key it calls member, which reads the value.
func (r *gmlReader) block(member func(key []byte)) {
	for r.expect('['); r.until(']'); r.adopt(r.Err()) {
		if r.kind != tokenWord || textfile.LooksNumeric(r.text) {
			r.unexpected("a key")
		}
		member(r.value("a key"))
	}
}

func (r *gmlReader) skipValue(depth int) {
	if r.checkDepth(depth); r.kind == '[' {
		r.block(func([]byte) { r.skipValue(depth + 1) })
	} else {
		r.value("a value")
	}
}

func (r *gmlReader) scalar() []byte { return []byte(html.UnescapeString(string(r.value("a value")))) }

func (r *gmlReader) graph() {
	directed := false
	r.block(func(key []byte) {
		switch line := r.lexer.line; {
		case is(key, "node"):
			if r.attributes(); r.err == nil {
				r.addNode()
			}
		case is(key, "edge"):
			if r.attributes(); r.err == nil {
				from, to := r.ends("edge")
				r.dropSerialID()
				r.addLink(from, to, false)
			}
		case is(key, "directed") && r.atValue():
			directed = truth(r.Part, "directed", r.scalar(), line)
		case (is(key, "label") || is(key, "name")) && r.atValue():
			r.Title = string(r.scalar())
		default:
			r.skipValue(2)
		}
	})
	for i := range r.Links {
		r.Links[i].Undirected = !directed
	}
}

func (r *gmlReader) attributes() {
	r.reset(r.lexer.line)
	r.block(func(key []byte) {
		switch line := r.lexer.line; {
		case !r.atValue():
			r.skipValue(3)
		case string(key) == "pos" && r.has(fieldPosition): // NetworkX repeats a key for a list
			position := &r.values[fieldPosition]
			position.text = append(append(position.text, ','), r.scalar()...)
		default:
			r.set(key, r.scalar(), line)
		}
	})
}
