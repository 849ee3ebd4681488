package parse

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A record gathers the attributes of one node, link or demand, for the formats
// that name them. It keeps its memory from one record to the next.
type record struct {
	*part.Part
	columns       *columns
	line          int
	values        [fieldCount]attribute
	given         uint64    // has bit f set if the record has field f
	maybeRelevant []*column // those that are relevant if this is a link or a demand
	// weighted counts the links that have a weight, and unweighted is the line of
	// the first that has none.
	weighted, unweighted         int
	warnedOfNodes, warnedOfPlace bool
}

type attribute struct {
	text   []byte
	column *column
	line   int
	// conflicting is another value under a name of the same rank, which is an error
	// only if the field is used.
	conflicting string
}

func newRecord(p *part.Part) record { return record{Part: p, columns: newColumns(p)} }

func (r *record) reset(line int) { r.line, r.given, r.maybeRelevant = line, 0, r.maybeRelevant[:0] }

// set keeps an attribute if its name has a meaning. An empty value is no value.
func (r *record) set(name, text []byte, line int) { r.setColumn(r.columns.attribute(name), text, line) }

func (r *record) setColumn(c *column, text []byte, line int) {
	if !c.relevant && len(r.maybeRelevant) < maxAttributes && (c.field != fieldNone || c.mayDisable || textfile.LooksNumeric(text)) {
		r.maybeRelevant = append(r.maybeRelevant, c)
	}
	if value := &r.values[c.field]; r.has(c.field) && value.column.rank == c.rank && len(text) > 0 && !bytes.Equal(value.text, text) {
		value.conflicting = textfile.Quote(text)
		return
	}
	r.put(c, text, line)
}

// put is set without the check for a conflict. It replaces a value of the same rank.
func (r *record) put(c *column, text []byte, line int) {
	if value := &r.values[c.field]; c.field != fieldNone && len(text) > 0 && (!r.has(c.field) || c.rank <= value.column.rank) {
		value.text, value.column, value.line, value.conflicting = append(value.text[:0], text...), c, line, ""
		r.given |= 1 << c.field
	}
}

// force gives a field the value that the format's own syntax gives it.
func (r *record) force(f field, text []byte) {
	r.given &^= 1 << f
	r.put(&column{heading: heading{field: f, rank: rankPlain}}, text, r.line)
}

func (r *record) has(f field) bool { return r.given&(1<<f) != 0 }

// get returns a value without the space around it, and its line.
func (r *record) get(f field) ([]byte, int) {
	if !r.has(f) {
		return nil, r.line
	}
	value := &r.values[f]
	if value.column.used = true; value.conflicting != "" {
		r.Failf(value.line, "a field is given twice, as %s and as %s", textfile.Quote(value.text), value.conflicting)
	}
	return textfile.Trim(value.text), value.line
}

// lenient is get for a value that only describes, so that a conflict does no harm.
func (r *record) lenient(f field) []byte {
	if !r.has(f) {
		return nil
	}
	r.values[f].column.used = true
	return textfile.Trim(r.values[f].text)
}

// finish reports on the file's columns, which are called what.
func (r *record) finish(line int, what string) {
	if r.weighted > 0 && r.unweighted > 0 && r.Format != ownFormat {
		r.File.Noticef(r.unweighted, "no weight on %d of %d links; gave them the weight 1", len(r.Links)-r.weighted, len(r.Links))
	}
	r.columns.report(line, what)
}

// ref returns the node that a field names.
func (r *record) ref(f field, what, name string) int {
	if !r.has(f) {
		r.Failf(r.line, "the %s has no %s", what, name)
	}
	_, line := r.get(f)
	return r.Ref(r.values[f].text, line)
}

func (r *record) addNode() {
	if !r.has(fieldID) {
		r.force(fieldID, r.lenient(fieldLabel))
	}
	r.describe(r.List(r.ref(fieldID, "node", `"id"`), r.line))
}

