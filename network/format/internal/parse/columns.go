package parse

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// A column is one of a table, or an attribute of some name in a graph's file.
type column struct {
	heading
	name string
	// relevant is set if the column could change the answer: links or demands have
	// it, and outside a table it holds numbers or has a known name.
	relevant         bool
	used, mayDisable bool
	// excluded is set if the user asked to leave the column out.
	excluded bool
	// parsed is set once an optional value has made sense. fault is about the
	// first that has not, and faultLine is its line.
	parsed    bool
	fault     error
	faultLine int
}

// maxAttributes bounds the names of attributes that are remembered.
const maxAttributes = 1000

// columns are all those of one file.
type columns struct {
	part   *part.Part
	list   []*column
	byName map[string]*column
}

func newColumns(p *part.Part) *columns { return &columns{part: p, byName: map[string]*column{}} }

// choices returns the user's choices that hold for a file.
func choices(p *part.Part) []*part.ColumnChoice {
	return slices.DeleteFunc(slices.Clone(p.Choices.Columns), func(c *part.ColumnChoice) bool {
		name := p.File.Name
		return c.File != "" && c.File != name && c.File != filepath.Base(name) && !strings.HasSuffix(strings.ToLower(name), "["+strings.ToLower(c.File)+"]")
	})
}

// newColumn gives a name the meaning that the user chose, or else h.
func newColumn(name string, h heading, choices []*part.ColumnChoice) *column {
	c := &column{heading: h, name: name, mayDisable: mayDisable(name)}
	for _, choice := range choices {
		if choice.Name == "" && choice.Field == h.field.String() {
			c.heading, c.excluded = heading{}, true
		}
	}
	for _, choice := range choices {
		if choice.Name != "" && textfile.Fold(choice.Name) == textfile.Fold(name) {
			choice.Matched = true
			c.choose(field(slices.Index(Fields(), choice.Field)+1) % fieldCount)
			c.excluded = c.field == fieldNone
		}
	}
	return c
}

// choose gives the column a field, and keeps the unit that its name gives.
func (c *column) choose(f field) {
	c.field, c.rank, c.unit = f, rankChosen, 0
	switch f {
	case fieldCapacity, fieldAmount, fieldPrice:
		c.unit = cmp.Or(parseHeading(c.name).unitIfRate(), rateIn(c.name))
	case fieldDelay, fieldMaxDelay:
		for word := range strings.FieldsFuncSeq(c.name, func(r rune) bool { return strings.ContainsRune(" _()[]", r) }) {
			c.unit = milliseconds(word) // of the last word
		}
	}
	if c.unit > 0 {
		c.remark = ""
	}
}

func (h heading) unitIfRate() float64 {
	if h.field == fieldDelay || h.field == fieldMaxDelay {
		return 0
	}
	return h.unit
}

// attribute returns the column for the name of an attribute.
func (cs *columns) attribute(name []byte) *column {
	if c, ok := cs.byName[string(name)]; ok {
		return c
	}
	return cs.add(string(name), attributeHeading(string(name)))
}

func (cs *columns) add(name string, h heading) *column {
	c := newColumn(name, h, choices(cs.part))
	if len(cs.list) < maxAttributes {
		cs.list, cs.byName[c.name] = append(cs.list, c), c
	}
	return c
}

// attributeHeading is parseHeading for a graph's file, where programs give loose
// names such as "size" meanings of their own.
func attributeHeading(name string) heading {
	h := parseHeading(name)
	switch {
	case h.rank < rankLoose:
	case h.rank >= rankGuess && h.field != fieldWeight && h.field != fieldDelay:
		return heading{}
	case squeeze(name) == "linkspeed": // the Topology Zoo's, whose unit stands apart
		return heading{}
	case h.field != fieldCapacity && h.field != fieldWeight && h.field != fieldDelay && h.field != fieldFrom && h.field != fieldTo:
		return heading{}
	}
	return h
}

// report records what became of each column, and gives a notice of every guess,
// every choice between two, and every ignored column that could change the answer.
func (cs *columns) report(line int, what string) {
	p := cs.part
	var notable []string
	passedOver := cs.noteChoices(line, what)
	for _, c := range cs.list {
		cs.resolveFault(c)
		if c.used {
			p.Use(c.field.String(), c.name)
			continue
		} else if c.name == "" {
			continue
		}
		p.Ignored = append(p.Ignored, c.name)
		if c.relevant && !c.excluded && c.fault == nil && !passedOver[c] && !isDescriptive(c.name) {
			notable = append(notable, c.name)
		}
	}
	if len(notable) > 1 {
		what += "s"
	}
	if len(notable) > 0 {
		p.File.Noticef(line, "ignored the %s %s; --column FIELD=NAME gives one a meaning", what, part.List(notable))
	}
}

// noteChoices tells which of several candidates each field took, and returns the others.
func (cs *columns) noteChoices(line int, what string) map[*column]bool {
	passedOver := map[*column]bool{}
	for f := fieldFrom; f <= fieldMaxDelay; f++ {
		candidates := slices.DeleteFunc(slices.Clone(cs.list), func(c *column) bool { return c.field != f || !c.relevant })
		slices.SortStableFunc(candidates, func(a, b *column) int { return cmp.Compare(a.rank, b.rank) })
		if len(candidates) == 0 || !candidates[0].used || f == fieldID {
			continue
		}
		var others []string
		for _, c := range candidates[1:] {
			others, passedOver[c] = append(others, c.name), true
		}
		switch best := candidates[0]; {
		case best.rank == rankChosen:
		case len(others) > 0:
			cs.part.File.Noticef(line, "took the %s %q for %s, rather than %s; --column %s=NAME chooses", what, best.name, f.noun(), part.List(others), f)
		case best.rank >= rankGuess:
			cs.part.File.Noticef(line, "took the %s %q for %s; --column %s=NAME chooses another", what, best.name, f.noun(), f)
		case f == fieldWeight && best.remark != "":
			cs.part.File.Noticef(line, "took the %s %q for the weight, which is the routing metric too; --column weight=none leaves it out", what, best.name)
		}
	}
	return passedOver
}

func (f field) noun() string {
	if f == fieldFrom || f == fieldTo {
		return `"` + f.String() + `"`
	}
	return "the " + f.String()
}

// resolveFault deals with an optional column that has a senseless value. One of
// links is left out. One of demands changes the problem, so it is left out only
// if it holds nothing that we understand.
func (cs *columns) resolveFault(c *column) {
	p := cs.part
	if c.fault == nil {
		return
	}
	switch isLimit := c.field == fieldPriority || c.field == fieldMaxHops || c.field == fieldMaxDelay || c.field == fieldDirection; {
	case c.rank == rankChosen, p.Format == ownFormat:
		p.Failf(c.faultLine, "%s %w", c.name, c.fault)
	case isLimit && c.parsed:
		p.Failf(c.faultLine, "%s %w; correct it, or add --column %s=none", c.name, c.fault, c.field)
	case c.field == fieldDelay:
		p.LinkAttrs.Delay = nil
	case c.field == fieldPrice:
		p.LinkAttrs.UpgradePrice = nil
	case !isLimit:
		p.LinkAttrs.BPR = nil
	}
	c.used = false
	p.File.Noticef(c.faultLine, "ignored all of %q, since %v", c.name, c.fault)
}
