package rounds_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/methods/shift"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

// stuck is a method that never gets past its first round's figures.
type stuck struct{ rounds.Method }

func (s stuck) Patience() int { return 30 }

func (s stuck) Next(b *rounds.Board, sum []int64) *rounds.Board {
	next := s.Method.Next(b, sum)
	if b.Round > 0 {
		next.Congestion, next.LowerBound, next.Price = b.Congestion, b.LowerBound, b.Price
	}
	return next
}

func TestASolveWithoutProgressEndsAsStalled(t *testing.T) {
	for maxRounds, want := range map[int]network.Status{0: network.Stalled, 100: network.RoundLimit} {
		in := testnet.Example(t)
		p, err := solver.NewProblem(in, option.Options{MaxRounds: maxRounds})
		if err != nil {
			t.Fatal(err)
		}
		method, err := shift.New(rounds.CommonOf(p))
		if err != nil {
			t.Fatal(err)
		}
		onBoard := solver.NewMonitor(t.Context(), p)
		routes := rounds.Solve(stuck{method}, p, onBoard)

		sequential := solver.NewMonitor(t.Context(), p)
		sequential.Patience = 30
		sequential.Certify(p.Graph.Inverse)
		for more := true; more; {
			more = sequential.Round(2 * sequential.Bound())
		}
		for _, m := range []*solver.Monitor{onBoard, sequential} {
			r := m.Result(routes)
			if err := network.Verify(in, r); err != nil || r.Status != want || r.Rounds < 30 || r.Rounds > 100 {
				t.Errorf("%s after %d rounds, want %s; %v", r.Status, r.Rounds, want, err)
			}
		}
	}
}

// slow is a method whose rounds take ten seconds.
type slow struct{ rounds.Method }

func (s slow) Next(b *rounds.Board, sum []int64) *rounds.Board {
	time.Sleep(10 * time.Second)
	return s.Method.Next(b, sum)
}

func TestNoRoundBeginsThatWouldEndLate(t *testing.T) {
	in := testnet.Example(t)
	p, err := solver.NewProblem(in, option.Options{Gap: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	method, err := shift.New(rounds.CommonOf(p))
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 25*time.Second)
		defer cancel()
		m := solver.NewMonitor(ctx, p)
		if r := m.Result(rounds.Solve(slow{method}, p, m)); r.Status != network.TimedOut || r.Rounds != 2 {
			t.Errorf("%s after %d rounds, want a timeout after 2", r.Status, r.Rounds)
		}
	})
}
