package search

// These were tuned on the REPETITA and ROADEF networks together.
const (
	// The penalty's sharpness grows by a factor each round, and then starts again.
	leastSharpness  = 20.0
	mostSharpness   = 200.0
	sharpnessGrowth = 1.02
	// curvature is that of the penalty above a limit.
	curvature = 0.05
	// A weight grows or decays by these parts in each batch.
	weightGrowth = 0.1
	weightDecay  = 0.005
	// floorShare is the price on all load, as a part of the mean slope.
	floorShare = 1e-3
	// leastThrift is the lowest price of a policy, as a part of all pressure.
	leastThrift = 1e-6

	// A move is for a changed demand with tidyChance. Otherwise it is for a cell over
	// its limit with focusChance, and else for any cell, by its penalty.
	tidyChance  = 0.1
	focusChance = 0.3
	// It takes the largest of up to 2^(drawDoublings-1) of the cell's demands.
	drawDoublings = 6
	// It keeps a part of the route with windowChance, and with slotChance it is for
	// some slots only although their budget is spent.
	windowChance = 0.4
	slotChance   = 0.15
	// beamWidth is how many ways a proposal extends by each further segment.
	beamWidth = 3
	// A random move follows so many rounds without a record.
	perturbPeriod = 2
)
