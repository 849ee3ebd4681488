package shift

// These constants were fitted together, for the fewest rounds and the least work on
// the families of testnet.Shaken, on backbones, on expanders and on scale-free networks.

// The lengths.
const (
	// The sharpness is α·congestion. It stays low, since agents then take long
	// steps, and the bias does the rest.
	firstSharpness, usualSharpness, mostSharpness = 4, 10, 14
	// At first it grows by sharpening times the drive in a round.
	sharpening = 1.5
	// Then it rises while the drive is above steadyDrive, and else falls by up to mostSoftening.
	steadyDrive, mostSoftening = 0.7, 0.1
	// Where all links are priced alike, α is divided by 1 + evenSoftening, and the rate
	// of the bias by 1 + evenDrag. Steps are then chosen under 1 + evenCaution times α.
	evenSoftening, evenDrag, evenCaution = 3.5, 1.75, 0.5
	// biasRate is the most of the exponent that the bias takes on in a round. It has
	// halved after biasHalving rounds, and falls no lower than leastBiasRate.
	biasRate, biasHalving, leastBiasRate = 1.5, 70.0, 0.2
	// A bias rises and falls by at most so much a round. Where few links are tight,
	// more would turn the noise on the others into prices.
	mostRise, mostFall = 0.25, 0.33
	// The drive is a half when the softness is excessDrag times the excess.
	// leastPace keeps the lengths tightening while no step is taken.
	excessDrag, leastPace = 0.6, 0.05
	// revival lets a link with next to no price gain one quickly when it fills.
	revival = 0.25
	// warmBias is the least bias that earlier prices leave a link with.
	warmBias = -2.0
	// The average lengths span the last 1/averageSpan of the rounds, but at most
	// longestAverage of them. They are probed below a softness of probeSoftness gaps.
	averageSpan, longestAverage, probeSoftness = 8.0, 50.0, 12
	// They are probed about probesPerSpan times in the rounds that they span.
	probesPerSpan = 4
	// Cuts are tried in every round at first. The pause between two tries grows by a round
	// in cutRounds, and by evenCutPause where all links are priced alike.
	cutRounds, evenCutPause = 50, 6
	// A length has spareBits more than the gap asks for, and a steepness has
	// steepnessBits.
	spareBits, steepnessBits = 5, 3
)

// These are the parts of the gap that the least bias, the floor under all lengths
// and the margin for new paths may cost, and the part of it by which one agent may
// round a link's flow.
const biasShare, floorShare, marginShare, negligibleShare = 0.4, 0.02, 0.13, 0.018

// A higher floor and margin calm the agents, but could keep the gap open. So they hold
// for lenientRounds, and then fall to those above.
const firstFloorShare, firstMarginShare, lenientRounds = 0.35, 0.28, 50

// The moves.
const (
	// The gain multiplies every move. It grows while steps of longStep are taken.
	firstGain, leastGain, mostGain, gainGrowth, longStep = 2, 2, 8, 1.45, 0.7
	// The part of a share that counts as wanting to move is weightPerRatio times the
	// logarithm of the ratio of the lengths.
	weightPerRatio = 0.75
	// Even the fullest link has leastRoom of the gap as room.
	leastRoom = 0.3
	// crowdMemory is how much of a link's crowd is still expected a round later.
	// Every link also expects leastCrowd of the gap.
	crowdMemory, leastCrowd = 0.45, 0.2
	// About searchersPerLink agents for each link look for paths, and searchShare of
	// the gap of all others. Where all links are priced alike, most flow has to move for
	// small savings, and evenSearchShare more of the gap look.
	searchersPerLink, searchShare, evenSearchShare = 14, 0.125, 1.5
	// Until the excess is measured under lengths that follow the flow, it counts as
	// these parts of the congestion.
	firstExcess, secondExcess = 0.1, 0.3
	// slackShare is the most of its saving that a new path gives up at one node, and
	// receiverShare the most that a move gives up by not going to the cheapest path.
	slackShare, receiverShare = 0.18, 0.8
	// momentumShare is the part of its last change that a share proposes again.
	momentumShare = 0.8
)

// The blends of the best flow with the latest.
const (
	// None is tried before this round. Until then the latest flow is mostly the best.
	firstBlend = 6
	// Those tried have powers of blendRatio of the latest flow, down to leastBlend.
	// One must close blendGain of that flow's gap.
	blendRatio, leastBlend, blendGain = 0.75, 0.02, 0.3
	// A path that a part has left is pruned from its best flow when it has less than
	// pruneShare of the gap, or mostPruned, of the part.
	pruneShare, mostPruned = 0.3, 0.01
	// That is tried once in so many rounds.
	pruneInterval = 10
)
