package parse

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// The columns of a TNTP link, in their usual order.
const (
	tntpTail = iota
	tntpHead
	tntpCapacity
	tntpLength
	tntpTime
	tntpB
	tntpPower
	tntpSpeed
	tntpToll
	tntpColumns
)

// tntpOrder has the place of each column in a row, or -1.
type tntpOrder [tntpColumns]int

func usualOrder() (order tntpOrder) {
	for c := range order {
		order[c] = c
	}
	return order
}

func tntpColumn(name string) int {
	name, _, _ = strings.Cut(name, "(")
	switch squeeze(name) {
	case "initnode", "init", "tail", "from":
		return tntpTail
	case "termnode", "term", "head", "to":
		return tntpHead
	case "capacity":
		return tntpCapacity
	case "length":
		return tntpLength
	case "freeflowtime", "fftt", "fft", "ftime":
		return tntpTime
	case "b":
		return tntpB
	case "power":
		return tntpPower
	case "speed", "speedlimit":
		return tntpSpeed
	case "toll":
		return tntpToll
	}
	return -1
}

// order returns the columns that the comment above the links names. If it does not
// name the ends first and then a capacity, they are in the usual order.
func (t *tntp) order() tntpOrder {
	names := strings.Fields(strings.Trim(t.heading, " \t;"))
	if strings.Contains(strings.TrimSpace(t.heading), "\t") {
		names = strings.FieldsFunc(strings.Trim(t.heading, " \t;"), func(r rune) bool { return r == '\t' })
	}
	var order tntpOrder
	for c := range order {
		order[c] = slices.IndexFunc(names, func(name string) bool { return tntpColumn(name) == c })
	}
	if order[tntpTail]+order[tntpHead] != 1 || min(order[tntpTail], order[tntpHead]) != 0 {
		return usualOrder()
	} else if order[tntpCapacity] < 0 {
		if strings.Contains(strings.ToLower(t.heading), "volume") {
			t.SkipReason = "it gives the volume of each link, which is a solution, not a network"
		}
		return usualOrder()
	}
	moved := false
	for c, place := range order {
		if place < 0 && !slices.Contains(order[:], c) { // unnamed, or under a name that we do not know
			order[c] = c
		}
		moved = moved || order[c] != c && c <= tntpTime
	}
	if moved {
		t.File.Noticef(t.headingLine, "read the columns in the order of this line, which is not TNTP's usual one")
	}
	return order
}

// network reads a row for each link.
func (t *tntp) network() error {
	order := t.order()
	if t.SkipReason != "" {
		return nil
	}
	untimed, terminated := 0, false
	for more := true; more; more = t.next() {
		text, ended := bytes.CutSuffix(t.lines.Text, []byte{';'})
		fields := t.cells(text)
		if !ended && terminated && t.lines.Unended {
			return t.lines.Errorf("the last link has no \";\"; is the file truncated?")
		} else if len(fields) <= order[tntpCapacity] {
			return t.lines.Errorf("expected a link's two nodes and capacity, found %s", textfile.Quote(t.lines.Text))
		}
		terminated = ended
		if !t.link(fields, &order) {
			untimed = cmp.Or(untimed, t.lines.Number)
		}
		if t.Err() != nil {
			return t.Err()
		}
	}
	if found := int64(len(t.Links)); found < t.links {
		return t.lines.Errorf("the file ends after %d of the %d links that line %d announces; it is truncated, or that line needs correcting", found, t.links, t.linksLine)
	} else if found > t.links && t.linksLine > 0 {
		t.File.Noticef(t.linksLine, "the header announces %d links; read all %d", t.links, found)
	}
	t.checkTimes(untimed)
	listByNumber(t.Part, t.firstThru)
	return t.lines.Err()
}

// link adds a link, and reports whether its free-flow time, if it has one, is sound.
func (t *tntp) link(fields [][]byte, order *tntpOrder) bool {
	line := t.lines.Number
	has := func(c int) bool { return order[c] >= 0 && order[c] < len(fields) }
	number := func(c int) float64 {
		if !has(c) {
			return 0
		} else if x, err := textfile.Number(fields[order[c]]); err == nil {
			return x
		}
		return -1
	}
	link := part.NewLink(t.Numbered(t.number(fields[order[tntpTail]]), line), t.Numbered(t.number(fields[order[tntpHead]]), line), line)
	if capacity := fields[order[tntpCapacity]]; len(capacity) > 0 {
		link.Capacity = t.Capacity(capacity, line)
	}
	if has(tntpTime) {
		link.Weight = number(tntpTime)
	}
	t.AddLink(link)
	if has(tntpTime) {
		t.SetDelay(link.Weight)
	}
	time := network.BPR{FreeFlowTime: link.Weight, B: number(tntpB), Power: number(tntpPower), Length: max(0, number(tntpLength)), Toll: max(0, number(tntpToll))}
	if has(tntpTime) && has(tntpB) && has(tntpPower) && time.Valid() && len(t.LinkAttrs.BPR) == len(t.Links)-1 {
		t.SetBPR(time)
	}
	return link.Weight >= 0
}

// checkTimes keeps the free-flow times and BPR curves only if every link has them.
func (t *tntp) checkTimes(untimed int) {
	if untimed > 0 {
		t.File.Noticef(untimed, "a free-flow time is missing, negative or not finite; gave every link the weight 1")
		for i := range t.Links {
			t.Links[i].Weight = 1
		}
		t.LinkAttrs = network.LinkAttributes{}
	} else if n := len(t.LinkAttrs.BPR); n > 0 && n < len(t.Links) {
		t.File.Noticef(t.Links[n].Line, "B or the power is missing, negative or not finite; left out the BPR parameters of all links")
		t.LinkAttrs.BPR = nil
	}
}

// cells splits a row at white space, or at tabs if that shows an empty cell,
// which would otherwise shift the later ones.
func (t *tntp) cells(text []byte) [][]byte {
	fields := t.lines.Fields(text)
	var cells [tntpColumns][]byte
	rest, holed, n := bytes.TrimRight(text, " "), false, 0
	for ; n < len(cells) && len(rest) > 0; n++ {
		cells[n], rest, _ = bytes.Cut(rest, []byte{'\t'})
		cells[n] = textfile.Trim(cells[n])
		if len(cells[n]) == 0 && n <= tntpHead || bytes.IndexByte(cells[n], ' ') >= 0 {
			return fields // tabs only line the columns up
		}
		holed = holed || len(cells[n]) == 0 && (n <= tntpTime || len(textfile.Trim(rest)) > 0)
	}
	if holed {
		return append(fields[:0], cells[:n]...)
	}
	return fields
}

// listByNumber orders nodes that are named by numbers. Those below firstThru
// allow no transit.
func listByNumber(p *part.Part, firstThru int64) {
	numbers := make([]int64, len(p.Nodes))
	for v, node := range p.Nodes {
		numbers[v], _ = textfile.Whole([]byte(node.ID))
	}
	slices.Sort(numbers)
	for _, number := range numbers {
		v := p.Numbered(number, 0)
		p.List(v, p.Nodes[v].Line).NoTransit = number < firstThru && firstThru > 1
	}
}
