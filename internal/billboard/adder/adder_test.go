package adder

import (
	"reflect"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A fixture is an Env that keeps all that is sent.
type fixture struct {
	*Adder
	sent  []wire.Message
	leads bool
}

func (f *fixture) Send(m wire.Message)       { f.sent = append(f.sent, m) }
func (f *fixture) Forward(m *wire.FromAgent) { f.sent = append(f.sent, m) }
func (f *fixture) Following() bool           { return !f.leads }

func (f *fixture) expect(t *testing.T, want ...wire.Message) {
	t.Helper()
	if !reflect.DeepEqual(f.sent, want) {
		t.Fatalf("sent %+v, want %+v", f.sent, want)
	}
	f.sent = nil
}

var (
	start = time.Unix(1e9, 0)
	place = wire.Place{Run: "r", Turn: 7}
)

const wait = 75 * time.Millisecond

// newFixture has been asked for the posts of the processes 1 and 2.
func newFixture(t *testing.T) *fixture {
	f := &fixture{}
	f.Adder = New(f, "b2")
	f.Tick(start)
	f.expect(t, &wire.Offer{Adder: "b2"})
	f.Ask(start, &wire.AskSum{Place: place, Epoch: 1, Width: 2, Owners: []wire.AgentID{wire.Key{1}.ID(), wire.Key{2}.ID()}, Wait: wait})
	return f
}

func post(agent byte, at wire.Place, epoch int, numbers ...int64) *wire.FromAgent {
	return &wire.FromAgent{Key: wire.Key{agent}, Message: &wire.Post{Place: at, Epoch: epoch, Sum: wire.AppendSum(nil, numbers), Compute: time.Duration(agent)}}
}

// sum is that of posts with two small numbers each.
func sum(numbers []int64, agents ...byte) *wire.Sum {
	s := &wire.Sum{Place: place, Epoch: 1, Sum: wire.AppendSum(nil, numbers)}
	for _, agent := range agents {
		s.Terms = append(s.Terms, wire.Term{Owner: wire.Key{agent}.ID(), Compute: time.Duration(agent), Bytes: 4})
	}
	return s
}

func TestEachPostIsAddedOnceAndAnyOtherIsForwarded(t *testing.T) {
	f := newFixture(t)
	f.FromAgent(post(1, place, 1, 1, 2))
	f.FromAgent(post(1, place, 1, 1, 2))
	f.FromAgent(&wire.FromAgent{Key: wire.Key{2}, Message: &wire.Goodbye{}})
	f.expect(t)
	for _, other := range []*wire.FromAgent{
		post(3, place, 1, 1, 1), post(2, place, 2, 1, 1), post(2, place, 1, 1, 1, 1),
		post(2, wire.Place{Run: "r", Turn: 8}, 1, 1, 1), post(2, wire.Place{Run: "s", Turn: 7}, 1, 1, 1),
	} {
		f.FromAgent(other)
		f.expect(t, other)
	}
	f.FromAgent(post(2, place, 1, 10, -20))
	f.expect(t, sum([]int64{11, -18}, 1, 2))
	f.Tick(start.Add(wait))
	f.expect(t)
}

func TestALateOwnerDoesNotHoldBackTheOthers(t *testing.T) {
	f := newFixture(t)
	f.FromAgent(post(1, place, 1, 1, 2))
	if next := f.Tick(start); next != wait {
		t.Errorf("the next tick is due in %v", next)
	}
	f.expect(t)
	f.Tick(start.Add(wait))
	late := post(2, place, 1, 3, 4)
	f.FromAgent(late)
	f.expect(t, sum([]int64{1, 2}, 1), late)
}

func TestANewRequestEndsTheSumBeforeIt(t *testing.T) {
	f := newFixture(t)
	f.FromAgent(post(1, place, 1, 1, 2))
	f.Ask(start, &wire.AskSum{Place: place, Epoch: 2, Width: -1})
	f.expect(t, sum([]int64{1, 2}, 1))
}

func TestOnlyAFollowerOffers(t *testing.T) {
	f := newFixture(t)
	f.Tick(start.Add(wire.OfferEvery))
	f.expect(t, &wire.Offer{Adder: "b2"})
	f.leads = true
	f.Tick(start.Add(2 * wire.OfferEvery))
	f.expect(t)
}
