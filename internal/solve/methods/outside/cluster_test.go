package outside_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/coordinator"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// echo is a method of the fuller form whose lengths depend on the sums of all agents.
type echo struct{ links int }

func (echo) Sums() int { return 1 }

func (echo) Announce(b method.Board, sums []float64) ([]float64, error) {
	if b.Round == 9 {
		panic("too late")
	}
	return sums, nil
}

func (e echo) Step(me method.Commodity, b method.Board) (method.Move, error) {
	lengths := make([]float64, e.links)
	for link := range lengths {
		lengths[link] = b.Flow[link] + b.Notice[0]
	}
	return method.Move{Paths: me.Paths, Lengths: lengths, Sums: []float64{me.Amount / float64(b.Round+me.Index)}}, nil
}

// The processes that Launch starts are copies of this one, and get the method here.
func TestMain(m *testing.M) {
	if err := algorithms.Register(method.Method{
		Name:     "echo",
		New:      func(s method.Setup) (method.Stepper, error) { return echo{len(s.Network.Links)}, nil },
		NewBoard: func(method.Setup) (method.Announcer, error) { return echo{}, nil },
	}); err != nil {
		panic(err)
	}
	m.Run()
}

func TestTheFullerFormKeepsItsBitsOnAClusterAndFailsOnlyItsRun(t *testing.T) {
	local, err := coordinator.Launch(t.Context(), coordinator.LaunchConfig{Replicas: 1, Agents: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer local.Close()
	client, err := coordinator.NewClient(local.Conn())
	if err != nil {
		t.Fatal(err)
	}
	in, opts := testnet.Example(t), algorithms.Options{Algorithm: "echo"}
	if _, err := client.Solve(t.Context(), in, opts); err == nil || !strings.Contains(err.Error(), "method echo, round 9, on the board: panic: too late") {
		t.Errorf("got %v", err)
	}
	opts.MaxRounds = 8
	want, err := algorithms.Solve(t.Context(), in, opts)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := client.Solve(t.Context(), in, opts); err != nil || !reflect.DeepEqual(got.Links, want.Links) || got.LowerBound != want.LowerBound {
		t.Errorf("got %+v, %v, want %+v", got, err, want)
	}
}
