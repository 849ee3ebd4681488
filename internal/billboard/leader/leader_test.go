package leader

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// A fixture is an Env without faults. Package sim has those.
type fixture struct {
	*Leader
	state *ledger.Ledger
	now   time.Time
	due   []func()
	told  []wire.Message
	// broadcast is the latest, and asked has what each adder was last asked for.
	broadcast wire.Message
	asked     map[string]*wire.AskSum
}

func (d *fixture) Limits() Limits                   { return Limits{Room: 1 << 40} }
func (d *fixture) Broadcast(m wire.Message)         { d.broadcast = m }
func (d *fixture) Ask(adder string, m *wire.AskSum) { d.asked[adder] = m }
func (d *fixture) Publish(*wire.Event)              {}
func (d *fixture) Log(string, ...any)               {}
func (d *fixture) Tell(_ wire.Key, m wire.Message)  { d.told = append(d.told, m) }
func (d *fixture) Reply(_ uint64, r *wire.Reply)    { d.told = append(d.told, r) }
func (d *fixture) Go(work func() func(t time.Time)) { d.due = append(d.due, func() { work()(d.now) }) }

func (d *fixture) Propose(entry wire.Message, applied func(time.Time)) {
	d.due = append(d.due, func() {
		d.state.Apply(d.state.Applied+1, entry)
		applied(d.now)
	})
}

// drain does all that is due, and returns what was sent to single processes.
func (d *fixture) drain() []wire.Message {
	for ; len(d.due) > 0; d.due = d.due[1:] {
		d.due[0]()
	}
	told := d.told
	d.told = nil
	return told
}

func (d *fixture) from(agent byte, m wire.Message) []wire.Message {
	d.FromAgent(d.now, &wire.FromAgent{Key: wire.Key{agent}, Message: m})
	return d.drain()
}

func newEmptyFixture(config Config) *fixture {
	state, _ := ledger.Open(ledger.Memory{})
	d := &fixture{state: state, now: time.Unix(1e9, 0), asked: map[string]*wire.AskSum{}}
	d.Leader = New(d.now, config, d, state)
	return d
}

// newFixture has a run whose two shards belong to the processes 1 and 2. 3 is idle.
func newFixture(t testing.TB) (*fixture, *ledger.Run) {
	d := newEmptyFixture(Config{})
	for agent := byte(1); agent <= 3; agent++ {
		d.from(agent, &wire.Hello{Name: fmt.Sprint("a", agent), Cores: 1, Methods: stage.Methods()})
	}
	return d, d.submit(t, algorithms.DefaultBillboard, 2)
}

func (d *fixture) submit(t testing.TB, algorithm string, shards int) *ledger.Run {
	s, err := stage.Submit("r", testnet.Example(t), nil, nil, wire.Spec{Shards: shards, Options: algorithms.Options{Algorithm: algorithm}})
	if err != nil {
		t.Fatal(err)
	}
	d.FromClient(d.now, &wire.Request{Message: s.Create})
	d.drain()
	return d.state.Run("r")
}

func read(at wire.Extent) *wire.Read {
	return &wire.Read{Blob: at.Blob, Offset: at.Offset, Size: at.Size}
}

