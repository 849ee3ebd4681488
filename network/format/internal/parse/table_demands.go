package parse

import (
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

const demandsTable = "table of demands"

func (r *tableReader) useDemandFields() {
	r.Format = demandsTable
	r.Zoned = strings.HasSuffix(squeeze(r.layout.of(fieldFrom).name), "zoneid")
	r.use(fieldFrom, fieldTo, fieldAmount, fieldUnit, fieldID, fieldCircuit, fieldPriority, fieldMaxHops, fieldMaxDelay)
}

// demands reads the table as one of demands. Columns such as a date and an hour
// together tell the matrices of a series apart.
func (r *tableReader) demands() error {
	r.useDemandFields()
	r.useUnit(fieldAmount, &r.AmountUnits)
	r.MayBeLoads = r.layout.has(fieldWeight)
	periods := newPeriods(r.Part, r.layout)
	defer periods.noteLookalikes()
	return r.rows(func() {
		r.applyUnit(fieldAmount, &r.AmountUnits)
		r.addDemand(periods.matrix(r.table))
	})
}

// guessDemands reads a table that has no usual name for its amounts, beside
// another file that has the links.
func (r *tableReader) guessDemands() error {
	l := r.layout
	if l.has(fieldAmount) {
		return r.demands()
	}
	var numeric []int
	var names []string
	for i, c := range l.all {
		if i < len(r.table.Below) && textfile.LooksNumeric(r.table.Below[i]) && !c.excluded && (c.field == fieldNone && !isDescriptive(c.name) || c.field == fieldCapacity) {
			numeric, names = append(numeric, i), append(names, c.name)
		}
	}
	switch {
	case len(numeric) == 0 || l.has(fieldWeight):
		return r.links()
	case len(numeric) == 1:
		c := l.all[numeric[0]]
		c.field, c.rank = fieldAmount, rankGuess
		l.rank()
		return r.demands()
	case !slices.ContainsFunc(names, func(name string) bool { return !isTime(name) }):
		return r.demandsByPeriod(numeric)
	}
	return r.table.Errorf("the columns %s could each be the amount; choose one with --column amount=NAME", part.List(names))
}

// isTime reports whether a heading is such as "08:00", "2026-01", "t1" or "Jan".
func isTime(name string) bool {
	stem := strings.TrimRight(strings.ToLower(name), "0123456789 _")
	const calendar = " january february march april may june july august september october november december " +
		"monday tuesday wednesday thursday friday saturday sunday"
	if word := strings.TrimRight(stem, "-.'"); len(word) >= 3 && strings.Contains(calendar, " "+word) {
		return true
	}
	return textfile.LooksNumeric([]byte(name)) || len(stem) < len(name) && (stem == "t" || stem == "h" || knownNames()[stem].field == fieldSeries)
}

// demandsByPeriod reads a list that has a column of amounts for each period.
func (r *tableReader) demandsByPeriod(first []int) error {
	r.useDemandFields()
	var periods []int
	for i, c := range r.layout.all {
		if slices.Contains(first, i) || c.field == fieldNone && isTime(c.name) && !c.excluded {
			c.field, c.rank, c.relevant, c.used = fieldAmount, rankChosen, false, true
			periods = append(periods, i)
			r.AddMatrix(0, r.table.Line)
		}
	}
	return r.rows(func() {
		for matrix, i := range periods {
			if c, cell := r.layout.all[i], r.table.Cells[i]; !isBlankAmount(cell) {
				r.put(c, r.plain(c, cell), r.line)
				r.applyUnit(fieldAmount, &r.AmountUnits)
				r.addDemand(matrix)
			}
		}
	})
}
