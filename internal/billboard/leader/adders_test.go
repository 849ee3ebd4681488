package leader

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

func helloAt(agent byte, server string) *wire.Hello {
	return &wire.Hello{Name: fmt.Sprint("a", agent), Cores: 1, Methods: stage.Methods(), Level: wire.Scalable, Server: server}
}

// newManyFixture is led by b1, with the adders b2 and b3. Its run has a shard for each
// of the processes 1, 2 and so on, which are on these servers and count as many.
func newManyFixture(t *testing.T, servers ...string) (*fixture, *ledger.Run) {
	d := newEmptyFixture(Config{Name: "b1", FewProcesses: 1})
	d.offer("b1", "b2", "b3")
	for i, server := range servers {
		d.from(byte(1+i), helloAt(byte(1+i), server))
	}
	return d, d.submit(t, "dgd", len(servers))
}

func (d *fixture) offer(adders ...string) {
	for _, name := range adders {
		d.FromAdder(d.now, &wire.Offer{Adder: name})
	}
}

// pass lets time go by, in which some adders offer and no process falls silent.
func (d *fixture) pass(duration time.Duration, adders ...string) (told []wire.Message) {
	for range duration / TickEvery {
		d.now = d.now.Add(TickEvery)
		d.Tick(d.now)
		d.offer(adders...)
		for _, m := range d.members.list {
			m.heard = d.uptime
		}
		told = append(told, d.drain()...)
	}
	return told
}

// postValue is so large that no round proves its gap.
const postValue = 1 << 58

func posts(run *ledger.Run, n int) []byte {
	return wire.AppendSum(nil, slices.Repeat([]int64{int64(n) * postValue}, run.Width))
}

func (d *fixture) sum(run *ledger.Run, agents ...byte) {
	m := &wire.Sum{Place: run.Place(), Epoch: run.Epoch, Sum: posts(run, len(agents))}
	for _, agent := range agents {
		m.Terms = append(m.Terms, wire.Term{Owner: wire.Key{agent}.ID(), Compute: time.Duration(agent) * time.Millisecond, Bytes: 3})
	}
	d.FromAdder(d.now, m)
	d.drain()
}

func (d *fixture) adderOf(agent byte) string {
	return d.runs["r"].gather.notice.AdderFor(wire.Key{agent}.ID())
}

func TestAPostIsAddedWhereItEntersTheCluster(t *testing.T) {
	d, _ := newManyFixture(t, "b1", "b2", "b3", "external")
	got := []string{d.adderOf(1), d.adderOf(2), d.adderOf(3)}
	if !slices.Equal(got, []string{"", "b2", "b3"}) || d.adderOf(4) == "" {
		t.Fatalf("the adders are %q and %q", got, d.adderOf(4))
	}
	for agent := byte(2); agent <= 4; agent++ {
		if !slices.Contains(d.asked[d.adderOf(agent)].Owners, wire.Key{agent}.ID()) {
			t.Errorf("the adder of process %d was not asked for its post", agent)
		}
	}
	if n := len(d.asked["b2"].Owners) + len(d.asked["b3"].Owners); n != 3 || len(d.asked) != 2 {
		t.Errorf("%d adders were asked for %d posts", len(d.asked), n)
	}
}

func TestASumCountsOnlyIfNoneOfItsPostsHas(t *testing.T) {
	d, run := newManyFixture(t, "b2", "b2", "b2", "b2")
	d.from(1, &wire.Post{Place: run.Place(), Epoch: run.Epoch, Sum: posts(run, 1)})
	d.sum(run, 2, 1)
	d.sum(run, 2, 5)
	d.sum(run, 3, 4)
	d.sum(run, 3, 4)
	if g := d.runs["r"].gather; g.sum[0] != 3*postValue || len(g.missing) != 1 {
		t.Fatalf("the sum is %d, with %d posts missing", g.sum[0], len(g.missing))
	}
	if d.sum(run, 2); run.Turn != 1 || run.Last.Slowest != "a4" || run.Last.PostBytes != len(posts(run, 1))+3*3 {
		t.Errorf("turn %d follows %+v", run.Turn, run.Last)
	}
}

