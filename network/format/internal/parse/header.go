package parse

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
)

// A heading is what the name of a column or an attribute says.
type heading struct {
	field field
	rank  int
	// unit is in bit/s, or for a delay in milliseconds. It is 0 if there is none.
	unit   float64
	remark string // what stands in brackets, if that is not a unit
}

// parseHeading understands names such as "Source node", "capacity_gbps",
// "Demand (Mbit/s)" and "Price per Gbps".
func parseHeading(text string) heading {
	const longest = 100
	if len(text) > longest || !hasLetters([]byte(text)) {
		return heading{}
	}
	text = norm.NFKC.String(text)
	name, remark := text, ""
	if open := strings.IndexAny(text, "(["); open > 0 {
		name, remark = text[:open], strings.Trim(text[open:], "()[] ")
	}
	h := namedHeading(name)
	if h.field == fieldNone {
		if h = headingWithUnit(name); h.field != fieldNone {
			return h
		}
		h = guessHeading(name)
	}
	if h.unit = unitOf(h.field, strings.TrimPrefix(remark, "in ")); h.unit == 0 {
		h.remark = remark
	}
	if h.field == fieldNone && h.unit == 0 {
		h.unit = rateIn(name)
	}
	return h
}

// headingWithUnit understands a name that ends in a unit.
func headingWithUnit(name string) heading {
	for cut := 1; cut < len(name); cut++ {
		if len(name)-cut < 3 && unicode.IsLetter(rune(name[cut-1])) && name[cut:] != "Ms" {
			continue
		}
		stem := strings.TrimSuffix(strings.TrimRight(name[:cut], " _/"), " in")
		if perUnit, ok := strings.CutSuffix(squeeze(stem), "per"); ok && rateIn(name[cut:]) > 0 && (perUnit == "cost" || strings.HasSuffix(perUnit, "price") || perUnit == "upgradecost") {
			return heading{field: fieldPrice, rank: rankPlain, unit: rateIn(name[cut:])}
		}
		if unitOf(fieldCapacity, name[cut:])+unitOf(fieldDelay, name[cut:]) == 0 {
			continue
		}
		h := namedHeading(stem)
		if h.field == fieldNone {
			h = guessHeading(stem)
		}
		if h.unit = unitOf(h.field, name[cut:]); h.unit > 0 && h.field != fieldNone {
			return h
		}
	}
	return heading{}
}

// unitOf returns the size of a unit that suits a field, or 0.
func unitOf(f field, unit string) float64 {
	switch f {
	case fieldCapacity, fieldAmount, fieldNone:
		return textfile.UnitSize(unit)
	case fieldPrice: // "EUR/Gbps"
		return rateIn(unit[strings.IndexByte(unit, '/')+1:])
	case fieldDelay, fieldMaxDelay:
		return milliseconds(unit)
	}
	return 0
}

// rateIn returns the data rate that a text such as "from/to (Mbps)" names, or 0.
func rateIn(text string) float64 {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" _()[]", r) }) {
		if unit := textfile.UnitSize(word); unit > 0 && len(word) > 2 {
			return unit
		}
	}
	return 0
}

// milliseconds returns how many a unit of time has, or 0 if it is none.
func milliseconds(unit string) float64 {
	switch strings.ToLower(unit) {
	case "ns":
		return 1e-6
	case "us", "µs", "μs", "usec", "microseconds":
		return 1e-3
	case "ms", "msec", "milliseconds":
		return 1
	case "s", "sec", "seconds":
		return 1e3
	case "min", "minutes":
		return 60e3
	}
	return 0
}

// squeeze returns the letters and digits of a name, in lower case.
func squeeze(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// namedHeading looks a name up, without up to two words that say nothing, as in
// "source node id".
func namedHeading(text string) heading {
	name := squeeze(text)
	if h, ok := knownNames()[name]; ok {
		return h
	}
	fillers := []string{"name", "id", "node", "router", "site", "zone", "link"}
	if h := withoutFillers(name, fillers); h.field != fieldNone {
		return h
	}
	places := append(fillers, "pop", "city", "device", "host", "location", "code", "switch", "station", "bus", "vertex")
	if h := withoutFillers(name, places); h.field == fieldFrom || h.field == fieldTo {
		return h
	}
	return heading{}
}

func withoutFillers(name string, fillers []string) heading {
	names := []string{name}
	for extra := rankLoose; extra <= 2*rankLoose; extra += rankLoose {
		names = shorten(names, fillers)
		for _, name := range names {
			if h, ok := knownNames()[name]; ok {
				return heading{field: h.field, rank: extra + h.rank}
			} else if f := shortEnd(name); f != fieldNone { // "Router A", "o_zone_id"
				return heading{field: f, rank: extra + 2*rankLoose}
			}
		}
	}
	return heading{}
}

// shorten returns what is left of each name without a filler at its end or start.
func shorten(names, fillers []string) (shorter []string) {
	for _, cut := range [...]func(s, word string) (string, bool){strings.CutSuffix, strings.CutPrefix} {
		for _, name := range names {
			for _, filler := range fillers {
				if rest, ok := cut(name, filler); ok {
					shorter = append(shorter, rest)
				}
			}
		}
	}
	return shorter
}

func shortEnd(name string) field {
	switch name {
	case "a", "o", "1", "start", "local", "up", "upstream":
		return fieldFrom
	case "b", "z", "d", "2", "end", "remote", "neighbor", "neighbour", "peer", "downstream":
		return fieldTo
	}
	return fieldNone
}

// guessHeading goes by the words of a name such as "TE metric" or "peak traffic".
func guessHeading(name string) heading {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(words) == 0 {
		return heading{}
	}
	f := fieldNone
	switch last := words[len(words)-1]; {
	case last == "capacity", last == "bandwidth", last == "bw", words[0] == "capacity":
		f = fieldCapacity
	case last == "metric":
		f = fieldWeight
	case last == "delay", last == "latency":
		f = fieldDelay
	case last == "traffic", last == "demand", last == "volume", last == "trips", last == "amount", words[0] == "traffic", words[0] == "demand":
		f = fieldAmount
	}
	for _, word := range words {
		switch word { // these make it something else
		case "used", "free", "available", "reserved", "spare", "residual", "unit", "units", "type", "class", "cost", "price":
			f = fieldNone
		}
	}
	if f == fieldNone {
		return heading{}
	}
	return heading{field: f, rank: rankGuess}
}
