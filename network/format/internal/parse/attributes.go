package parse

import (
	"bytes"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A field is a meaning that an attribute of a node, a link or a demand can have.
type field int

const (
	fieldNone field = iota
	fieldID
	fieldLabel
	fieldX
	fieldY
	fieldPosition
	fieldTransit
	fieldFrom
	fieldTo
	fieldCapacity
	fieldWeight
	fieldAmount
	fieldSeries
	fieldUnit
	fieldDirection
	fieldCount
)

// rankBitRate is the rank of the Topology Zoo's capacity, which is in bit/s.
const rankBitRate = 2

// fieldOf returns the meaning of an attribute's name, in any case. Where a record
// has several names for one field, the one of lowest rank counts.
func fieldOf(name []byte) (f field, rank int) {
	switch string(name) {
	case "id":
		return fieldID, 1
	case "label":
		return fieldLabel, 1
	case "name":
		return fieldLabel, 2
	case "x":
		return fieldX, 2
	case "y":
		return fieldY, 2
	case "longitude", "lon", "lng":
		return fieldX, 1
	case "latitude", "lat":
		return fieldY, 1
	case "pos":
		return fieldPosition, 1
	case "transit":
		return fieldTransit, 1
	case "from", "source", "src":
		return fieldFrom, 1
	case "to", "target", "dst", "dest", "destination":
		return fieldTo, 1
	case "capacity":
		return fieldCapacity, 1
	case "linkspeedraw":
		return fieldCapacity, rankBitRate
	case "bandwidth":
		return fieldCapacity, 3
	case "bw", "cap":
		return fieldCapacity, 4
	case "weight":
		return fieldWeight, 1
	case "metric":
		return fieldWeight, 2
	case "cost":
		return fieldWeight, 3
	case "amount":
		return fieldAmount, 1
	case "demand":
		return fieldAmount, 2
	case "volume", "traffic", "value":
		return fieldAmount, 3
	}
	var buffer [len("linkspeedraw")]byte
	if len(name) > len(buffer) {
		return fieldNone, 0
	}
	lower := buffer[:copy(buffer[:], name)]
	for i, c := range lower {
		if c-'A' < 26 {
			lower[i] += 'a' - 'A'
		}
	}
	if bytes.Equal(lower, name) {
		return fieldNone, 0
	}
	return fieldOf(bytes.Clone(lower))
}

// A record gathers the attributes of one node, link or demand, for the formats
// that name them. It keeps its memory from one record to the next.
type record struct {
	*part.Part
	line   int
	values [fieldCount]attribute
}

type attribute struct {
	text []byte
	rank int // 0 if the record has no such attribute
	line int
	// rival is another value under a name of the same rank, which is an error
	// only if the field is used.
	rival string
}

func (r *record) reset(line int) {
	r.line = line
	for f := range r.values {
		r.values[f].rank = 0
	}
}

// set keeps an attribute if its name has a meaning. An empty value is no value.
func (r *record) set(name, text []byte, line int) {
	f, rank := fieldOf(name)
	if value := &r.values[f]; f != fieldNone && value.rank == rank && len(text) > 0 && !bytes.Equal(value.text, text) {
		value.rival = textfile.Quote(text)
		return
	}
	r.put(f, rank, text, line)
}

// put is set for a known field. It replaces a value of the same rank.
func (r *record) put(f field, rank int, text []byte, line int) {
	if value := &r.values[f]; f != fieldNone && len(text) > 0 && (value.rank == 0 || rank <= value.rank) {
		*value = attribute{append(value.text[:0], text...), rank, line, ""}
	}
}

func (r *record) has(f field) bool { return r.values[f].rank > 0 }

// get returns a value without the space around it, and its line.
func (r *record) get(f field) ([]byte, int) {
	value := &r.values[f]
	if value.rank > 0 && value.rival != "" {
		r.Failf(value.line, "a field is given twice, as %s and as %s", textfile.Quote(value.text), value.rival)
	}
	return textfile.Trim(value.text), value.line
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
		r.put(fieldID, r.values[fieldLabel].rank, r.values[fieldLabel].text, r.line)
	}
	r.describe(r.List(r.ref(fieldID, "node", `"id"`), r.line))
}

// describe gives a node the attributes that the record has.
func (r *record) describe(node *part.Node) {
	if r.has(fieldLabel) {
		node.Label = string(textfile.Trim(r.values[fieldLabel].text))
	}
	if r.has(fieldTransit) {
		node.NoTransit = !truth(r.Part, "transit", r.values[fieldTransit].text, r.values[fieldTransit].line)
	}
	var x, y []byte
	if r.has(fieldX) && r.has(fieldY) {
		x, y = r.values[fieldX].text, r.values[fieldY].text
	} else if r.has(fieldPosition) {
		x, y, _ = bytes.Cut(bytes.Trim(r.values[fieldPosition].text, "()[]! "), []byte{','})
	} else {
		return
	}
	// A place is only for drawing, so one that is not a number is unknown.
	east, errX := textfile.Number(textfile.Trim(x))
	north, errY := textfile.Number(textfile.Trim(y))
	if errX == nil && errY == nil {
		node.Position = &network.Point{X: east, Y: north}
	}
}

func (r *record) ends(what string) (from, to int) {
	return r.ref(fieldFrom, what, `"from" or "source"`), r.ref(fieldTo, what, `"to" or "target"`)
}

func (r *record) addLink(from, to int, undirected bool) {
	link := part.NewLink(from, to, r.line)
	link.Undirected = undirected
	if r.has(fieldCapacity) {
		link.Capacity = r.Capacity(r.get(fieldCapacity))
		if r.values[fieldCapacity].rank == rankBitRate {
			r.CapacityUnits = part.Units{With: r.line}
		}
	}
	if r.has(fieldWeight) {
		link.Weight = r.Weight(r.get(fieldWeight))
	}
	r.AddLink(link)
}

func (r *record) addDemand(matrix int) {
	from, to := r.ends("demand")
	if !r.has(fieldAmount) {
		r.Failf(r.line, `the demand has no "amount"`)
	}
	r.AddDemand(matrix, from, to, r.Amount(r.get(fieldAmount)), r.line)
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
