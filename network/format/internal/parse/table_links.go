package parse

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// links reads the table as one of links.
func (r *tableReader) links() error {
	l := r.layout
	r.Format, r.Open = "table of links", true
	r.guessCapacity()
	r.findDirection()
	r.use(fieldFrom, fieldTo, fieldCapacity, fieldUnit, fieldWeight, fieldID, fieldCircuit, fieldDelay, fieldRisk, fieldPrice, fieldDirection)
	r.use(fieldInterface, fieldFarInterface, fieldAddress, fieldFarAddress)
	r.useUnit(fieldCapacity, &r.CapacityUnits)
	isGMNS := squeeze(l.of(fieldFrom).name) == "fromnodeid" && squeeze(l.of(fieldTo).name) == "tonodeid"
	if isGMNS || l.has(fieldFreeFlow) {
		r.use(fieldFreeFlow, fieldB, fieldPower, fieldLength, fieldToll)
	}
	if isGMNS {
		r.Format = "GMNS links"
		r.use(fieldSpeed)
	}
	if l.has(fieldLanes) && l.has(fieldCapacity) && (isGMNS || l.of(fieldLanes).rank == rankChosen) {
		r.use(fieldLanes)
		r.File.Noticef(r.table.Line, "took the capacity to be for one lane, as GMNS does, and multiplied it by %q", l.of(fieldLanes).name)
	}
	if l.has(fieldAmount) && l.of(fieldAmount).rank <= rankPlain+1 {
		l.of(fieldAmount).excluded = true
		r.File.Noticef(r.table.Line, "read the rows as links, and ignored the column %q; demands go in a file of their own", l.of(fieldAmount).name)
	}
	if err := r.rows(r.link); err != nil {
		return err
	}
	if times := r.LinkAttrs.BPR; isGMNS && r.weighted == 0 && len(times) == len(r.Links) {
		for e := range r.Links {
			r.Links[e].Weight = times[e].FreeFlowTime
		}
		r.Used = slices.DeleteFunc(r.Used, func(u part.Use) bool { return u.Field == fieldWeight.String() })
		r.Use(fieldWeight.String(), "the free-flow time")
	} else if r.timed > 0 && r.untimed > 0 {
		r.File.Noticef(r.untimed, "this link has neither a free-flow time nor a length and a speed; gave no link a travel time")
	}
	return nil
}

// guessCapacity takes the only column that has a data rate for its unit, or a
// speed such as "100G" in its first row.
func (r *tableReader) guessCapacity() {
	var rates []*column
	for i, c := range r.layout.all {
		isRate := c.unit > 0
		if i < len(r.table.Below) && squeeze(c.name) == "speed" && !isRate {
			_, isRate, _ = textfile.Quantity(r.table.Below[i])
		}
		if c.field == fieldNone && !c.excluded && isRate {
			rates = append(rates, c)
		}
	}
	if !r.layout.has(fieldCapacity) && len(rates) == 1 {
		rates[0].field, rates[0].rank = fieldCapacity, rankGuess
		r.layout.rank()
	}
}

// findDirection takes a column such as Gephi's Type by what it holds.
func (r *tableReader) findDirection() {
	for i, cell := range r.table.Below {
		if i < len(r.layout.all) && !r.layout.has(fieldDirection) && (is(cell, "undirected") || is(cell, "directed") || is(cell, "bidirectional")) {
			if c := r.layout.all[i]; !c.excluded && (c.field == fieldNone || c.field == fieldType) {
				c.heading = heading{field: fieldDirection, rank: rankLoose}
				r.layout.rank()
			}
		}
	}
}

type direction int

const (
	forward direction = iota
	backward
	bothWays
)

func parseDirection(text []byte, c *column) (direction, error) {
	word, name := strings.ToLower(string(text)), squeeze(c.name)
	switch squeeze(word) {
	case "undirected", "bidirectional", "bidir", "both", "twoway", "mutual":
		return bothWays, nil
	case "directed", "unidirectional", "oneway", "forward":
		return forward, nil
	}
	yes, no := slices.Contains([]string{"true", "yes", "y", "1", "x"}, word), slices.Contains([]string{"false", "no", "n", "0"}, word)
	switch {
	case name == "dirflag" && word == "-1":
		return backward, nil
	case name == "direction", yes == no:
		return forward, fmt.Errorf("%s is not a word such as directed or undirected", textfile.Quote(text))
	case yes == (name == "directed" || name == "dirflag"):
		return forward, nil
	}
	return bothWays, nil
}

func (r *tableReader) link() {
	r.applyUnit(fieldCapacity, &r.CapacityUnits)
	from, to := r.ends("link")
	way, _ := optional(&r.record, fieldDirection, parseDirection)
	if way == backward {
		from, to = to, from
	}
	if r.addLink(from, to, way == bothWays); r.Err() != nil {
		return
	}
	if link := &r.Links[len(r.Links)-1]; r.has(fieldLanes) && !link.IsUnlimited() {
		text, line := r.get(fieldLanes)
		link.Capacity *= r.Number("lanes", text, line)
	}
	if r.Format == "GMNS links" {
		r.roadTime()
	}
}

// roadTime gives a GMNS link its BPR curve. Without a free-flow time, that is the
// minutes that its length takes at its free speed.
func (r *tableReader) roadTime() {
	time, ok := optional(&r.record, fieldFreeFlow, nonNegative)
	if !ok {
		length, hasLength := optional(&r.record, fieldLength, nonNegative)
		speed, _ := optional(&r.record, fieldSpeed, nonNegative)
		time = 60 * length / speed
		ok = hasLength && speed > 0 && !math.IsInf(time, 0)
	}
	if ok {
		r.timed++
	} else {
		r.untimed = cmp.Or(r.untimed, r.line)
	}
	if ok && len(r.LinkAttrs.BPR) >= len(r.Links)-1 {
		r.SetBPR(r.travelTime(time))
	} else {
		r.LinkAttrs.BPR = nil
	}
}
