package leader

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// A gather is the collection of posts on one notice.
type gather struct {
	notice *wire.Notice
	// began is when this board was first announced, and announced is Leader.uptime
	// when it was in this epoch.
	began     time.Time
	announced time.Duration
	// The notice is repeated at Leader.uptime = repeat, after this pause.
	repeat, pause time.Duration
	// checked is members.version when the owners were last found alive.
	checked int
	// repeated has Leader.uptime at the last repeat of a large notice to an owner.
	repeated map[wire.AgentID]time.Duration

	// missing has the owners that have not posted, and compute the times of the others.
	missing map[wire.AgentID]bool
	compute map[wire.AgentID]time.Duration
	sum     []int64
	record  record.Round
}

func (g *gather) complete() bool { return len(g.missing) == 0 }

const firstRepeat, lastRepeat = 100 * time.Millisecond, time.Second

// repeatAfter returns how long owners may be silent on a new notice. It follows the
// last round, since repeats to processes that are only busy would slow them further.
// Waiting counts up to lastRepeat only, or one lost post would make the next dearer.
func repeatAfter(last record.Round) time.Duration {
	seconds := min(2*last.Gather, 2*last.Compute+lastRepeat.Seconds())
	return max(firstRepeat, time.Duration(min(seconds, time.Minute.Seconds())*float64(time.Second)))
}

// announce broadcasts a new notice, and repeats it to owners that keep silent.
func (l *Leader) announce(now time.Time, run *ledger.Run, rs *runState) {
	g := &rs.gather
	if g.notice != nil && g.notice.Place == run.Place() && g.notice.Epoch == run.Epoch {
		if l.uptime >= g.repeat {
			l.remind(run, g)
		}
		return
	}
	if g.notice == nil || g.notice.Place != run.Place() {
		g.began, rs.crashes = now, nil
	}
	notice := &wire.Notice{
		Place: run.Place(), Index: run.Index, Epoch: run.Epoch, Owners: make([]wire.AgentID, len(run.Owners)),
		Collect: run.Phase == ledger.Collecting, CheckpointTurn: run.CheckpointTurn, Numbers: run.Board.Notice,
		Revision: run.Revision, Restarts: run.Restarts,
	}
	missing := map[wire.AgentID]bool{}
	for s, owner := range run.Owners {
		notice.Owners[s], missing[owner.ID] = owner.ID, true
	}
	sum := slices.Grow(g.sum[:0], run.Width)[:run.Width]
	clear(sum)
	last, pause := g.notice, repeatAfter(run.Last)
	*g = gather{notice: notice, began: g.began, announced: l.uptime, repeat: l.uptime + pause, pause: pause, checked: -1, missing: missing, sum: sum}
	g.compute = make(map[wire.AgentID]time.Duration, len(missing))
	l.askAdders(g)
	l.broadcast(notice, last)
}

// broadcast sends a notice, as a delta if it can. Every owner has the last notice of
// the same epoch, since it has posted on it.
func (l *Leader) broadcast(notice, last *wire.Notice) {
	if l.members.scalable() {
		if delta := notice.DeltaFrom(last); delta != nil {
			l.env.Broadcast(delta)
			return
		}
	}
	l.env.Broadcast(notice)
}

// scalable reports whether every process has said that it is [wire.Scalable]. A
// broadcast reaches also those that own nothing.
func (c *members) scalable() bool {
	return !slices.ContainsFunc(c.list, func(m *member) bool { return !m.present() || m.hello.Level < wire.Scalable })
}

func (l *Leader) remind(run *ledger.Run, g *gather) {
	g.pause = min(2*g.pause, lastRepeat)
	g.repeat = l.uptime + g.pause
	if run.Phase == ledger.Collecting {
		clear(g.missing)
		for s, owner := range run.Owners {
			if run.Routes[s].Size == 0 {
				g.missing[owner.ID] = true
			}
		}
	}
	repeat := *g.notice
	repeat.Repeat = repeat.Adders != nil
	for _, m := range l.members.list {
		if m.present() && g.missing[m.id] && l.mayRepeat(g, m) {
			l.env.Tell(m.key, &repeat)
		}
	}
}

// gathering returns the gather that waits for posts on a place and epoch, or nil.
func (l *Leader) gathering(at wire.Place, epoch int) *gather {
	if rs := l.runs[at.Run]; rs != nil {
		if n := rs.gather.notice; n != nil && !n.Collect && n.Place == at && n.Epoch == epoch {
			return &rs.gather
		}
	}
	return nil
}

