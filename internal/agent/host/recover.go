package host

import (
	"fmt"
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

func (r *run) takeSetup(m *wire.Setup) {
	if r.setup == nil && m.Stage.Number == r.notice.Stage && m.Stage.Input.Valid() &&
		m.Stage.Shards() == len(r.shards) && len(m.Checkpoints) == len(r.shards) {
		r.setup, r.asked = m, time.Time{}
	}
}

// load fetches what the missing shards need, and sets them up at their last
// checkpoints.
func (r *run) load(now time.Time, missing []int) {
	setup := r.setup
	// A checkpoint from the future says that the notice is old.
	if setup == nil || slices.ContainsFunc(missing, func(s int) bool { return setup.Checkpoints[s].Turn > r.notice.Turn }) {
		if setup != nil {
			r.setup, r.asked = nil, now
		}
		r.ask(now, &wire.AskSetup{Run: r.notice.Run})
		return
	}
	var needed []wire.Extent
	for _, s := range missing {
		needed = append(needed, setup.Stage.Input.Extent(1+s), setup.Checkpoints[s].Whole())
	}
	if r.method == nil {
		needed = append(needed, setup.Stage.Input.Extent(0))
	}
	data := r.fetch(now, needed)
	if data == nil {
		return
	}
	r.setup, r.downloads = nil, nil
	input, method, revision, shards := r.input, r.method, r.notice.Revision, make([]*shard, len(missing))
	r.job(func() error {
		if method == nil {
			made, err := stage.NewSetup(setup.Stage, setup.Options, data[len(data)-1])
			if err != nil {
				return err
			}
			if made.Revision != revision {
				return fmt.Errorf("it has revision %d of %s, and the run needs revision %d", made.Revision, setup.Options.Algorithm, revision)
			}
			input, method = made.Input, made.Method
		}
		return r.parallel(len(missing), func(_, i int) error {
			own, err := input.Shard(data[2*i])
			if err != nil {
				return fmt.Errorf("shard %d: %w", missing[i], err)
			}
			turn := setup.Checkpoints[missing[i]].Turn
			shards[i] = &shard{index: missing[i], own: own.Own, agents: rounds.NewAgents(method, own.Own, own.Attributes, own.Start), turn: turn, saved: turn}
			return shards[i].restore(data[2*i+1])
		})
	}, func(time.Time) {
		r.input, r.method = input, method
		for _, s := range shards {
			r.shards[s.index] = s
		}
		if r.notice.Turn > 0 {
			r.host.env.Log("took over shards", "run", r.notice.Run, "shards", len(shards), "board", r.notice.Turn)
		}
	})
}

func (s *shard) restore(packed []byte) error {
	if packed == nil {
		return nil
	}
	checkpoint, err := stage.Unpack(packed)
	if err == nil {
		err = s.agents.Restore(checkpoint)
	}
	if err != nil {
		return fmt.Errorf("the checkpoint of shard %d: %w", s.index, err)
	}
	return nil
}

func (r *run) takeReplay(m *wire.Replay) {
	if m.Stage == r.notice.Stage && r.past == nil {
		r.past = m
	}
}

// catchUp replays earlier notices, a message's worth at a time.
func (r *run) catchUp(now time.Time, behind []*shard) {
	from := r.notice.Place
	for _, s := range behind {
		from.Turn = min(from.Turn, s.turn)
	}
	past := r.past
	if r.past = nil; past == nil || past.Place != from {
		r.ask(now, &wire.AskReplay{Place: from})
		return
	}
	r.asked = time.Time{}
	if len(past.Notices) == 0 {
		// A later checkpoint has replaced those notices.
		r.forget(r.where(func(s *shard) bool { return s.turn == from.Turn }))
		r.advance(now)
		return
	}
	// The present notice is left to step, which keeps its sum.
	notices := past.Notices[:min(len(past.Notices), r.notice.Turn-from.Turn)]
	keep := r.post != nil && r.summed == r.notice.Turn
	r.job(func() error {
		if keep {
			defer func(sum []int64) { r.sums[0] = sum }(slices.Clone(r.sums[0]))
		}
		return r.replay(behind, from.Turn, notices)
	}, func(time.Time) {
		for _, s := range behind {
			s.turn = max(s.turn, from.Turn+len(notices))
		}
	})
}

// replay steps shards through the notices from a turn on, and spoils the sums.
func (r *run) replay(shards []*shard, first int, encoded [][]byte) error {
	notices := make([][]float64, len(encoded))
	for i, data := range encoded {
		reader := wire.NewReader(data)
		if notices[i] = reader.Floats(); reader.Close() != nil {
			return fmt.Errorf("the notice of board %d: %w", first+i, wire.ErrMalformed)
		}
	}
	return r.each(shards, func(i int, post []int64) {
		for _, notice := range notices[min(shards[i].turn-first, len(notices)):] {
			shards[i].agents.Step(notice, post)
		}
	})
}
