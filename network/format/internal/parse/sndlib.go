package parse

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// sndlib holds what SNDlib's native and XML formats share.
type sndlib struct {
	*part.Part
	modular, limited, routed int // links and demands that deserve a notice
}

// link adds an undirected link. A capacity is NaN or 0 if the file has none.
func (s *sndlib) link(link part.Link, installed, firstModule, routingCost float64) {
	link.Undirected, link.Capacity, link.Weight = true, installed, routingCost
	if !(installed > 0) {
		if link.Capacity = math.NaN(); firstModule > 0 {
			link.Capacity = firstModule
			s.modular++
		}
	}
	s.AddLink(link)
}

func (s *sndlib) finish() {
	if slices.ContainsFunc(s.Links, func(link part.Link) bool { return link.Weight == 0 }) {
		for i := range s.Links {
			s.Links[i].Weight = 1
		}
	}
	if s.modular > 0 {
		s.File.Noticef(0, "no pre-installed capacity on %d of %s; used the capacity of the first module", s.modular, part.Count(len(s.Links), "link", "links"))
	}
	if s.routed > 0 {
		s.File.Noticef(0, "ignored the admissible paths of %s; any path may be used", part.Count(s.routed, "demand", "demands"))
	}
	if s.limited > 0 {
		s.File.Noticef(0, "ignored the hop limit of %s", part.Count(s.limited, "demand", "demands"))
	}
}

// sndlibText reads the native format: sections such as "LINKS ( ... )".
type sndlibText struct {
	sndlib
	*lexer
}

func readSNDlib(p *part.Part) error {
	p.Format = "SNDlib"
	r := &sndlibText{sndlib{Part: p}, newLexer(p.File, syntax{marks: "()"})}
	if starts(r.text, "?") {
		r.signature()
	}
	seen := map[string]bool{}
	for r.kind != tokenEnd {
		name := string(r.value("a section"))
		item, known := map[string]func(){"NODES": r.node, "LINKS": r.linkLine, "DEMANDS": r.demand, "ADMISSIBLE_PATHS": r.paths}[name]
		if !known {
			item = func() { r.skipItem(1) }
		} else if seen[name] {
			r.failf("the section %s appears twice", name)
		} else if seen[name] = true; name == "DEMANDS" {
			p.AddMatrix(0, r.line)
		}
		for r.expect('('); r.until(')'); r.adopt(p.Err()) {
			item()
		}
	}
	if !seen["DEMANDS"] {
		r.failf("the file ends before its DEMANDS section; is it truncated?")
	}
	r.finish()
	return r.err
}

// signature reads "?SNDlib native format; type: network; version: 1.0".
func (r *sndlibText) signature() {
	for line := r.line; r.kind != tokenEnd && r.line == line; {
		if key := r.value("a word"); is(key, "type:") && !starts(r.text, "network") {
			r.failf("this SNDlib file is of type %s, and only a network can be read", r.text)
		}
	}
}

func (r *sndlibText) skipItem(depth int) {
	if r.checkDepth(depth); !r.take('(') {
		r.next()
		return
	}
	for r.until(')') {
		r.skipItem(depth + 1)
	}
}

// sndlibWord reads a value and parses it, unless the reading has failed.
func sndlibWord[T any](r *sndlibText, what string, parse func(text []byte, line int) T) (value T) {
	line := r.line
	if text := r.value(what); r.err == nil {
		return parse(text, line)
	}
	return value
}

func (r *sndlibText) number(what string) float64 {
	return sndlibWord(r, "the "+what, func(text []byte, line int) float64 { return r.Number(what, text, line) })
}

// node reads: id [( longitude latitude )]
// Some copies end the line with a remark, such as BORDERNODE.
func (r *sndlibText) node() {
	line := r.line
	v := sndlibWord(r, "a node", r.Ref)
	if r.err != nil {
		return
	}
	if node := r.List(v, line); r.take('(') && !r.take(')') {
		node.Position = &network.Point{X: r.number("longitude"), Y: r.number("latitude")}
		for r.expect(')'); r.kind == tokenWord && r.line == line && !r.opensBracket(); {
			r.next()
		}
	}
}

// opensBracket reports whether "(" follows the token.
func (r *sndlibText) opensBracket() bool {
	r.skipSpace()
	return r.peek(0) == '('
}

// ends reads: id ( source target )
func (r *sndlibText) ends() (from, to int) {
	r.value("a name")
	r.expect('(')
	from, to = sndlibWord(r, "a node", r.Ref), sndlibWord(r, "a node", r.Ref)
	r.expect(')')
	return from, to
}

// linkLine reads: ends capacity its-cost routing-cost setup-cost ( {capacity cost} )
func (r *sndlibText) linkLine() {
	line := r.line
	from, to := r.ends()
	installed := sndlibWord(r, "a capacity", r.Capacity)
	r.number("cost of capacity")
	routingCost := sndlibWord(r, "the routing cost", r.Weight)
	r.number("setup cost")
	module := 0.0
	r.expect('(')
	for first := true; r.until(')'); first = false {
		if capacity := sndlibWord(r, "a capacity", r.Capacity); first {
			module = capacity
		}
		r.number("module cost")
	}
	r.link(part.NewLink(from, to, line), installed, module, routingCost)
}

// demand reads: ends routing-unit amount hop-limit
func (r *sndlibText) demand() {
	line := r.line
	from, to := r.ends()
	r.number("routing unit")
	r.AddDemand(0, from, to, sndlibWord(r, "an amount", r.Amount), line)
	if r.at("UNLIMITED") {
		r.next()
	} else {
		r.number("hop limit")
		r.limited++
	}
}

// paths reads: demand ( {path ( links )} )
func (r *sndlibText) paths() {
	r.value("a demand")
	if r.expect('('); r.kind != ')' {
		r.routed++
	}
	for r.until(')') {
		r.skipItem(2)
	}
}