// post counts a post as a sum of one.
func (l *Leader) post(now time.Time, from *member, m *wire.Post) {
	if g := l.gathering(m.Place, m.Epoch); g != nil && m.Again && g.missing[from.id] {
		l.leaveOut(g, from.id)
	}
	terms := []wire.Term{{Owner: from.id, Compute: m.Compute, Bytes: len(m.Sum)}}
	if err := l.count(now, &wire.Sum{Place: m.Place, Epoch: m.Epoch, Terms: terms, Sum: m.Sum}); err != nil {
		l.env.Log("post rejected", "run", m.Run, "agent", from.name, "error", err)
	}
}

// count adds a sum if it is for the notice that is out, and none of its posts has been
// counted. A sum cannot be taken apart, so the others then wait for a repeat.
func (l *Leader) count(now time.Time, m *wire.Sum) error {
	g := l.gathering(m.Place, m.Epoch)
	if g == nil || len(m.Terms) == 0 || slices.ContainsFunc(m.Terms, func(t wire.Term) bool { return !g.missing[t.Owner] }) {
		return nil
	}
	if err := wire.AddSum(g.sum, m.Sum); err != nil {
		return err
	}
	for _, term := range m.Terms {
		delete(g.missing, term.Owner)
		g.compute[term.Owner] = max(term.Compute, 0)
		g.record.PostBytes += term.Bytes
		from := l.members.byID[term.Owner]
		if from == nil {
			continue // it has left since it posted
		}
		from.heard, from.compute = l.uptime, term.Compute
		if seconds := term.Compute.Seconds(); seconds >= g.record.Compute {
			g.record.Compute, g.record.Slowest = seconds, from.name
		}
	}
	if g.complete() {
		l.acquit(g)
		g.record.Gather = now.Sub(g.began).Seconds()
		l.advance(now, m.Run)
	}
	return nil
}

// decide runs the board's step beside the leader, and proposes its board.
func (l *Leader) decide(began time.Time, run *ledger.Run, rs *runState) {
	entry := &wire.Round{Place: run.Place(), Epoch: run.Epoch, Record: rs.gather.record}
	if entry.Record.Paced = run.Last.Paced; run.Spec.Interval.Seconds() > entry.Record.Gather {
		entry.Record.Paced += max(0, began.Sub(rs.gather.began).Seconds()-entry.Record.Gather)
	}
	entry.Record.NoticeBytes = 8 * len(run.Board.Notice)
	method, opts, board, sum := rs.setup.Method, run.Spec.Options, run.Board, rs.gather.sum
	// Nothing else moves the run meanwhile, so the sum stays as it is.
	rs.proposing = true
	l.env.Go(func() func(time.Time) {
		err := stage.Guard(func() error {
			entry.Board = *rounds.Advance(method, opts, board, sum)
			return nil
		})
		return func(now time.Time) {
			if err != nil {
				l.fail(run, rs, err)
				return
			}
			entry.Record.Decide = now.Sub(began).Seconds()
			l.proposeRound(now, run, rs, entry)
		}
	})
}

func (l *Leader) proposeRound(now time.Time, run *ledger.Run, rs *runState, entry *wire.Round) {
	r := &entry.Record
	r.Seconds, r.Leader, r.Commit = now.Sub(rs.origin).Seconds(), l.config.Name, rs.commit.Seconds()
	r.Failover, r.Reassigned = rs.failover, rs.reassigned
	rs.failover = false
	entry.Stamp = now
	entry.Close = len(run.Updates) > 0 && run.Updates[0].Nonce == rs.validated
	if entry.Checkpoint = l.checkpointDue(now, run, rs); entry.Checkpoint {
		rs.saved = now
	}
	entry.Owners = l.nextOwners(now, run, rs)
	rs.reassigned = entry.Owners != nil
	l.commit(entry, func(applied time.Time) { rs.proposing, rs.commit = false, applied.Sub(now) })
}

// Checkpoints bound a takeover's replay in boards, in bytes and in time. They are
// spread over some boards, since one costs about as much as a few steps.
const (
	checkpointBytes    = 32 << 20
	checkpointTime     = 30 * time.Second
	minCheckpointTurns = 16
)

func (l *Leader) checkpointDue(now time.Time, run *ledger.Run, rs *runState) bool {
	if run.Board == nil {
		return false
	}
	turns := run.Turn + 1 - run.CheckpointTurn
	return turns >= l.config.CheckpointTurns ||
		turns >= minCheckpointTurns && (turns*8*len(run.Board.Notice) >= checkpointBytes || now.Sub(rs.saved) >= checkpointTime)
}
