package part

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// setLast makes value entry n-1 of a column, after filling any gap.
func setLast[T any](column *[]T, n int, value, filler T) {
	if n > len(*column) {
		*column = append(fill(*column, n-1, filler), value)
	}
}

func fill[T any](column []T, n int, filler T) []T {
	for len(column) < n {
		column = append(column, filler)
	}
	return column
}

// pad fills a column up to n entries, unless it is absent.
func pad[T any](column *[]T, n int, filler T) {
	if *column != nil {
		*column = fill(*column, n, filler)
	}
}

// SetLinkID gives the last link its circuit id.
func (p *Part) SetLinkID(id []byte, line int) {
	if len(id) > MaxName {
		p.Failf(line, "the id %s is longer than the limit of %d bytes", textfile.Quote(id), MaxName)
	} else if len(id) > 0 {
		setLast(&p.LinkAttrs.ID, len(p.Links), string(id), "")
	}
}

// An End is the interface at one end of a link.
type End struct{ Interface, Address string }

// SetEnds gives the last link the interfaces at its From and To nodes. The second
// counts only if the link is undirected.
func (p *Part) SetEnds(from, to End) {
	if from != (End{}) || to != (End{}) {
		setLast(&p.ends, len(p.Links), [2]End{from, to}, [2]End{})
	}
}

// SetDelay gives the last link its delay in milliseconds.
func (p *Part) SetDelay(ms float64) { setLast(&p.LinkAttrs.Delay, len(p.Links), ms, math.NaN()) }

// SetRiskGroups gives the last link its risk groups.
func (p *Part) SetRiskGroups(groups []string) {
	if len(groups) > 0 {
		setLast(&p.LinkAttrs.RiskGroups, len(p.Links), groups, nil)
	}
}

// SetUpgradePrice gives the last link the price of added capacity, for
// p.PriceUnit of it.
func (p *Part) SetUpgradePrice(price float64) {
	setLast(&p.LinkAttrs.UpgradePrice, len(p.Links), price, math.NaN())
}

// SetBPR gives the last link its travel time.
func (p *Part) SetBPR(time network.BPR) {
	setLast(&p.LinkAttrs.BPR, len(p.Links), time, network.BPR{})
}

// A Class holds the attributes of one demand.
type Class struct {
	ID                string
	Priority, MaxHops int
	MaxDelay          float64
	Paths             [][]int32
}

// Classify gives the last demand of a matrix its attributes.
func (p *Part) Classify(matrix int, c Class) {
	m := &p.Matrices[matrix]
	if c.ID != "" || c.Priority != 0 || c.MaxHops != 0 || c.MaxDelay != 0 || len(c.Paths) > 0 {
		m.hold()
	}
	a, n := &m.Attrs, len(m.Demands)
	if c.ID != "" {
		setLast(&a.ID, n, c.ID, "")
	}
	if c.Priority != 0 {
		setLast(&a.Priority, n, c.Priority, 0)
	}
	if c.MaxHops != 0 {
		setLast(&a.MaxHops, n, c.MaxHops, 0)
	}
	if c.MaxDelay != 0 {
		setLast(&a.MaxDelay, n, c.MaxDelay, 0)
	}
	if len(c.Paths) > 0 {
		setLast(&a.Paths, n, c.Paths, nil)
	}
}

func (m *Matrix) padAttributes() {
	a, n := &m.Attrs, len(m.Demands)
	pad(&a.ID, n, "")
	pad(&a.Priority, n, 0)
	pad(&a.MaxHops, n, 0)
	pad(&a.MaxDelay, n, 0)
	pad(&a.Paths, n, nil)
}

// withoutEmptyColumns drops those that spoke only of demands that were left out.
func withoutEmptyColumns(a network.DemandAttributes) network.DemandAttributes {
	a.ID, a.Priority, a.MaxHops, a.MaxDelay = unlessEmpty(a.ID), unlessEmpty(a.Priority), unlessEmpty(a.MaxHops), unlessEmpty(a.MaxDelay)
	if !slices.ContainsFunc(a.Paths, func(paths [][]int32) bool { return paths != nil }) {
		a.Paths = nil
	}
	return a
}

func unlessEmpty[T comparable](column []T) []T {
	var zero T
	if !slices.ContainsFunc(column, func(entry T) bool { return entry != zero }) {
		return nil
	}
	return column
}