// miss plays a round in which the post of process 1 comes only upon a repeat.
func (d *fixture) miss(t *testing.T, run *ledger.Run) {
	d.sum(run, 2)
	var told []wire.Message
	for len(told) == 0 {
		told = d.pass(TickEvery, "b2", "b3")
	}
	if len(told) != 1 || !told[0].(*wire.Notice).Repeat {
		t.Fatalf("the silent owner was told %+v", told)
	}
	d.from(1, &wire.Post{Place: run.Place(), Epoch: run.Epoch, Again: true})
}

func TestAnAdderIsForgivenOneSlowRoundAtATime(t *testing.T) {
	d, run := newManyFixture(t, "b2", "b3")
	for range 3 {
		if d.miss(t, run); d.adderOf(1) != "b2" {
			t.Fatalf("the post goes to %q next", d.adderOf(1))
		}
		d.sum(run, 1, 2)
	}
}

func TestAnAdderThatFailsIsLeftOutForEverLonger(t *testing.T) {
	d, run := newManyFixture(t, "b2", "b3")
	// A repeat comes after twice the time of the round before.
	for _, absence := range []time.Duration{firstPenalty * 2 * firstRepeat, 2 * firstPenalty * 2 * firstRepeat} {
		d.miss(t, run)
		d.miss(t, run)
		if d.adderOf(1) != "b3" {
			t.Fatalf("the post goes to %q next", d.adderOf(1))
		}
		if d.pass(absence-TickEvery, "b2", "b3"); len(d.workingAdders()) != 1 {
			t.Fatalf("it is back before %v", absence)
		}
		d.pass(TickEvery, "b2", "b3")
		d.sum(run, 1, 2)
		if d.sum(run, 1, 2); d.adderOf(1) != "b2" {
			t.Fatalf("it is not back after %v", absence)
		}
	}
}

func TestAnAdderIsUsedWhileItOffersThoughItsOwnerIsLate(t *testing.T) {
	d, run := newManyFixture(t, "b2", "b3")
	d.pass(2*offerLasts, "b2")
	d.from(1, &wire.Post{Place: run.Place(), Epoch: run.Epoch})
	if d.sum(run, 2); d.adderOf(1) != "b2" || d.adderOf(2) != "b2" {
		t.Errorf("the adders are %q and %q", d.adderOf(1), d.adderOf(2))
	}
}

func TestAnOlderProcessGetsOnlyWhatVersionOneHolds(t *testing.T) {
	d, run := newManyFixture(t, "b2", "b3")
	d.sum(run, 1, 2)
	if d.sum(run, 1, 2); !isDelta(d.broadcast) {
		t.Fatalf("processes of this build got a %T", d.broadcast)
	}
	told := d.from(3, &wire.Hello{Name: "old", Cores: 1})
	d.sum(run, 1, 2)
	told = append(told, d.broadcast)
	for _, m := range append(told, d.pass(firstRepeat, "b2", "b3")...) {
		if wire.Encode(m)[0] != 1 {
			t.Errorf("%.200s", fmt.Sprintf("%T%+v", m, m))
		}
	}
}

func isDelta(m wire.Message) bool {
	_, ok := m.(*wire.Delta)
	return ok
}

func TestManyProcessesAreAskedToSpareTheLeader(t *testing.T) {
	for _, c := range []struct {
		name      string
		processes byte
		timeout   time.Duration
		server    string
		adders    []string
		pause     time.Duration
		move      bool
	}{
		{"few", DefaultFewProcesses, 0, "b1", []string{"b2", "b3"}, 0, false},
		{"many", 16, 0, "b1", []string{"b2", "b3"}, 2 * wire.Heartbeat, true},
		{"on a follower", 200, 0, "b2", []string{"b2", "b3"}, maxHelloPause, false},
		{"a follower is silent", 200, time.Second, "b1", []string{"b2"}, time.Second / 4, false},
		{"no follower", 200, time.Second / 2, "b1", nil, 0, false},
	} {
		d := newEmptyFixture(Config{Name: "b1", AgentTimeout: c.timeout})
		d.limits.Followers = 2 * min(len(c.adders), 1)
		d.offer(c.adders...)
		var welcome *wire.Welcome
		for agent := range c.processes {
			welcome = d.from(agent, helloAt(agent, c.server))[0].(*wire.Welcome)
		}
		if welcome.Pause != c.pause || welcome.Move != c.move {
			t.Errorf("%s: %+v", c.name, welcome)
		}
	}
}
