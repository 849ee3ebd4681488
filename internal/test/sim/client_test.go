package sim

import (
	"context"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// A client submits one run, may change or stop it, and remembers what it was told.
type client struct {
	w         *world
	number    uint64
	id        string
	in        *network.Instance
	opts      algorithms.Options
	warmStart bool
	// changes has the series and the live updates, by label.
	changes map[string]change.Change
	series  int
	rounds  map[int]record.Round

	serial, seen uint64
	waiting      func(wire.Message)
	done         bool
}

// call repeats a request until it is answered.
func (c *client) call(m wire.Message, then func(wire.Message)) {
	c.serial++
	c.waiting = then
	request := &wire.Request{Client: c.number, Serial: c.serial, Seen: c.seen, Message: m}
	var send func()
	send = func() {
		if c.serial == request.Serial && c.waiting != nil {
			c.w.toLeaders(request)
			c.w.after(200*time.Millisecond, send)
		}
	}
	send()
}

func (c *client) receive(reply *wire.Reply) {
	c.seen = max(c.seen, reply.Index)
	if then := c.waiting; reply.Serial == c.serial && then != nil && !strings.Contains(reply.Error, "disks are full") {
		if c.waiting = nil; reply.Error != "" {
			c.w.t.Fatalf("run %s: %s", c.id, reply.Error)
		}
		then(reply.Message)
	}
}

func (c *client) upload(id wire.BlobID, data []byte, have int, then func()) {
	if have >= len(data) {
		then()
		return
	}
	c.call(id.Chunk(data, have), func(m wire.Message) { c.upload(id, data, m.(*wire.Stored).Have, then) })
}

// announced fails if a round was ever announced otherwise.
func (c *client) announced(run record.Run) {
	if run.ID != c.id || run.Last.Board == 0 {
		return
	}
	// A step without demands clears the figures of the last round.
	if before, ok := c.rounds[run.Last.Board]; !ok && run.Last.Congestion > 0 {
		c.rounds[run.Last.Board] = run.Last
	} else if ok && before != run.Last && run.Last.Congestion > 0 {
		c.w.t.Fatalf("a round changed from %+v to %+v", before, run.Last)
	}
}

// enlarge adds so many demands that inputs, checkpoints and routes take several chunks.
func enlarge(rng *rand.Rand, in *network.Instance) {
	for few := len(in.Demands); len(in.Demands) < 80_000; {
		d := in.Demands[rng.IntN(few)]
		d.Amount *= 1 + rng.Float64()
		in.Demands = append(in.Demands, d)
	}
}

// randomChange may well be invalid.
func (c *client) randomChange() change.Change {
	rng, in := c.w.rng, c.in
	name := func(v int) string { return in.Nodes[v].ID }
	link, demand := in.Links[rng.IntN(len(in.Links))], in.Demands[rng.IntN(len(in.Demands))]
	next := change.Change{Label: strconv.Itoa(len(c.changes))}
	switch rng.IntN(5) {
	case 0:
		next.Links = []change.Link{{From: name(link.From), To: name(link.To), Action: change.Fail}}
	case 1:
		next.Links = []change.Link{{From: name(link.From), To: name(link.To), Action: change.Resize, Capacity: 1 + 9*rng.Float64()}}
	case 2:
		next.Demands = []change.Demand{{From: name(demand.From), To: name(demand.To)}}
	default:
		next.Demands = []change.Demand{{From: name(rng.IntN(len(in.Nodes))), To: name(demand.To), Amount: 1 + 9*rng.Float64()}}
	}
	c.changes[next.Label] = next
	return next
}

func (w *world) startClient(large bool) {
	rng := w.rng
	c := &client{w: w, number: uint64(len(w.clients)), changes: map[string]change.Change{}, rounds: map[int]record.Round{}}
	w.clients = append(w.clients, c)
	c.id, c.in = fmt.Sprint("run", c.number), testnet.Random(rng.Uint64N(1000))
	methods := slices.DeleteFunc(algorithms.List(), func(a algorithms.Info) bool { return !a.Billboard })
	method := methods[rng.IntN(len(methods))]
	c.opts, c.warmStart = algorithms.Options{Algorithm: method.Name, Gap: 1e-9, MaxRounds: 5 + rng.IntN(40)}, method.WarmStart
	spec := wire.Spec{Shards: rng.IntN(6), Resumable: true}
	if large {
		enlarge(rng, c.in)
		c.opts.Algorithm, c.opts.MaxRounds, c.warmStart, spec.Shards = algorithms.DefaultBillboard, 6, true, 2
	}
	if c.opts.Algorithm == algorithms.DefaultBillboard && !large && w.chance(0.5) || method.WarmStart && !large && w.chance(0.2) {
		c.drawProblem()
	}
	var series []change.Change
	for net, n := (change.Network{Instance: c.in}), rng.IntN(4); n > 1; n-- {
		next := c.randomChange()
		if after, err := net.Apply(next); err == nil {
			net, series = after, append(series, next)
		}
	}
	spec.Options, c.series = c.opts, len(series)
	s, err := stage.Submit(c.id, c.in, nil, series, spec)
	if err != nil {
		w.t.Fatal(err)
	}
	c.call(s.Create, func(m wire.Message) {
		c.upload(s.Create.Stage.Input.ID, s.Input, m.(*wire.Stored).Have, func() {
			c.upload(s.Create.Spec.Series.ID, s.Series, 0, c.steer)
		})
	})
}

// drawProblem picks any objective, and perhaps priorities and a limit on hops. That
// allows every simple path, so that no change is refused for it.
func (c *client) drawProblem() {
	rng, all := c.w.rng, option.Objectives()
	info := all[rng.IntN(len(all))]
	c.opts = algorithms.Options{Algorithm: algorithms.DefaultBillboard, Objective: info.Name, Gap: 0.01, MaxRounds: 5 + rng.IntN(80)}
	if info.Name == option.Congestion || c.w.chance(0.3) {
		c.opts.MaxHops = len(c.in.Nodes) - 1
	}
	testnet.Attribute(c.in, rng)
	if info.Elastic && info.Name != option.MaxFlowUncapped && c.w.chance(0.5) {
		for i := range c.in.Demands {
			c.in.DemandAttrs.Priority = append(c.in.DemandAttrs.Priority, 1+(c.in.Demands[i].From+c.in.Demands[i].To)%2)
		}
	}
}

// steer now and then sends a live update, or stops the run for a while.
func (c *client) steer() {
	w := c.w
	later := func(do func()) { w.after(w.upTo(300*time.Millisecond), do) }
	switch w.rng.IntN(6) {
	case 0, 1:
		data := stage.PackChange(c.randomChange())
		id := wire.BlobID{Place: wire.Place{Run: c.id}, Kind: wire.Update, Nonce: w.rng.Uint64() | 1, Part: wire.PartOf(data)}
		later(func() { c.upload(id, data, 0, c.steer) })
	case 2:
		later(func() {
			c.call(&wire.Cancel{Run: c.id}, func(wire.Message) {
				later(func() { c.call(&wire.Resume{Run: c.id}, func(wire.Message) { c.steer() }) })
			})
		})
	default:
		c.done = true
	}
}

// check solves the run's steps in one process, and compares all that the run has
// announced and kept.
func (c *client) check(state *ledger.Ledger) {
	t, run := c.w.t, state.Run(c.id)
	history := state.History(run, 0, 0)
	for board, round := range c.rounds {
		if board > len(history.Rounds) || history.Rounds[board-1] != round {
			t.Fatalf("the announced round %+v is lost", round)
		}
	}
	if run.Error != "" || run.Played != c.series {
		t.Fatalf("run %s played %d of %d changes: %s", c.id, run.Played, c.series, run.Error)
	}
	net, rounds, base := change.Network{Instance: c.in}, history.Rounds, 0
	var want *network.Result
	for _, step := range history.Steps {
		opts := c.opts
		if step.Step > 0 {
			net = c.replay(net, step)
		}
		if c.warmStart {
			opts.Start = want
		}
		if step.Status == network.Interrupted {
			c.w.faults["update in mid-step"]++
			opts.MaxRounds = step.Rounds
		}
		opts.Progress = func(s network.Sample) {
			if len(rounds) == 0 || rounds[0].Round != base+s.Round || rounds[0].Congestion != s.Congestion || rounds[0].Sample().Gap() != s.Gap() || rounds[0].LowerBound != s.LowerBound {
				t.Fatalf("step %d of %s: want %+v, have %+v", step.Step, opts.Algorithm, s, rounds[:min(1, len(rounds))])
			}
			rounds = rounds[1:]
		}
		var err error
		if want, err = algorithms.Solve(context.Background(), net.Instance, opts); err != nil {
			t.Fatal(err)
		}
		base += want.Rounds
	}
	if got := c.result(state, run); len(rounds) > 0 || !reflect.DeepEqual(got.Links, want.Links) || !reflect.DeepEqual(got.Demands, want.Demands) || got.LowerBound != want.LowerBound || !reflect.DeepEqual(got.Extra, want.Extra) {
		t.Fatalf("%s: the result differs from that of one process, with %d rounds left over", c.opts.Algorithm, len(rounds))
	}
}

// replay applies the change that made a step, which no other step may have used.
func (c *client) replay(net change.Network, step record.Step) change.Network {
	net, err := net.Apply(c.changes[step.Change])
	if err != nil {
		c.w.t.Fatalf("step %d: %v", step.Step, err)
	}
	delete(c.changes, step.Change)
	return net
}

func (c *client) result(state *ledger.Ledger, run *ledger.Run) *network.Result {
	solved := run.Solved
	packed := stage.Packed{
		Stage: solved.Stage, Input: state.Read(solved.Stage.Input.ID, 0, solved.Stage.Input.ID.Size), Routes: [][]byte{},
		Prices: state.Prices(c.id, solved.Stage.Number), Bound: solved.Step.LowerBound,
	}
	for _, id := range solved.Routes {
		packed.Routes = append(packed.Routes, state.Read(id, 0, id.Size))
	}
	unpacked, err := packed.Unpack()
	if err != nil {
		c.w.t.Fatal(err)
	}
	result, err := unpacked.Result(run.Spec.Options, solved.Step.Status)
	if err != nil {
		c.w.t.Fatal(err)
	}
	return result
}
