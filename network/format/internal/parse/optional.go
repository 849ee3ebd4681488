package parse

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// optional parses a field that a record need not have. A value that makes no
// sense is kept with its column, for columns.resolveFault.
func optional[T any](r *record, f field, parse func(text []byte, c *column) (T, error)) (value T, ok bool) {
	text := r.lenient(f)
	if isBlankAmount(text) || is(text, "n/a") || is(text, "none") {
		return value, false
	}
	c := r.values[f].column
	parsed, err := parse(text, c)
	if conflicting := r.values[f].conflicting; conflicting != "" {
		err = fmt.Errorf("%s is also given as %s", textfile.Quote(text), conflicting)
	}
	if err == nil {
		c.parsed = true
		return parsed, true
	} else if c.fault == nil {
		c.fault, c.faultLine = err, r.values[f].line
	}
	return value, false
}

func nonNegative(text []byte, _ *column) (float64, error) {
	x, err := textfile.Number(text)
	if err == nil && x < 0 {
		err = fmt.Errorf("%s is negative", textfile.Quote(text))
	}
	return x, err
}

// duration parses a time such as "5" or "300us", and returns milliseconds.
func duration(text []byte, c *column) (float64, error) {
	number, name := textfile.SplitUnit(text)
	unit := cmp.Or(c.unit, 1)
	if len(name) > 0 {
		unit = milliseconds(string(name))
	} else if c.remark != "" {
		return 0, fmt.Errorf("%s is in %q, which is not a unit such as ms or us", textfile.Quote(text), c.remark)
	}
	x, err := nonNegative(number, c)
	if err == nil && (unit == 0 || math.IsInf(x*unit, 0)) {
		err = fmt.Errorf("%s is not a time such as 5 or 300us", textfile.Quote(text))
	}
	return x * unit, err
}

func delayLimit(text []byte, c *column) (float64, error) {
	x, err := duration(text, c)
	if err == nil && x == 0 {
		err = fmt.Errorf("%s allows no path; leave it empty for no limit", textfile.Quote(text))
	}
	return x, err
}

func counting(text []byte, _ *column) (int, error) {
	x, err := textfile.Number(text)
	if err != nil || x < 1 || x > math.MaxInt32 || x != math.Trunc(x) {
		return 0, fmt.Errorf("%s is not a whole number from 1", textfile.Quote(text))
	}
	return int(x), nil
}

// id returns that of a link or a demand.
func (r *record) id() []byte {
	if r.has(fieldCircuit) {
		return r.lenient(fieldCircuit)
	}
	return r.lenient(fieldID)
}

// isSerialID reports whether an id, such as "e12" or "edge_12", only counts the links.
func isSerialID(id []byte) bool {
	stem := bytes.TrimRight(id, "0123456789")
	return len(stem) == 0 || len(stem) < len(id) && (is(stem, "e") || is(stem, "edge_") || is(stem, "link_"))
}

func (r *record) dropSerialID() {
	if r.has(fieldID) && isSerialID(r.values[fieldID].text) {
		r.given &^= 1 << fieldID
	}
}

// describeLink gives the last link the optional attributes that the record has.
func (r *record) describeLink() {
	r.SetLinkID(r.id(), r.line)
	r.SetEnds(part.End{Interface: string(r.lenient(fieldInterface)), Address: string(r.lenient(fieldAddress))},
		part.End{Interface: string(r.lenient(fieldFarInterface)), Address: string(r.lenient(fieldFarAddress))})
	if delay, ok := optional(r, fieldDelay, duration); ok {
		r.SetDelay(delay)
	}
	if price, ok := optional(r, fieldPrice, nonNegative); ok {
		r.SetUpgradePrice(price)
		r.PriceUnit = r.values[fieldPrice].column.unit
	}
	if groups, ok := optional(r, fieldRisk, riskGroups); ok {
		r.SetRiskGroups(groups)
	}
	if r.has(fieldFreeFlow) && r.has(fieldB) && r.has(fieldPower) {
		time, _ := optional(r, fieldFreeFlow, nonNegative)
		r.SetBPR(r.travelTime(time))
	}
}

// travelTime takes the parameters that the record lacks from the Bureau's own curve.
func (r *record) travelTime(freeFlow float64) network.BPR {
	parameter := func(f field, usual float64) float64 {
		if x, ok := optional(r, f, nonNegative); ok {
			return x
		}
		return usual
	}
	return network.BPR{
		FreeFlowTime: freeFlow, B: parameter(fieldB, 0.15), Power: parameter(fieldPower, 4),
		Length: parameter(fieldLength, 0), Toll: parameter(fieldToll, 0),
	}
}

func riskGroups(text []byte, _ *column) (groups []string, _ error) {
	for name := range bytes.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",;|\n", r) }) {
		if name = textfile.Trim(name); len(name) > 0 {
			groups = append(groups, string(name))
		}
	}
	return slices.Compact(groups), nil
}

// classFields are those that class reads.
const classFields = 1<<fieldID | 1<<fieldCircuit | 1<<fieldPriority | 1<<fieldMaxHops | 1<<fieldMaxDelay

// class returns the optional attributes of a demand.
func (r *record) class() part.Class {
	c := part.Class{ID: string(r.id())}
	c.Priority, _ = optional(r, fieldPriority, counting)
	c.MaxHops, _ = optional(r, fieldMaxHops, counting)
	c.MaxDelay, _ = optional(r, fieldMaxDelay, delayLimit)
	return c
}