func TestAnAgentReachesOnlyItsOwnShards(t *testing.T) {
	d, run := newFixture(t)
	input, applied := run.Stage.Input, d.state.Applied
	for _, part := range []int{0, 1} {
		if told := d.from(1, read(input.Extent(part))); len(told) != 1 || wire.PartOf(told[0].(*wire.Data).Bytes) != input.Parts[part] {
			t.Errorf("an owner cannot read part %d", part)
		}
	}
	overlong := read(input.Extent(1))
	overlong.Size++
	blob := func(kind wire.BlobKind, shard int) wire.BlobID {
		return wire.BlobID{Place: run.Place(), Kind: kind, Shard: shard, Nonce: 1, Part: wire.PartOf([]byte{1})}
	}
	for agent, messages := range map[byte][]wire.Message{
		1: {
			read(input.Extent(2)), overlong, read(blob(wire.Checkpoint, 1).Whole()), read(blob(wire.Routes, 1).Whole()),
			&wire.Put{Blob: blob(wire.Checkpoint, 1), Data: []byte{1}}, &wire.Put{Blob: blob(wire.Update, 0), Data: []byte{1}},
			&wire.Cancel{Run: "r"}, &wire.Delete{Run: "r"}, &wire.Round{Place: run.Place(), Epoch: run.Epoch}, &wire.AskRun{Run: "r"},
		},
		3: {&wire.AskSetup{Run: "r"}, read(input.Extent(0)), &wire.Fail{Run: "r"}},
		4: {&wire.AskSetup{Run: "r"}, &wire.Goodbye{}},
	} {
		for _, m := range messages {
			if told := d.from(agent, m); len(told) > 0 || d.state.Applied != applied {
				t.Fatalf("process %d got %v for %T%+v", agent, told, m, m)
			}
		}
	}
}

func TestALeaderWakesLessInLongRounds(t *testing.T) {
	d, run := newFixture(t)
	for gather, want := range map[float64]time.Duration{0: TickEvery, 0.125: time.Second / 32, 60: maxTick / 2} {
		if run.Last.Gather = gather; d.Tick(d.now) != want {
			t.Errorf("after a round of %v s it sleeps for %v", gather, d.Tick(d.now))
		}
	}
	if run.Spec.Interval = time.Millisecond; d.Tick(d.now) != TickEvery {
		t.Error("a paced round would end late")
	}
}

func TestAPostCountsOnceAndOnlyForTheNoticeThatIsOut(t *testing.T) {
	d, run := newFixture(t)
	one := wire.AppendSum(nil, []int64{1})
	post := func(turn, epoch int, sum []byte) *wire.Post {
		return &wire.Post{Place: wire.Place{Run: "r", Turn: turn}, Epoch: epoch, Sum: sum}
	}
	d.from(1, post(0, run.Epoch, one))
	d.from(1, post(0, run.Epoch, one))
	d.from(3, post(0, run.Epoch, one))
	d.from(2, post(1, run.Epoch, one))
	d.from(2, post(0, run.Epoch-1, one))
	d.from(2, post(0, run.Epoch, wire.AppendSum(nil, slices.Repeat([]int64{1}, run.Width+1))))
	if sum := d.runs["r"].gather.sum; run.Turn != 0 || sum[0] != 1 || sum[1] != 0 {
		t.Fatalf("turn %d, with the sum %v", run.Turn, sum[:2])
	}
	if d.from(2, post(0, run.Epoch, one)); run.Turn != 1 {
		t.Error("the last post did not end the round")
	}
}

func TestANoticeIsRepeatedOnlyWhenPostsAreLaterThanUsual(t *testing.T) {
	d, run := newFixture(t)
	const usual = 400 * time.Millisecond
	repeats := func(wait time.Duration) (n int) {
		for range wait / TickEvery {
			d.now = d.now.Add(TickEvery)
			d.Tick(d.now)
			n += len(d.drain())
		}
		return n
	}
	if repeats(usual) == 0 {
		t.Error("the first notice was not repeated")
	}
	for agent := byte(1); agent <= 2; agent++ {
		d.from(agent, &wire.Post{Place: run.Place(), Epoch: run.Epoch, Sum: wire.AppendSum(nil, []int64{1})})
	}
	if early, late := repeats(usual), repeats(2*usual); early != 0 || late != 2 {
		t.Errorf("%d repeats in the time of the last round, and %d to the two owners afterwards", early, late)
	}
}

func TestOnlySilenceThatTheLeaderWitnessedCostsShards(t *testing.T) {
	d, run := newFixture(t)
	d.now = d.now.Add(time.Hour)
	if d.Tick(d.now); len(d.Agents()) != 3 {
		t.Fatal("a pause of the leader counted against its agents")
	}
	for range DefaultAgentTimeout / TickEvery {
		d.now = d.now.Add(TickEvery)
		d.Tick(d.now)
		d.from(1, &wire.Hello{})
		d.from(3, &wire.Hello{})
	}
	if run.Epoch != 2 || run.Owners[0].Name != "a1" || run.Owners[1].Name != "a3" {
		t.Errorf("epoch %d has the owners %v", run.Epoch, run.Owners)
	}
}

