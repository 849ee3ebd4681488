package ledger

import (
	"math/bits"
	"slices"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// The latest recentBoards are all in the history. Of the older ones, the first
	// 2^denseBits stay, and then half as many for each doubling of the run.
	recentBoards = 1024
	denseBits    = 8

	// A run keeps between minFrames and maxFrames, as many as fit in frameBytes.
	minFrames, maxFrames = 16, 128
	frameBytes           = 8 << 20
)

func roundPrefix(run string) string { return dataPrefix(run) + "round/" }
func stepPrefix(run string) string  { return dataPrefix(run) + "step/" }
func framePrefix(run string) string { return dataPrefix(run) + "frame/" }

// recordRound records the run's last round, and thins out earlier ones.
func (l *Ledger) recordRound(run *Run) {
	board := run.Last.Board
	l.table.put(numbered(roundPrefix(run.ID), board), wire.Marshal(&run.Last))
	if old := board - recentBoards; old > 0 && old%(1<<max(0, bits.Len(uint(old))-denseBits)) != 0 {
		key := numbered(roundPrefix(run.ID), old)
		var round record.Round
		if wire.Unmarshal(l.table.get(key), &round) != nil || !round.Failover && !round.Reassigned && !round.Changed {
			l.table.put(key, nil)
		}
	}
	if (board-1)%run.Stride == 0 {
		l.keepFrame(run)
	}
	if len(run.Frames) > min(max(frameBytes/(8*len(run.Capacity)+1), minFrames), maxFrames) {
		run.Stride *= 2
		run.Frames = slices.DeleteFunc(run.Frames, func(board int) bool {
			selected := (board-1)%run.Stride != 0
			if selected {
				l.table.put(numbered(framePrefix(run.ID), board), nil)
			}
			return selected
		})
	}
}

// liveFrame returns the flows of the present board, if it has any.
func (r *Run) liveFrame() (record.Frame, bool) {
	if r.Board == nil || r.Turn == 0 {
		return record.Frame{}, false
	}
	frame := record.Frame{Round: r.Last, Flow: make([]float32, len(r.Board.Flow)), Capacity: r.Capacity}
	for e, flow := range r.Board.Flow {
		frame.Flow[e] = float32(flow)
	}
	return frame, true
}

func (l *Ledger) keepFrame(run *Run) {
	if frame, ok := run.liveFrame(); ok {
		l.table.put(numbered(framePrefix(run.ID), run.Last.Board), wire.Marshal(&frame))
		run.Frames = append(run.Frames, run.Last.Board)
	}
}

func (l *Ledger) keepLastFrame(run *Run) {
	if !slices.Contains(run.Frames, run.Last.Board) {
		l.keepFrame(run)
	}
}

// Frame returns the latest frame that is no later than a board.
func (l *Ledger) Frame(run *Run, board int) (frame record.Frame, ok bool) {
	if board >= run.Last.Board {
		if frame, ok = run.liveFrame(); ok {
			return frame, true
		}
	}
	for _, kept := range slices.Backward(run.Frames) {
		if kept <= board {
			err := wire.Unmarshal(l.table.get(numbered(framePrefix(run.ID), kept)), &frame)
			return frame, err == nil
		}
	}
	return frame, false
}

// History returns what is kept after so many boards and steps.
func (l *Ledger) History(run *Run, boards, steps int) record.History {
	h := record.History{Run: run.Info(), Frames: slices.Clone(run.Frames)}
	if boards < run.Last.Board {
		h.Rounds = decodeFrom[record.Round](l, roundPrefix(run.ID), max(boards, 0)+1)
	}
	if steps < h.Run.Steps {
		h.Steps = decodeFrom[record.Step](l, stepPrefix(run.ID), max(steps, 0))
	}
	return h
}

func decodeFrom[T any](l *Ledger, prefix string, first int) []T {
	var items []T
	for _, data := range l.table.values(prefix, numbered(prefix, first)) {
		var item T
		if wire.Unmarshal(data, &item) == nil {
			items = append(items, item)
		}
	}
	return items
}
