package lp

import (
	"bufio"
	"fmt"
	"strconv"
)

// A printer builds one line at a time. Errors stay in w for its Flush.
type printer struct {
	w    *bufio.Writer
	line []byte
}

func (p *printer) text(s string) *printer {
	p.line = append(p.line, s...)
	return p
}

func (p *printer) name(n name) *printer {
	p.line = n.append(append(p.line, ' '))
	return p
}

// number prints 15 digits, which hides the rounding of the division by the unit.
func (p *printer) number(x float64) *printer {
	if p.line = append(p.line, ' '); x == 1 || x == -1 {
		p.line = strconv.AppendInt(p.line, int64(x), 10)
	} else {
		p.line = strconv.AppendFloat(p.line, x, 'g', 15, 64)
	}
	return p
}

func (p *printer) end() {
	p.line = append(p.line, '\n')
	_, _ = p.w.Write(p.line)
	p.line = p.line[:0]
}

// legend explains the program in comments that start with mark.
func (m *Model) legend(p *printer, mark string) {
	goal := [...]string{
		Congestion:      "least congestion",
		MaxFlow:         "maximum total flow, with the demands as caps",
		MaxFlowUncapped: "maximum total flow",
		MinCost:         "minimum cost within the capacities",
	}[m.goal]
	p.text(mark + " Multicommodity flow, written by mcfboard: " + goal + ".").end()
	p.text(mark + " f<s>_<e> is the flow from source node s on link e, counting from 0.").end()
	if m.maximizes() {
		p.text(mark + " d<i> is the flow delivered for demand i.").end()
	}
	p.text(mark + " Row n<s>_<v> conserves that flow at node v. Row c<e> bounds link e.").end()
	if len(m.limited) > 0 {
		p.text(mark + " A demand i that limits its paths has p<i>_<k> for each allowed one, and row r<i> for their sum.").end()
	}
	p.text(fmt.Sprintf("%s Flows are in units of %g. The objective needs no rescaling.", mark, m.unit)).end()
}

// MPS writes free MPS. That format has no portable way to maximize, so a
// maximum flow is written as the minimum of its negative.
func (m *Model) MPS(w *bufio.Writer) {
	p, sign := &printer{w: w}, 1.0
	if m.legend(p, "*"); m.maximizes() {
		p.text("* The objective is the negative of the total flow.").end()
		sign = -1
	}
	p.text("NAME mcfboard FREE\nROWS\n N").name(objectiveName()).end()
	for r := range m.rows() {
		kind := " L"
		if r.equal {
			kind = " E"
		}
		p.text(kind).name(r.name).end()
	}
	p.text("COLUMNS").end()
	for c := range m.columns() {
		if c.costly {
			p.name(c.name).name(objectiveName()).number(sign * c.cost).end()
		}
		for i, t := range c.terms { // two to a line
			if i%2 == 0 {
				p.name(c.name)
			}
			if p.name(t.name).number(t.value); i%2 == 1 || i == len(c.terms)-1 {
				p.end()
			}
		}
	}
	p.text("RHS").end()
	for r := range m.rows() {
		if r.bound != 0 {
			p.text(" rhs").name(r.name).number(r.bound).end()
		}
	}
	m.bounds(p, "BOUNDS", func(c column) { p.text(" UP bound").name(c.name).number(c.upper).end() })
	p.text("ENDATA").end()
}

func (m *Model) bounds(p *printer, heading string, bound func(column)) {
	if m.goal != MaxFlow {
		return
	}
	p.text(heading).end()
	for i := range m.in.Demands {
		bound(m.deliveryColumn(i))
	}
}

// CPLEX writes the CPLEX LP format.
func (m *Model) CPLEX(w *bufio.Writer) {
	p, sense := &printer{w: w}, "Minimize\n"
	if m.legend(p, `\`); m.maximizes() {
		sense = "Maximize\n"
	}
	p.text(sense).name(objectiveName()).text(":")
	for c := range m.columns() {
		if c.costly {
			p.term(term{c.name, c.cost})
		}
	}
	p.text("\nSubject To").end()
	for r := range m.rows() {
		p.name(r.name).text(":")
		for _, t := range r.terms {
			p.term(t)
		}
		relation := " <="
		if r.equal {
			relation = " ="
		}
		p.text(relation).number(r.bound).end()
	}
	m.bounds(p, "Bounds", func(c column) { p.text(" 0 <=").name(c.name).text(" <=").number(c.upper).end() })
	p.text("End").end()
}

// term continues a sum. Some readers take no line above 255 characters.
func (p *printer) term(t term) {
	if len(p.line) > 160 {
		p.end()
		p.text(" ")
	}
	if t.value < 0 {
		p.text(" -")
	} else {
		p.text(" +")
	}
	if size := max(t.value, -t.value); size != 1 {
		p.number(size)
	}
	p.name(t.name)
}