// describe gives a node the attributes that the record has.
func (r *record) describe(node *part.Node) {
	for _, f := range [...]field{fieldCapacity, fieldAmount} {
		if r.has(f) && !r.warnedOfNodes {
			r.File.Noticef(r.line, "ignored the attribute %q of nodes", r.values[f].column.name)
			r.warnedOfNodes = true
		}
	}
	if r.has(fieldLabel) {
		node.Label = string(r.lenient(fieldLabel))
	}
	if r.has(fieldTransit) {
		node.NoTransit = !truth(r.Part, "transit", r.lenient(fieldTransit), r.values[fieldTransit].line)
	}
	if r.has(fieldZone) {
		node.Zone, node.IsCentroid = string(r.lenient(fieldZone)), is(r.lenient(fieldType), "centroid")
	}
	var x, y []byte
	if r.has(fieldX) && r.has(fieldY) {
		x, y = r.lenient(fieldX), r.lenient(fieldY)
	} else if r.has(fieldPosition) {
		x, y, _ = bytes.Cut(bytes.Trim(r.lenient(fieldPosition), "()[]! "), []byte{','})
	} else {
		return
	}
	// A place is only for drawing, so one that is not a number is unknown.
	east, errX := textfile.Number(textfile.Trim(x))
	north, errY := textfile.Number(textfile.Trim(y))
	if errX == nil && errY == nil {
		node.Position = &network.Point{X: east, Y: north}
	} else if r.IsTable && !r.warnedOfPlace {
		r.File.Noticef(r.line, "left out a node's place, since %v", cmp.Or(errX, errY))
		r.warnedOfPlace = true
	}
}

func (r *record) ends(what string) (from, to int) {
	return r.ref(fieldFrom, what, `"from" or "source"`), r.ref(fieldTo, what, `"to" or "target"`)
}

// markRelevant marks the record's attributes as those of a link or a demand.
func (r *record) markRelevant() {
	for _, c := range r.maybeRelevant {
		c.relevant = true
	}
	r.maybeRelevant = r.maybeRelevant[:0]
}

// quantity parses a capacity or an amount, in the unit of its column's name.
func (r *record) quantity(f field, units *part.Units, parse func([]byte, int) float64) float64 {
	if r.has(f) && !r.IsTable {
		unit := r.values[f].column.unit
		defer func(implied float64) { units.Implied = implied }(units.Implied)
		units.Implied = cmp.Or(unit, units.Implied)
	}
	return parse(r.get(f))
}

func (r *record) addLink(from, to int, undirected bool) {
	link := part.NewLink(from, to, r.line)
	link.Undirected = undirected
	if r.has(fieldCapacity) {
		link.Capacity = r.quantity(fieldCapacity, &r.CapacityUnits, r.Capacity)
		if strings.EqualFold(r.values[fieldCapacity].column.name, "LinkSpeedRaw") { // the Topology Zoo's, in bit/s
			r.CapacityUnits = part.Units{With: r.line}
		}
	}
	if r.has(fieldWeight) {
		link.Weight = r.Weight(r.get(fieldWeight))
		r.weighted++
	} else if r.unweighted == 0 {
		r.unweighted = r.line
	}
	r.markRelevant()
	if r.AddLink(link); r.Err() == nil {
		r.describeLink()
	}
}

// addDemand reports whether the demand was kept.
func (r *record) addDemand(matrix int) bool {
	from, to := r.ends("demand")
	if !r.has(fieldAmount) {
		r.Failf(r.line, `the demand has no "amount"`)
	}
	r.markRelevant()
	kept := r.AddDemand(matrix, from, to, r.quantity(fieldAmount, &r.AmountUnits, r.Amount), r.line)
	if r.given&classFields != 0 {
		if class := r.class(); kept {
			r.Classify(matrix, class)
		}
	}
	return kept
}

// truth parses a value that is true or false.
func truth(p *part.Part, what string, text []byte, line int) bool {
	switch strings.ToLower(string(textfile.Trim(text))) {
	case "true", "1", "yes":
		return true
	case "false", "0", "no":
	default:
		p.Failf(line, "%s is %s, and must be true or false", what, textfile.Quote(text))
	}
	return false
}
