package parse

import (
	"bytes"
	"slices"

	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

func dotSyntax() syntax { return syntax{marks: "{}[];,=:", strings: true, dot: true} }

func isDOT(head []byte) bool {
	l := previewLexer(head, dotSyntax())
	_, _, ok := dotOpening(l)
	return ok && l.kind == '{'
}

// dotOpening reads "strict digraph name".
func dotOpening(l *lexer) (directed bool, name []byte, ok bool) {
	if l.at("strict") {
		l.next()
	}
	directed, ok = l.at("digraph"), l.at("digraph") || l.at("graph")
	if l.next(); l.atValue() {
		name = l.value("a name")
	}
	return directed, name, ok
}

// dotReader reads Graphviz's language, in which YATES keeps its topologies.
type dotReader struct {
	record
	*lexer
	directed bool
	yates    bool  // whether a node is marked as a host or a switch
	arrows   bool  // whether the user has been told that "dir" is ignored
	implied  int64 // the links that edges between groups of nodes have made
	inner    []int // the nodes mentioned inside the open subgraphs
}

// maxDOTAttributes is how many a list may have before it keeps only those that
// have a meaning to us.
const maxDOTAttributes = 16

type dotAttribute struct {
	name, value []byte
	line        int
}

// A dotScope holds the defaults that "node [...]" and "edge [...]" have set.
type dotScope struct {
	node, edge []dotAttribute
	depth      int
}

func readDOT(p *part.Part) error {
	p.Format, p.Open = "DOT", true
	r := &dotReader{record: newRecord(p), lexer: newLexer(p.File, dotSyntax())}
	directed, name, _ := dotOpening(r.lexer)
	r.directed, p.Title = directed, string(name)
	if r.body(dotScope{}); r.kind != tokenEnd {
		r.unexpected("the end of the file")
	}
	if r.yates && !slices.ContainsFunc(p.Links, func(link part.Link) bool { return link.Weight != 0 }) {
		p.File.Noticef(0, "every cost is 0; gave every link the weight 1")
		for i := range p.Links {
			p.Links[i].Weight = 1
		}
	}
	if r.err == nil {
		r.finish(0, "attribute")
	}
	return r.err
}

func (r *dotReader) body(scope dotScope) {
	r.checkDepth(scope.depth)
	for r.expect('{'); r.until('}'); r.adopt(r.Err()) {
		switch {
		case r.take(';'), r.take(','):
		case r.at("node"):
			r.next()
			scope.node = r.attributes(scope.node)
		case r.at("edge"):
			r.next()
			scope.edge = r.attributes(scope.edge)
		case r.at("graph"):
			r.next()
			r.attributes(nil)
		default:
			r.statement(scope)
		}
		if scope.depth == 0 {
			r.inner = r.inner[:0]
		}
	}
}

// statement reads a node, a subgraph, a chain of edges, or "name = value".
func (r *dotReader) statement(scope dotScope) {
	line := r.lexer.line
	isNode := r.atValue() && !r.at("subgraph")
	chain := [][]int{r.operand(scope)}
	for r.kind == tokenArrow {
		if (r.text[1] == '>') != r.directed {
			r.failf(`a digraph joins nodes with "->", and a graph with "--"`)
		}
		r.next()
		chain = append(chain, r.operand(scope))
	}
	if len(chain) == 1 {
		if attributes := r.attributes(nil); isNode && r.err == nil {
			for _, v := range chain[0] {
				r.describeNode(v, attributes, line)
			}
		}
		return
	}
	r.fill(r.attributes(scope.edge), line)
	for i := 1; i < len(chain) && r.err == nil; i++ {
		r.connect(chain[i-1], chain[i])
	}
}

// maxImpliedLinks keeps a small file, such as "{a b c} -> {a b c}" with thousands
// of nodes, from filling the memory.
const maxImpliedLinks = 250_000

func (r *dotReader) connect(tails, heads []int) {
	if count := int64(len(tails)) * int64(len(heads)); count > 1 {
		if r.implied += count; r.implied > maxImpliedLinks {
			r.failf("edges between groups of nodes make more links than the limit of %d; write each link as an edge", maxImpliedLinks)
			return
		}
	}
	for _, from := range tails {
		for _, to := range heads {
			r.addLink(from, to, !r.directed)
		}
	}
}

// operand reads a subgraph, or nodes apart by commas, and returns the nodes.
func (r *dotReader) operand(scope dotScope) (nodes []int) {
	if r.at("subgraph") || r.kind == '{' {
		return r.subgraph(scope)
	}
	for more := true; more; more = r.take(',') && r.atValue() {
		line := r.lexer.line
		name := r.value("a node")
		if r.take('=') {
			r.value("a value")
			return nil
		}
		for r.take(':') {
			r.value("a port")
		}
		if r.err != nil {
			return nil
		}
		v := r.Ref(name, line)
		if !r.Listed(v) {
			r.List(v, line)
			r.describeNode(v, scope.node, line)
		}
		r.inner, nodes = append(r.inner, v), append(nodes, v)
	}
	return nodes
}

func (r *dotReader) subgraph(scope dotScope) (nodes []int) {
	if r.take(tokenWord) && r.atValue() {
		r.next()
	}
	start := len(r.inner)
	scope.depth++
	r.body(scope)
	seen := map[int]bool{}
	for _, v := range r.inner[start:] {
		if !seen[v] {
			nodes, seen[v] = append(nodes, v), true
		}
	}
	r.inner = append(r.inner[:start], nodes...)
	return nodes
}

// attributes reads any lists in brackets, and returns them merged into defaults.
func (r *dotReader) attributes(defaults []dotAttribute) []dotAttribute {
	list := slices.Clone(defaults)
	for r.take('[') {
		for r.until(']') {
			if r.take(',') || r.take(';') {
				continue
			}
			a := dotAttribute{line: r.lexer.line, name: bytes.ToLower(r.value("an attribute"))}
			r.expect('=')
			a.value = r.value("a value")
			if r.columns.attribute(a.name).field != fieldNone || is(a.name, "type") || len(list) < maxDOTAttributes {
				list = append(slices.DeleteFunc(list, func(old dotAttribute) bool { return bytes.Equal(old.name, a.name) }), a)
			}
			if len(list) > 4*maxDOTAttributes {
				r.failf("there are more attributes than the limit of %d", 4*maxDOTAttributes)
			}
			if is(a.name, "dir") && r.directed && !is(a.value, "forward") && !r.arrows {
				r.File.Noticef(a.line, `"dir" only changes a drawing; each edge of a digraph is one link unless you add --undirected`)
				r.arrows = true
			}
		}
	}
	return list
}

func (r *dotReader) fill(attributes []dotAttribute, line int) {
	r.reset(line)
	for _, a := range attributes {
		if len(a.value) > part.MaxName { // a default is read again for every use
			a.value = append(a.value[:part.MaxName:part.MaxName], "..."...)
		}
		r.set(a.name, a.value, a.line)
	}
}

func (r *dotReader) describeNode(v int, attributes []dotAttribute, line int) {
	r.fill(attributes, line)
	r.describe(&r.Nodes[v])
	for _, a := range attributes {
		if is(a.name, "type") {
			r.Nodes[v].IsHost = is(a.value, "host")
			r.yates = r.yates || is(a.value, "host") || is(a.value, "switch")
		}
	}
}
