package part

import (
	"cmp"
	"slices"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

func renumber(demands []network.Demand, place []int) {
	for i := range demands {
		demands[i].From, demands[i].To = place[demands[i].From], place[demands[i].To]
	}
}

// resolveDemands makes every demand refer to the network's nodes.
func (j *joiner) resolveDemands() error {
	for _, p := range j.traffic {
		if p != j.net && p.Grid == nil {
			place, err := j.locate(p)
			if err != nil {
				return err
			}
			for i := range p.Matrices {
				p.Matrices[i].Edit(func(m *Matrix) {
					renumber(m.Demands, place)
					if !p.Positional { // an ID and a label may have turned out to be one node
						p.selves += m.drop(func(i int) bool { return m.Demands[i].From == m.Demands[i].To })
					}
				})
			}
		}
		switch zeros, selves := Count(p.zeros, "demand", "demands"), Count(p.selves, "demand", "demands"); {
		case p.zeros > 0 && p.selves > 0:
			j.noticef(p, "left out %s of amount 0, and %d from a node to itself", zeros, p.selves)
		case p.zeros > 0:
			j.noticef(p, "left out %s of amount 0", zeros)
		case p.selves > 0:
			j.noticef(p, "left out %s from a node to itself", selves)
		}
	}
	return nil
}

// drop removes the demands at the indices that unwanted picks, and counts them.
func (m *Matrix) drop(unwanted func(i int) bool) int {
	kept, all := 0, len(m.Demands)
	var indices []int // of those kept, if they have attributes
	hasAttrs := !m.Attrs.IsZero()
	for i := range all {
		if unwanted(i) {
			continue
		}
		if m.Demands[kept] = m.Demands[i]; m.Lines != nil {
			m.Lines[kept] = m.Lines[i]
		}
		if kept++; hasAttrs {
			indices = append(indices, i)
		}
	}
	m.Demands, m.Attrs = m.Demands[:kept], m.Attrs.Select(indices)
	return all - kept
}

func (m *Matrix) dropEmpty() { m.drop(func(i int) bool { return m.Demands[i].Amount == 0 }) }

func (m *Matrix) line(i int) int {
	if m.Lines == nil {
		return 0
	}
	return int(m.Lines[i])
}

// mergeDemands adds each demand to the first that has the same ends and class.
func (j *joiner) mergeDemands(matrices []partMatrix) {
	merger := newMerger(len(j.base.Nodes))
	merged, where := 0, j.net
	for _, m := range matrices {
		if m.part.Separate {
			continue
		}
		var n int
		switch {
		case m.count > 0:
			n = m.mergeBlocks(merger, m.part.Choices.Block)
		case m.Attrs.IsZero():
			n = merger.merge(m.Demands)
		default:
			n = m.mergeByClass()
		}
		if n > 0 {
			m.dropEmpty()
			merged, where = merged+n, m.part
		}
	}
	if merged > 0 {
		j.noticef(where, "added %s to an earlier one with the same ends; --separate-demands keeps them apart", Count(merged, "demand", "demands"))
	}
}

// A merger has one slot for each node, which holds 1 + the index of a demand,
// and is 0 between calls.
type merger struct{ bySource, byTarget []int32 }

func newMerger(nodes int) merger { return merger{make([]int32, nodes), make([]int32, nodes)} }

// merge moves the amounts of repeated pairs to the first, in time linear in the
// demands, and returns how many it emptied.
func (m merger) merge(demands []network.Demand) (merged int) {
	if isAscending(demands) { // as most files are
		return 0
	}
	next := make([]int32, len(demands)) // chains the demands of a source
	for i, demand := range slices.Backward(demands) {
		next[i], m.bySource[demand.From] = m.bySource[demand.From], int32(i+1)
	}
	for _, demand := range demands {
		head := m.bySource[demand.From]
		m.bySource[demand.From] = 0
		for i := head; i > 0; i = next[i-1] {
			d := &demands[i-1]
			if first := m.byTarget[d.To]; first == 0 {
				m.byTarget[d.To] = i
			} else {
				demands[first-1].Amount += d.Amount
				d.Amount = 0
				merged++
			}
		}
		for i := head; i > 0; i = next[i-1] {
			m.byTarget[demands[i-1].To] = 0
		}
	}
	return merged
}

func isAscending(demands []network.Demand) bool {
	for i := 1; i < len(demands); i++ {
		if a, b := demands[i-1], demands[i]; a.From > b.From || a.From == b.From && a.To >= b.To {
			return false
		}
	}
	return true
}

// checkDemands refuses or drops the demands that no solver could route.
func (j *joiner) checkDemands(matrices []partMatrix) error {
	for _, m := range matrices {
		if err := m.Each(func(block *Matrix) error { return j.checkAmounts(partMatrix{block, m.part}) }); err != nil {
			return err
		} else if err := j.checkLimits(m); err != nil {
			return err
		}
	}
	lost, total, where := j.dropUnreachable(matrices)
	switch all := Count(total, "demand", "demands"); {
	case matrices[0].err != nil:
		return matrices[0].err
	case lost.count > 0 && !j.DropUnreachable:
		return where.File.Errorf(lost.line, "no path for %d of %s (%s); leave them out with --drop-unreachable%s", lost.count, all, &lost, j.directionHint())
	case lost.count > 0 && lost.count == total && !j.AllowNoDemands:
		return where.File.Errorf(lost.line, "no demand has a path (%s)%s", &lost, j.directionHint())
	case lost.count > 0:
		j.noticef(where, "no path for %d of %s (%s); left them out", lost.count, all, &lost)
	case total == 0 && !j.AllowNoDemands:
		return where.File.Errorf(0, "there are no demands; give a file of demands too, or make some with --demands gravity")
	}
	return nil
}

// dropUnreachable removes the demands without a path. It returns them, the number
// of demands before, and the part that has the first.
func (j *joiner) dropUnreachable(matrices []partMatrix) (lost examples, total int, where *Part) {
	m := matrices[0]
	if m.count == 0 {
		total, where = j.dropFrom(matrices, &lost)
		return lost, total, where
	}
	// Only a single matrix streams. It is rewritten only if it must be.
	net, cutOff := j.base, false
	m.err = cmp.Or(m.err, m.Each(func(block *Matrix) error {
		net.Demands = block.Demands
		cutOff = cutOff || len(net.Unreachable()) > 0
		return nil
	}))
	if total = m.Len(); cutOff {
		m.Edit(func(block *Matrix) { j.dropFrom([]partMatrix{{block, m.part}}, &lost) })
	}
	return lost, total, m.part
}

// dropFrom is dropUnreachable for the demands in memory.
func (j *joiner) dropFrom(matrices []partMatrix, lost *examples) (total int, where *Part) {
	all := j.base // one search serves a whole series
	all.Demands, where = slices.Clip(matrices[0].Demands), matrices[0].part
	for _, m := range matrices[1:] {
		all.Demands = append(all.Demands, m.Demands...)
	}
	unreachable := all.Unreachable()
	for _, m := range matrices {
		start := total
		if total += len(m.Demands); len(unreachable) == 0 {
			continue
		}
		m.drop(func(i int) bool {
			if len(unreachable) == 0 || unreachable[0] != start+i {
				return false
			}
			if lost.add(&all, m.Demands[i].From, m.Demands[i].To, m.line(i)); lost.count == 1 {
				where = m.part
			}
			unreachable = unreachable[1:]
			return true
		})
	}
	return total, where
}

// checkAmounts catches a sum or a product that has left the allowed range.
func (j *joiner) checkAmounts(m partMatrix) error {
	for i, d := range m.Demands {
		if d.Amount < network.MinQuantity || d.Amount > network.MaxQuantity {
			return m.part.File.Errorf(m.line(i), "the demand from %s to %s comes to %g, which is not between %g and %g",
				textfile.Quote(j.base.Nodes[d.From].ID), textfile.Quote(j.base.Nodes[d.To].ID), d.Amount, network.MinQuantity, network.MaxQuantity)
		}
	}
	return nil
}

// directionHint suggests --undirected if no link has an opposite.
func (j *joiner) directionHint() string {
	seen := map[[2]int]bool{}
	for _, link := range j.base.Links {
		if seen[[2]int{link.To, link.From}] {
			return ""
		}
		seen[[2]int{link.From, link.To}] = true
	}
	return "; if each link carries traffic both ways, add --undirected"
}
