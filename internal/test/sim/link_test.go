package sim

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/generate"
)

// A link carries messages in order, at a fixed rate and with a queue of any length.
type link struct {
	bytesPerSecond, carried int
	// free is when the queue will be empty, and longest the most that a message has taken.
	free    time.Time
	longest time.Duration
}

// carry returns how long a message takes.
func (l *link) carry(now time.Time, bytes int) time.Duration {
	wait := max(l.free.Sub(now), 0) + time.Duration(bytes)*time.Second/time.Duration(l.bytesPerSecond)
	l.free, l.carried, l.longest = now.Add(wait), l.carried+bytes, max(l.longest, wait)
	return wait
}

const fastLink = 1 << 30

// playOnLinks solves an instance with one agent process, and returns the links to it
// and from it.
func playOnLinks(t *testing.T, in *network.Instance, shards, downRate, upRate int, drop float64) (down, up *link) {
	w := &world{t: t, rng: rand.New(rand.NewPCG(1, 0)), now: startTime, faults: map[string]int{}, replicas: []*replica{{disk: ledger.Memory{}}}}
	w.restart(w.replicas[0])
	w.elect()
	c := &client{w: w, id: "run", in: in, rounds: map[int]record.Round{}}
	c.opts, w.clients = algorithms.Options{Algorithm: algorithms.DefaultBillboard, Gap: 1e-9, MaxRounds: 4}, []*client{c}
	s, err := stage.Submit(c.id, in, nil, nil, wire.Spec{Shards: shards, Options: c.opts})
	if err != nil {
		t.Fatal(err)
	}
	down, up = &link{bytesPerSecond: downRate}, &link{bytesPerSecond: upRate}
	c.call(s.Create, func(m wire.Message) {
		c.upload(s.Create.Stage.Input.ID, s.Input, m.(*wire.Stored).Have, func() {
			c.done, w.drop, w.links = true, drop, map[string]*link{"a1": down, "leaders": up}
			w.startAgent("a1")
		})
	})
	for !w.finished() {
		if w.step(); w.now.Sub(startTime) > deadline {
			t.Fatalf("no end after %v, with %d bytes sent to the process and %d by it", deadline, down.carried, up.carried)
		}
	}
	w.check()
	return down, up
}

// manyDemands has inputs and routes of many chunks, and small notices.
func manyDemands() *network.Instance {
	in, rng := testnet.Random(1), rand.New(rand.NewPCG(1, 0))
	for few := len(in.Demands); len(in.Demands) < 250_000; {
		d := in.Demands[rng.IntN(few)]
		d.Amount *= 1 + rng.Float64()
		in.Demands = append(in.Demands, d)
	}
	return in
}

// manyLinks has large notices, and little else.
func manyLinks(t *testing.T) *network.Instance {
	torus, err := generate.Torus(20, 20)
	if err != nil {
		t.Fatal(err)
	}
	in, err := torus.Uniform()
	if err != nil {
		t.Fatal(err)
	}
	in.Demands = in.Demands[:500]
	return in
}

func TestASlowLinkCarriesLittleMoreThanAFastOne(t *testing.T) {
	demands := manyDemands()
	for _, test := range []struct {
		what             string
		in               *network.Instance
		shards, down, up int
	}{
		{"one download", demands, 1, 128 << 10, fastLink},
		{"many downloads", demands, 16, 128 << 10, fastLink},
		{"many uploads", demands, 64, fastLink, 64 << 10},
		{"notices", manyLinks(t), 2, 16 << 10, fastLink},
	} {
		t.Run(test.what, func(t *testing.T) {
			needDown, needUp := playOnLinks(t, test.in, test.shards, fastLink, fastLink, 0)
			down, up := playOnLinks(t, test.in, test.shards, test.down, test.up, 0)
			for i, pair := range [][2]*link{{down, needDown}, {up, needUp}} {
				slow, fast := pair[0], pair[1]
				figures := fmt.Sprintf("%s: %d bytes for %d, and the longest wait is %v", []string{"down", "up"}[i], slow.carried, fast.carried, slow.longest)
				// Another run's message must not wait behind more than a few chunks.
				fewChunks := time.Second + 2*wire.ChunkSize*time.Second/time.Duration(slow.bytesPerSecond)
				if t.Log(figures); slow.bytesPerSecond != fastLink && (slow.carried > fast.carried*3/2 || slow.longest > fewChunks) {
					t.Error("that is too much")
				}
			}
		})
	}
}

func TestWhatASlowLinkLosesIsSentAgain(t *testing.T) {
	playOnLinks(t, manyDemands(), 16, 128<<10, 1<<20, 0.1)
	playOnLinks(t, manyLinks(t), 2, 16<<10, fastLink, 0.3)
}
