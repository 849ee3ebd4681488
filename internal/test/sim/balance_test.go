package sim

import (
	"math/rand/v2"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestASlowProcessLosesShardsAndNoBitChanges(t *testing.T) {
	w := &world{t: t, rng: rand.New(rand.NewPCG(1, 0)), now: startTime, faults: map[string]int{}, fewProcesses: 1}
	for _, name := range []string{"b1", "b2", "b3"} {
		r := &replica{name: name, disk: ledger.Memory{}}
		w.restart(r)
		w.replicas = append(w.replicas, r)
	}
	w.elect()
	for _, name := range []string{"slow", "a2", "a3"} {
		w.startAgent(name)
	}
	w.agents[0].slowness = 20
	c := &client{w: w, id: "run", in: testnet.Example(t), rounds: map[int]record.Round{}}
	c.opts, w.clients = algorithms.Options{Algorithm: "dgd", Gap: 1e-9, MaxRounds: 200}, []*client{c}
	s, err := stage.Submit(c.id, c.in, nil, nil, wire.Spec{Shards: 12, Agents: 3, Options: c.opts})
	if err != nil {
		t.Fatal(err)
	}
	c.call(s.Create, func(wire.Message) { c.done = true })
	held := 0
	for !w.finished() {
		if w.step(); w.now.Sub(startTime) > deadline {
			t.Fatalf("no end after %v", deadline)
		}
		if run := w.leader.replica.ledger.Run(c.id); run != nil && run.Phase == ledger.Running {
			held = 0
			for _, owner := range run.Owners {
				if owner.Name == "slow" {
					held++
				}
			}
		}
	}
	if w.check(); held != 1 || w.faults["move from a slow process"] != 1 || w.faults["sum of several posts"] == 0 {
		t.Errorf("the slow process ends with %d shards, after %v", held, w.faults)
	}
}
