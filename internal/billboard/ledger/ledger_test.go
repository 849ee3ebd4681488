package ledger

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// A fixture is a ledger with one run of one shard, on its first board.
type fixture struct {
	*Ledger
	disk Memory
	run  *Run
}

func newFixture(t *testing.T) fixture {
	f := fixture{disk: Memory{}}
	var err error
	if f.Ledger, err = Open(f.disk); err != nil {
		t.Fatal(err)
	}
	at := wire.Place{Run: "r"}
	input, data := wire.Join(wire.BlobID{Place: at, Kind: wire.Input}, [][]byte{{1}, {2}})
	f.apply(&wire.Create{Run: "r", Spec: wire.Spec{Options: option.Options{Gap: 0.01}}, Stage: wire.Stage{Input: input, Commodities: 1}, Chunk: data})
	f.apply(&wire.Start{Place: at, Owners: []wire.Owner{{ID: 1}}, Capacity: []float32{1}})
	f.run = f.Run("r")
	return f
}

func (f fixture) apply(entry wire.Message) { f.Apply(f.Applied+1, entry) }

func (f fixture) nextRound() *wire.Round {
	n := f.run.Turn + 1
	return &wire.Round{Place: f.run.Place(), Epoch: f.run.Epoch, Board: rounds.Board{
		Round: n, Congestion: 2, LowerBound: 1, Flow: []float64{float64(n)}, Notice: []float64{float64(n)},
	}}
}

func (f fixture) checkpoint(data []byte) wire.BlobID {
	return wire.BlobID{Place: f.run.Place(), Kind: wire.Checkpoint, Part: wire.PartOf(data)}
}

func TestALongRunKeepsABoundedPast(t *testing.T) {
	const boards, marked = 50_000, 30_001
	f := newFixture(t)
	for board := 1; board <= boards; board++ {
		round := f.nextRound()
		round.Record.Failover = board == marked
		if f.apply(round); board%500 == 0 {
			f.apply(&wire.Put{Blob: f.checkpoint([]byte{1}), Data: []byte{1}})
		}
		if board%5000 == 0 {
			_ = f.Flush() // memory does not fail
		}
	}
	reopened, err := Open(f.disk)
	if err != nil {
		t.Fatal(err)
	}
	h := reopened.History(reopened.Run("r"), 0, 0)
	if !reflect.DeepEqual(h.Rounds, f.History(f.run, 0, 0).Rounds) || len(f.disk) > 2600 || len(h.Frames) > maxFrames || len(h.Frames) < maxFrames/2 {
		t.Errorf("%d keys, %d rounds and %d frames are kept", len(f.disk), len(h.Rounds), len(h.Frames))
	}
	for _, board := range []int{1, 2, 255, marked, boards - recentBoards + 1, boards} {
		if !slices.ContainsFunc(h.Rounds, func(r record.Round) bool { return r.Board == board }) {
			t.Errorf("board %d is not in the history", board)
		}
	}
	for ask, want := range map[int]int{1: 1, h.Frames[9] + 1: h.Frames[9], math.MaxInt: boards} {
		if frame, ok := f.Frame(f.run, ask); !ok || frame.Round.Board != want || frame.Flow[0] != float32(want) {
			t.Errorf("the frame for board %d is %+v, want that of %d", ask, frame, want)
		}
	}
}

func TestEntriesOutOfPlaceChangeNothing(t *testing.T) {
	f := newFixture(t)
	first, fenced := f.nextRound(), f.nextRound()
	f.apply(first)
	fenced.Turn++
	f.apply(&wire.Assign{Place: f.run.Place(), Epoch: f.run.Epoch, Owners: []wire.Owner{{ID: 2}}})
	future := f.checkpoint([]byte{1})
	future.Turn++
	for _, entry := range []wire.Message{
		first, fenced, &wire.Start{Place: f.run.Place(), Owners: f.run.Owners}, &wire.Delete{Run: "r"},
		&wire.Assign{Place: f.run.Place(), Epoch: fenced.Epoch, Owners: []wire.Owner{{ID: 3}}},
		&wire.Measured{Place: f.run.Place()}, &wire.Begin{Cause: wire.Cause{Run: "r"}}, &wire.Refuse{Cause: wire.Cause{Run: "r"}},
		&wire.Put{Blob: future, Data: []byte{1}}, &wire.Put{Blob: f.checkpoint([]byte{1}), Data: []byte{2}}, &wire.Hello{},
	} {
		state := func() []byte {
			run := *f.Run("r")
			run.Index = 0
			return wire.Marshal(&run)
		}
		before := state()
		if f.apply(entry); !bytes.Equal(state(), before) {
			t.Errorf("%+v changed the run", entry)
		}
	}
}

func TestABlobCountsOnlyWholeAndInOrder(t *testing.T) {
	f := newFixture(t)
	f.apply(f.nextRound())
	data := []byte(strings.Repeat("0123456", wire.ChunkSize/3))
	id := f.checkpoint(data)
	for _, step := range []struct{ chunk, have int }{{1, 0}, {0, 1}, {0, 1}, {2, 1}, {1, 2}} {
		if f.apply(id.Chunk(data, step.chunk*wire.ChunkSize)); f.run.Have(id) != step.have*wire.ChunkSize || f.run.Checkpoints[0] == id || f.Notices(f.run, 0) == nil {
			t.Fatalf("after chunk %d the run has %d bytes", step.chunk, f.run.Have(id))
		}
	}
	f.apply(id.Chunk(data, 2*wire.ChunkSize))
	if f.run.Checkpoints[0] != id || f.Notices(f.run, 0) != nil || !bytes.Equal(f.Read(id, 5, len(data)-6), data[5:len(data)-1]) || f.Read(id, 5, len(data)) != nil {
		t.Error("the checkpoint is not in use, or reads wrongly")
	}
}
