package host

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
)

// A run is the host's part in one stage of a run.
type run struct {
	host *Host
	// notice is the latest. shards has nil where it is not set up.
	notice *wire.Notice
	shards []*shard
	method rounds.Method
	input  *stage.Input

	// busy is set while a job has the shards and the sums.
	busy    bool
	failure error
	// dropped is set once the host has let go of the run. A job then ends early.
	dropped atomic.Bool
	// staleSince is when the first message came that is older than notice, or zero.
	staleSince time.Time

	// sums has one post for each core. The first holds the sum over the shards
	// that have stepped on the notice of turn summed, and post its encoding.
	sums    [][]int64
	summed  int
	post    []byte
	compute time.Duration
	posted  bool
	// viaAdder is the index of the last notice on which the post went to an adder.
	viaAdder uint64

	transfers
}

// A shard is the agents of a fixed group of commodities.
type shard struct {
	index  int
	own    []solver.Commodity
	agents rounds.Agents
	// turn is that of the notice that the agents act on next, and saved that of
	// their last checkpoint.
	turn, saved int
	// handedIn is the epoch in which their routes were last sent.
	handedIn int
}

// advance does whatever is due. It may be called at any time.
func (r *run) advance(now time.Time) {
	if r.dropped.Load() {
		return
	}
	if r.failure != nil {
		r.ask(now, &wire.Fail{Run: r.notice.Run, Reason: r.failure.Error()})
		return
	}
	r.sendUploads(now)
	if r.busy {
		return
	}
	r.release()
	var missing []int
	for s, owner := range r.notice.Owners {
		if owner == r.host.id && r.shards[s] == nil {
			missing = append(missing, s)
		}
	}
	turn := r.notice.Turn
	if len(missing) > 0 {
		r.load(now, missing)
	} else if behind := r.where(func(s *shard) bool { return s.turn < turn }); len(behind) > 0 {
		r.catchUp(now, behind)
	} else if due := r.where(func(s *shard) bool { return s.turn == turn && s.handedIn != r.notice.Epoch }); len(due) == 0 {
		r.sendPost()
	} else if r.notice.Collect {
		r.handIn(due)
	} else {
		r.step(now, due)
	}
}

func (r *run) where(test func(*shard) bool) (shards []*shard) {
	for _, s := range r.shards {
		if s != nil && test(s) {
			shards = append(shards, s)
		}
	}
	return shards
}

// release lets go of the shards that have passed to others. If one of them is in
// the present sum, all that are in it must be set up again.
func (r *run) release() {
	inSum := func(s *shard) bool { return s.turn > r.notice.Turn }
	for _, lost := range r.where(func(s *shard) bool { return r.notice.Owners[s.index] != r.host.id }) {
		if r.shards[lost.index] = nil; inSum(lost) {
			r.forget(r.where(inSum))
			r.post = nil
		}
	}
}

func (r *run) forget(shards []*shard) {
	for _, s := range shards {
		r.shards[s.index] = nil
	}
}

// job runs work beside the host, and then done. An error fails the run, since it
// would do the same on any other process.
func (r *run) job(work func() error, done func(now time.Time)) {
	r.busy = true
	r.host.env.Go(func() func(time.Time) {
		err := stage.Guard(work)
		return func(now time.Time) {
			if r.busy, r.failure = false, err; err == nil {
				done(now)
			} else if !r.dropped.Load() {
				r.host.env.Log("run failed", "run", r.notice.Run, "error", err)
			}
			r.advance(now)
		}
	})
}

// each visits shards on all cores, each with a post that it may add to.
func (r *run) each(shards []*shard, visit func(i int, post []int64)) error {
	workers := min(r.host.hello.Cores, len(shards))
	for len(r.sums) < workers {
		r.sums = append(r.sums, make([]int64, r.method.Width()))
	}
	return r.parallel(len(shards), func(worker, i int) error {
		visit(i, r.sums[worker])
		return nil
	})
}

// parallel works on so many shards on all cores, unless the run is dropped meanwhile.
func (r *run) parallel(shards int, work func(worker, i int) error) error {
	return stage.Each(min(r.host.hello.Cores, shards), shards, func(worker, i int) error {
		if r.dropped.Load() {
			return errors.New("the run has ended")
		}
		return work(worker, i)
	})
}

func (r *run) step(began time.Time, due []*shard) {
	notice, fresh := r.notice, r.post == nil || r.summed != r.notice.Turn
	checkpoints := make([][]byte, len(due))
	var post []byte
	r.job(func() error {
		for i, sum := range r.sums {
			if i > 0 || fresh {
				clear(sum)
			}
		}
		err := r.each(due, func(i int, post []int64) {
			if due[i].saved < notice.CheckpointTurn {
				checkpoints[i] = stage.Pack(due[i].agents.Checkpoint())
			}
			due[i].agents.Step(notice.Numbers, post)
		})
		total := r.sums[0]
		for _, sum := range r.sums[1:] {
			for i, x := range sum {
				total[i] += x
			}
		}
		post = wire.AppendSum(make([]byte, 0, len(r.post)+len(r.post)/4+64), total)
		return err
	}, func(now time.Time) {
		r.summed, r.post, r.compute, r.posted = notice.Turn, post, now.Sub(began), false
		for i, s := range due {
			if s.turn++; checkpoints[i] != nil {
				s.saved = notice.Turn
				r.upload(wire.BlobID{Place: notice.Place, Kind: wire.Checkpoint, Shard: s.index}, checkpoints[i])
			}
		}
	})
}

func (r *run) sendPost() {
	n := r.notice
	if r.posted || r.post == nil || r.summed != n.Turn {
		return
	}
	r.posted = true
	post := &wire.Post{Place: n.Place, Epoch: n.Epoch, Sum: r.post, Compute: r.compute}
	if adder := n.AdderFor(r.host.id); adder != "" && !n.Repeat {
		r.viaAdder = n.Index
		r.host.env.SendVia(adder, post)
		return
	}
	post.Again = n.Repeat && r.viaAdder == n.Index
	r.host.env.Send(post)
}

// handInBatch is about how many commodities' routes each core packs in one job.
// Those of a large run are then on their way while the next are packed.
const handInBatch = 1 << 15

func (r *run) handIn(due []*shard) {
	cores := r.host.hello.Cores
	due = due[:min(len(due), cores*(1+handInBatch/(1+len(due[0].own))))]
	notice, routes := r.notice, make([][]byte, len(due))
	r.job(func() error {
		return r.each(due, func(i int, _ []int64) {
			routes[i] = stage.PackRoutes(due[i].own, due[i].agents.Routes(notice.Numbers), len(r.input.Links))
		})
	}, func(time.Time) {
		for i, s := range due {
			s.handedIn = notice.Epoch
			r.upload(wire.BlobID{Place: notice.Place, Kind: wire.Routes, Shard: s.index}, routes[i])
		}
	})
}
