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
	var periods []int
	for i, c := range r.layout.all {
		if c.field == fieldSeries {
			periods, r.SeriesColumns, c.used = append(periods, i), append(r.SeriesColumns, c.name), true
		}
	}
	var period []byte
	series := map[string]int{}
	return r.rows(func() {
		period = period[:0]
		for _, column := range periods {
			period = append(append(period, r.table.Cells[column]...), 0)
		}
		matrix, ok := series[string(period)]
		if !ok {
			matrix = r.AddMatrix(0, r.line)
			series[string(period)] = matrix
		}
		r.applyUnit(fieldAmount, &r.AmountUnits)
		r.addDemand(matrix)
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
		if i < len(r.table.Below) && textfile.LooksNumeric(r.table.Below[i]) && !c.waived && (c.field == fieldNone && !isHarmless(c.name) || c.field == fieldCapacity) {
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

// isTime reports whether a heading is such as "08:00", "2026-01" or "t1".
func isTime(name string) bool {
	stem := strings.TrimRight(strings.ToLower(name), "0123456789 _")
	return textfile.LooksNumeric([]byte(name)) || len(stem) < len(name) && (stem == "t" || stem == "h" || knownNames()[stem].field == fieldSeries)
}

// demandsByPeriod reads a list that has a column of amounts for each period.
func (r *tableReader) demandsByPeriod(first []int) error {
	r.useDemandFields()
	var periods []int
	for i, c := range r.layout.all {
		if slices.Contains(first, i) || c.field == fieldNone && isTime(c.name) && !c.waived {
			c.field, c.rank, c.bears, c.used = fieldAmount, rankChosen, false, true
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
