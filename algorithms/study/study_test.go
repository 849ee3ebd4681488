package study

import (
	"context"
	"errors"
	"math"
	"os"
	"reflect"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

func ExampleStudy_Run() {
	rows, err := FirstPhase.Run(context.Background(), Options{Sizes: []int{16}, Epsilon: 0.5})
	if err != nil {
		panic(err)
	}
	if err := WriteCSV(os.Stdout, rows); err != nil {
		panic(err)
	}
	// Output:
	// study,algorithm,l,links,epsilon,step,rounds,reached,theory,source
	// first-phase,dgd,16,632,0.5,,30,true,1.7777778,Theorem 11
	// first-phase,bd,16,632,0.5,,22,true,21.210323,Lemma 15
}

func TestOneAgentGivesTheBoardsOfAll(t *testing.T) {
	for _, s := range []Study{FirstPhase, Rerouting, Decrease} {
		for _, c := range s.curves() {
			if !c.symmetric() {
				continue
			}
			p, method, err := s.setUp(c, 7, Options{Epsilon: 0.25, Step: 0.1})
			if err != nil {
				t.Fatal(err)
			}
			one, every := oneAgent(method, p), everyAgent(method, p)
			for round := range 80 {
				if !reflect.DeepEqual(one(), every()) {
					t.Fatalf("%s, %s: the boards differ after round %d", s, c.name, round+1)
				}
			}
		}
	}
}

func TestEveryRunReachesItsGoalAndNoneBeatsItsLowerBound(t *testing.T) {
	for _, s := range []Study{FirstPhase, Rerouting, Decrease} {
		all, _ := s.Algorithms()
		rows, err := s.Run(context.Background(), Options{Sizes: []int{5, 3}, Algorithms: all, MaxRounds: 20000})
		if err != nil || len(rows) != 2*len(all) {
			t.Fatalf("%s: %d rows, error %v", s, len(rows), err)
		}
		for _, r := range rows {
			// μ is twice as large in the first round, which Theory leaves out for bdr.
			if !r.Reached || float64(r.Rounds+1) < r.Theory {
				t.Errorf("%+v", r)
			}
			if r.Algorithm == "gdr" && r.Study == Rerouting && float64(r.Rounds) != math.Ceil(r.Theory) {
				t.Errorf("gdr did not run at its limit on decrease: %+v", r)
			}
		}
	}
}

func TestLimitsLeaveTrueRows(t *testing.T) {
	rows, err := Rerouting.Run(context.Background(), Options{Sizes: []int{4}, Algorithms: []string{"gdr"}, Constants: option.Paper, MaxRounds: 20})
	if err != nil || rows[0].Reached || rows[0].Rounds != 20 || rows[0].Step > 1e-5 {
		t.Errorf("got %+v, error %v", rows, err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	rows, err = FirstPhase.Run(ctx, Options{Progress: func(Row) { cancel() }})
	if len(rows) != 1 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v, error %v", rows, err)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, opts := range []Options{
		{Sizes: []int{2}}, {Sizes: []int{4, 1 << 20}}, {Algorithms: []string{"gdr"}}, {Epsilon: 1}, {Epsilon: math.NaN()},
		{Step: -1}, {Step: 0.1, Constants: option.Paper}, {Constants: "fast"}, {MaxRounds: -1},
	} {
		if rows, err := FirstPhase.Run(context.Background(), opts); !errors.Is(err, network.ErrInvalid) || len(rows) > 0 {
			t.Errorf("%+v: %d rows, error %v", opts, len(rows), err)
		}
	}
	if _, err := Study("third").Run(context.Background(), Options{}); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}
