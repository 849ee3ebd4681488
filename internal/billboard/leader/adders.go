package leader

import (
	"math"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// With many owners, followers add up the posts and the leader receives their sums.
// A repeated notice is answered directly, so an adder that fails costs a repeat or two.

// An adder is a follower that has offered to add posts.
type adder struct {
	name string
	// offered is Leader.uptime at its last offer. It is left out until Leader.uptime = back.
	offered, back time.Duration
	// penalty is how long it was last left out, in multiples of the delay that it caused,
	// and asked counts the sums that it was asked for since.
	penalty, asked int
	// missed is the index of the last notice on which it did not deliver a post, or 0 if it
	// has delivered all on a later one.
	missed uint64
}

const (
	// offerLasts allows for two lost offers.
	offerLasts = 3 * wire.OfferEvery
	// An adder that fails is left out for firstPenalty times the delay that it caused.
	// That doubles up to lastPenalty, unless it was asked for forgivenAfter sums between.
	firstPenalty, lastPenalty, forgivenAfter = 10, 640, 8
	maxAbsence                               = 10 * time.Minute
	// maxAdders is what Notice.AdderOf can number.
	maxAdders = math.MaxUint8
)

// FromAdder handles a message from the adder of a replica.
func (l *Leader) FromAdder(now time.Time, message wire.Message) {
	switch m := message.(type) {
	case *wire.Offer:
		if a := l.adder(m.Adder); a != nil {
			a.offered = l.uptime
		} else if m.Adder != l.config.Name && len(l.adders) < maxAdders {
			l.adders = append(l.adders, &adder{name: m.Adder, offered: l.uptime})
		}
	case *wire.Sum:
		if err := l.count(now, m); err != nil {
			l.env.Log("sum rejected", "run", m.Run, "error", err)
		}
	}
}

func (l *Leader) adder(name string) *adder {
	if i := slices.IndexFunc(l.adders, func(a *adder) bool { return a.name == name }); i >= 0 {
		return l.adders[i]
	}
	return nil
}

// workingAdders names the adders that have offered lately, and are not left out.
func (l *Leader) workingAdders() (names []string) {
	for _, a := range l.adders {
		if l.uptime-a.offered <= offerLasts && l.uptime >= a.back {
			names = append(names, a.name)
		}
	}
	return names
}

// askAdders names an adder for the owners in a notice that is not out yet, if they are
// many, and asks each adder for its sum.
func (l *Leader) askAdders(g *gather) {
	n := g.notice
	if n.Collect || len(g.missing) <= l.config.FewProcesses || !l.members.scalable() {
		return
	}
	if n.Adders = l.workingAdders(); n.Adders == nil {
		return
	}
	n.AdderOf = make([]byte, len(n.Owners))
	groups := make([][]wire.AgentID, 1+len(n.Adders))
	chosen := make(map[wire.AgentID]byte, len(g.missing))
	for s, owner := range n.Owners {
		number, known := chosen[owner]
		if !known {
			number = l.chooseAdder(owner, n.Adders)
			chosen[owner], groups[number] = number, append(groups[number], owner)
		}
		n.AdderOf[s] = number
	}
	for i, name := range n.Adders {
		if owners := groups[1+i]; owners != nil {
			l.adder(name).asked++
			// What has come is sent in time, so that only the late owners get a repeat.
			l.env.Ask(name, &wire.AskSum{Place: n.Place, Epoch: n.Epoch, Width: len(g.sum), Owners: owners, Wait: g.pause * 3 / 4})
		}
	}
}

// chooseAdder returns an owner's entry in Notice.AdderOf. Its post is added where it
// enters the cluster if that can be, since passing it on costs as much as adding it.
func (l *Leader) chooseAdder(owner wire.AgentID, adders []string) byte {
	m := l.members.byID[owner]
	if m == nil || m.server == l.config.Name {
		return 0
	}
	if i := slices.Index(adders, m.server); i >= 0 {
		return byte(1 + i)
	}
	return byte(1 + uint64(owner>>1)%uint64(len(adders))) // the lowest bit is always set
}

// acquit forgets the misses of the adders that have delivered all of a gather.
func (l *Leader) acquit(g *gather) {
	for _, name := range g.notice.Adders {
		if a := l.adder(name); a.missed != g.notice.Index {
			a.missed = 0
		}
	}
}

// leaveOut stops using an owner's adder for a while, if it has not delivered a post in
// two rounds running. In one slow round a repeat may overtake a post that is on its way.
func (l *Leader) leaveOut(g *gather, owner wire.AgentID) {
	a := l.adder(g.notice.AdderFor(owner))
	if a == nil || l.uptime < a.back {
		return
	}
	first := a.missed == 0 || a.missed == g.notice.Index
	if a.missed = g.notice.Index; first {
		return
	}
	if a.asked >= forgivenAfter {
		a.penalty = 0
	}
	a.penalty, a.asked = min(max(2*a.penalty, firstPenalty), lastPenalty), 0
	absence := min(time.Duration(a.penalty)*(l.uptime-g.announced), maxAbsence)
	a.back = l.uptime + absence
	l.env.Log("a follower did not deliver posts, and adds none for a while", "replica", a.name, "for", absence)
}