func TestShardsAreSpreadByCoresWithTheFewestMoves(t *testing.T) {
	c := members{byID: map[wire.AgentID]*member{}}
	owners := make([]wire.Owner, 12)
	for i, step := range []struct {
		cores int
		want  string
		moves int
	}{{1, "[12]", 12}, {1, "[6 6]", 6}, {4, "[2 2 8]", 8}, {1, "[2 2 7 1]", 1}} {
		c.join(wire.Key{byte(i)}, &wire.Hello{Cores: step.cores}, 0)
		next, counts, moves := c.assign(owners, true, nil), make([]int, i+1), 0
		for s, owner := range next {
			counts[slices.Index(c.list, c.byID[owner.ID])]++
			if owner != owners[s] {
				moves++
			}
		}
		if owners = next; fmt.Sprint(counts) != step.want || moves != step.moves || !slices.Equal(c.assign(owners, true, nil), owners) {
			t.Errorf("%v after %d moves, want %s after %d and then no more", counts, moves, step.want, step.moves)
		}
	}
}

// FuzzLeader sends whatever decodes, from an owner, an adder and a client. The leader
// must live, and the ledger must stay fit to store.
func FuzzLeader(f *testing.F) {
	_, run := newFixture(f)
	blob := wire.BlobID{Place: run.Place(), Kind: wire.Update, Nonce: 1, Part: wire.PartOf([]byte{0})}
	for _, m := range []wire.Message{
		&wire.Post{Place: run.Place(), Epoch: 1, Sum: []byte{0, 1, 2}}, read(run.Stage.Input.Extent(1)), &wire.Put{Blob: blob, Data: []byte{0}},
		&wire.Sum{Place: run.Place(), Epoch: 1, Terms: []wire.Term{{Owner: wire.Key{1}.ID()}}, Sum: []byte{0, 1, 2}}, &wire.Offer{Adder: "b2"},
		&wire.AskReplay{Place: run.Place()}, &wire.AskHistory{Run: "r"}, &wire.AskFrame{Run: "r"}, &wire.Resume{Run: "r"},
		&wire.Create{Run: "s", Stage: wire.Stage{Input: wire.Blob{ID: wire.BlobID{Place: wire.Place{Run: "s"}, Kind: wire.Input, Part: blob.Part}, Parts: []wire.Part{blob.Part}}}, Chunk: []byte{0}},
	} {
		data := wire.Encode(m)
		f.Add(data[:len(data)-4])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		m, err := wire.Decode(binary.LittleEndian.AppendUint32(slices.Clone(body), wire.Checksum(0, body)))
		if err != nil {
			return
		}
		d, _ := newFixture(t)
		d.from(1, m)
		d.from(2, m)
		d.FromAdder(d.now, m)
		d.FromClient(d.now, &wire.Request{Message: m})
		d.FromClient(d.now, &wire.Request{Message: &wire.AskRuns{}})
		d.drain()
		for _, run := range d.state.Runs() {
			if err := wire.Unmarshal(wire.Marshal(run), new(ledger.Run)); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestACancelledRunWaitsForProcessesThatReconnect(t *testing.T) {
	d, run := newFixture(t)
	d.FromClient(d.now, &wire.Request{Message: &wire.Cancel{Run: run.ID}})
	wait := func(duration time.Duration) {
		for range duration / TickEvery {
			d.now = d.now.Add(TickEvery)
			d.Tick(d.now)
			d.drain()
		}
	}
	if wait(3 * DefaultAgentTimeout); len(d.Agents()) > 0 || run.Error != "" {
		t.Fatalf("with %d processes, the run has the error %q", len(d.Agents()), run.Error)
	}
	if wait(reconnectTime); run.Error == "" {
		t.Error("the run waits for ever")
	}
}