// placeLinkAttributes gives each link of the instance those of its row in the file.
func (j *joiner) placeLinkAttributes() {
	a := j.net.LinkAttrs
	j.fillUnknown(&a.Delay, "delay", 0)
	j.fillUnknown(&a.UpgradePrice, "price of added capacity", 1)
	per := j.net.PriceUnit
	if per == 0 {
		per = j.base.Unit.Size()
	}
	for e := range a.UpgradePrice {
		a.UpgradePrice[e] /= per
	}
	if notice := textfile.Lookalikes(slices.Values(slices.Concat(a.RiskGroups...)), "risk groups"); notice != "" {
		j.noticef(j.net, "%s", notice)
	}
	if notice := textfile.Lookalikes(slices.Values(a.ID), "circuits"); notice != "" {
		j.noticef(j.net, "%s", notice)
	}
	j.base.LinkAttrs = a.Select(j.origin)
	j.placeEnds()
}

func (j *joiner) placeEnds() {
	a := &j.base.LinkAttrs
	for e, row := range j.origin {
		if row < 0 || row >= len(j.net.ends) {
			continue
		}
		end := j.net.ends[row][0]
		if e > 0 && j.origin[e-1] == row {
			end = j.net.ends[row][1]
		}
		if end.Interface != "" {
			setLast(&a.Interface, e+1, end.Interface, "")
		}
		if end.Address != "" {
			setLast(&a.Address, e+1, end.Address, "")
		}
	}
	pad(&a.Interface, len(j.origin), "")
	pad(&a.Address, len(j.origin), "")
}

// fillUnknown gives a value to the links that lack what others have, and says so.
func (j *joiner) fillUnknown(column *[]float64, what string, value float64) {
	pad(column, len(j.net.Links), math.NaN())
	count, line := 0, 0
	for i, x := range slices.Backward(*column) {
		if math.IsNaN(x) {
			(*column)[i], count, line = value, count+1, j.net.Links[i].Line
		}
	}
	if count > 0 {
		j.noticef(j.net, "no %s on %d of %d links, first on line %d; took it as %g", what, count, len(j.net.Links), line, value)
	}
}

// resolvePaths turns admissible paths over the file's links into paths over
// the instance's, taking an undirected link the way that the path goes.
func (j *joiner) resolvePaths(m partMatrix) error {
	for i, paths := range m.Attrs.Paths {
		for k, path := range paths {
			err := j.orient(m.Demands[i].From, path)
			if err == nil {
				err = j.base.CheckPath(m.Demands[i], path)
			}
			if err != nil {
				return m.part.File.Errorf(m.line(i), "path %d of the demand: %w", k+1, err)
			}
		}
	}
	return nil
}

func (j *joiner) orient(at int, path []int32) error {
	for k, row := range path {
		if row < 0 || int(row) >= len(j.net.Links) {
			return fmt.Errorf("there is no link %d; the links are numbered 0 to %d", row, len(j.net.Links)-1)
		}
		// Read without sign, the -1 of an added link sorts last.
		e, _ := slices.BinarySearchFunc(j.origin, int(row), func(a, b int) int { return cmp.Compare(uint(a), uint(b)) })
		if j.base.Links[e].From != at && e+1 < len(j.origin) && j.origin[e+1] == int(row) {
			e++
		}
		path[k], at = int32(e), j.base.Links[e].To
	}
	return nil
}

func (j *joiner) checkLimits(m partMatrix) error {
	if i := slices.IndexFunc(m.Attrs.MaxDelay, func(ms float64) bool { return ms > 0 }); i >= 0 && j.base.Delays() == nil {
		return m.part.File.Errorf(m.line(i), "the demand has a max_delay, but the links of %s have no delays; give them some, or add --column max_delay=none", j.net.File.Name)
	}
	return nil
}

// mergeByClass is merger.merge for demands that have attributes. The sum keeps
// the id of the first.
func (m *Matrix) mergeByClass() (merged int) {
	type key struct {
		from, to, priority, hops int
		delay                    float64
		paths                    string
	}
	first := make(map[key]int, len(m.Demands))
	in := network.Instance{DemandAttrs: m.Attrs}
	for i, d := range m.Demands {
		k := key{from: d.From, to: d.To, priority: in.Priority(i), hops: in.MaxHops(i), delay: in.MaxDelay(i)}
		if paths := in.AdmissiblePaths(i); paths != nil {
			k.paths = fmt.Sprint(paths)
		}
		if earlier, ok := first[k]; ok {
			m.Demands[earlier].Amount += d.Amount
			m.Demands[i].Amount = 0
			merged++
		} else {
			first[k] = i
		}
	}
	return merged
}
