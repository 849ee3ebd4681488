package search

// A penalty prices the load of every cell.
type penalty struct {
	cells []cellPenalty
	// steepness is the slope of a cell's logarithm at its limit, per unit of load.
	steepness float64
	// floor is a price on all load, which keeps routes short where nothing is full.
	floor float64
	// policy is the price of a demand that leaves its present route.
	policy float64
}

type cellPenalty struct {
	limit, weight float64
	// held marks a cell that need only keep its limit. It is free below that.
	held bool
}

// waypointShare is the price of one waypoint, or of one segment that changes
// between slots, as a part of the price of a policy.
const waypointShare = 0.25

// at returns the penalty of a load. It falls like an exponential below the
// limit, with a longer tail. Above the limit it grows only slowly faster than a
// line, so that a weight can push a large demand onto another full link.
func (p *penalty) at(c *cellPenalty, load float64) float64 {
	x := p.steepness * (load - c.limit)
	switch {
	case x > 0:
		return c.weight * (1 + x + curvature*x*x)
	case c.held:
		return 0
	}
	y := 1 / (1 - x/4)
	y *= y
	return c.weight * y * y
}

// change returns what it costs to add to the load of cell c.
func (p *penalty) change(c int, load, by float64) float64 {
	cell := &p.cells[c]
	return p.at(cell, load+by) - p.at(cell, load) + p.floor*by
}
