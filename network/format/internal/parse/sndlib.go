package parse

import (
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// sndlib holds what SNDlib's native and XML formats share.
type sndlib struct {
	*part.Part
	modular, limited, routed int // links and demands that deserve a notice
	// paths has the admissible paths of each demand, by its id, if they are asked for.
	paths map[string][]sndlibPath
}

type sndlibPath struct {
	links []string
	line  int
}

// link adds an undirected link. A capacity is NaN or 0 if the file has none.
func (s *sndlib) link(id []byte, link part.Link, installed, firstModule, routingCost float64) {
	link.Undirected, link.Capacity, link.Weight = true, installed, routingCost
	if !(installed > 0) {
		if link.Capacity = math.NaN(); firstModule > 0 {
			link.Capacity = firstModule
			s.modular++
		}
	}
	s.AddLink(link)
	s.SetLinkID(id, link.Line)
}

// addDemand takes a limit of 0 hops for none.
func (s *sndlib) addDemand(id string, from, to int, amount float64, hops, line int) {
	if hops > 0 && !s.Choices.PathLimits {
		s.limited, hops = s.limited+1, 0
	}
	if s.AddDemand(0, from, to, amount, line) {
		s.Classify(0, part.Class{ID: id, MaxHops: hops})
	}
}

func (s *sndlib) hopLimit(text []byte, line int) int {
	if is(text, "UNLIMITED") {
		return 0
	}
	hops, err := counting(text, nil)
	if err != nil && s.Choices.PathLimits {
		s.Failf(line, "the hop limit %w", err)
	} else if err != nil {
		s.Number("hop limit", text, line)
		return 1
	}
	return hops
}

func (s *sndlib) admit(demand string, paths []sndlibPath) {
	switch {
	case len(paths) == 0:
	case !s.Choices.PathLimits:
		s.routed++
	case s.paths == nil:
		s.paths = map[string][]sndlibPath{demand: paths}
	default:
		s.paths[demand] = append(s.paths[demand], paths...)
	}
}

// attachPaths comes last, since the paths name links and demands by id.
func (s *sndlib) attachPaths() {
	if s.paths == nil || len(s.Matrices) == 0 {
		return
	}
	links := make(map[string]int32, len(s.Links))
	for e, id := range s.LinkAttrs.ID {
		links[id] = int32(e)
	}
	attrs := &s.Matrices[0].Attrs
	attrs.Paths = make([][][]int32, len(attrs.ID))
	for i, id := range attrs.ID {
		for _, path := range s.paths[id] {
			indices := make([]int32, len(path.links))
			for k, name := range path.links {
				var ok bool
				if indices[k], ok = links[name]; !ok {
					s.Failf(path.line, "the path has the unknown link %s", textfile.Quote(name))
				}
			}
			attrs.Paths[i] = append(attrs.Paths[i], indices)
		}
	}
}

func (s *sndlib) finish() {
	if free := slices.IndexFunc(s.Links, func(link part.Link) bool { return link.Weight == 0 }); free >= 0 {
		if slices.ContainsFunc(s.Links, func(link part.Link) bool { return link.Weight > 0 }) {
			s.File.Noticef(s.Links[free].Line, "a link has no routing cost; gave every link the weight 1")
		}
		for i := range s.Links {
			s.Links[i].Weight = 1
		}
	}
	s.attachPaths()
	if s.modular > 0 {
		s.File.Noticef(0, "no pre-installed capacity on %d of %s; used the capacity of the first module", s.modular, part.Count(len(s.Links), "link", "links"))
	}
	if s.routed > 0 {
		s.File.Noticef(0, "ignored the admissible paths of %s; any path may be used, unless you add --path-limits", part.Count(s.routed, "demand", "demands"))
	}
	if s.limited > 0 {
		s.File.Noticef(0, "ignored the hop limit of %s; --path-limits applies it", part.Count(s.limited, "demand", "demands"))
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
		item, known := map[string]func(){"NODES": r.node, "LINKS": r.linkLine, "DEMANDS": r.demand, "ADMISSIBLE_PATHS": r.pathList}[name]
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
		p.File.Noticef(0, "the file has no DEMANDS section")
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
func (r *sndlibText) ends() (id string, from, to int) {
	id = string(r.value("a name"))
	r.expect('(')
	from, to = sndlibWord(r, "a node", r.Ref), sndlibWord(r, "a node", r.Ref)
	r.expect(')')
	return id, from, to
}

// linkLine reads: ends [capacity its-cost routing-cost setup-cost ( {capacity cost} )]
func (r *sndlibText) linkLine() {
	line := r.line
	id, from, to := r.ends()
	if r.kind == ')' || r.kind == tokenWord && r.opensBracket() { // the next link's id
		r.link([]byte(id), part.NewLink(from, to, line), 0, 0, 0)
		return
	}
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
	r.link([]byte(id), part.NewLink(from, to, line), installed, module, routingCost)
}

// demand reads: ends routing-unit amount hop-limit
func (r *sndlibText) demand() {
	line := r.line
	id, from, to := r.ends()
	r.number("routing unit")
	amount := sndlibWord(r, "an amount", r.Amount)
	r.addDemand(id, from, to, amount, sndlibWord(r, "the hop limit", r.hopLimit), line)
}

// pathList reads: demand ( {path ( links )} )
func (r *sndlibText) pathList() {
	demand := string(r.value("a demand"))
	var paths []sndlibPath
	for r.expect('('); r.until(')'); {
		path := sndlibPath{line: r.line}
		if r.kind != '(' {
			r.value("a path")
		}
		for r.expect('('); r.until(')'); {
			path.links = append(path.links, string(r.value("a link")))
		}
		paths = append(paths, path)
	}
	r.admit(demand, paths)
}
