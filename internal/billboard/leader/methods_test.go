package leader

import (
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/stage"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// newOlderFixture has one process, which is not Scalable, and a run of four shards.
func newOlderFixture(t *testing.T, change func(*wire.Create)) (*fixture, *ledger.Run) {
	d := newEmptyFixture(Config{})
	d.from(1, &wire.Hello{Name: "a1", Cores: 1, Methods: stage.Methods()})
	s, err := stage.Submit("r", testnet.Example(t), nil, nil, wire.Spec{Shards: 4, Options: algorithms.Options{Algorithm: "dgd", MaxRounds: 1}})
	if err != nil {
		t.Fatal(err)
	}
	change(s.Create)
	d.FromClient(d.now, &wire.Request{Message: s.Create})
	d.drain()
	return d, d.state.Run("r")
}

func TestAModelOfTheDemandsGoesOnlyToScalableProcesses(t *testing.T) {
	d, run := newOlderFixture(t, func(m *wire.Create) { m.Stage.Model = true })
	d.pass(2 * noteAfter)
	if note := d.runs["r"].note; run.Phase != ledger.Starting || !strings.Contains(note, "whose build can read this instance") {
		t.Fatalf("the run is in phase %d, with the note %q", run.Phase, note)
	}
	older := func(o wire.Owner) bool { return o.Name == "a1" }
	if d.from(2, helloAt(2, "")); run.Phase != ledger.Running || slices.ContainsFunc(run.Owners, older) {
		t.Fatalf("the run is in phase %d, with the owners %v", run.Phase, run.Owners)
	}
	if d.from(2, &wire.Goodbye{}); slices.ContainsFunc(run.Owners, older) {
		t.Errorf("after a loss the owners are %v", run.Owners)
	}
}

// Only replicas read Spec.NoPaths.
func TestARunWithoutPathsGoesToAnyProcess(t *testing.T) {
	d, run := newOlderFixture(t, func(m *wire.Create) { m.Spec.NoPaths = true })
	for i := 0; i < 5 && run.Phase == ledger.Running; i++ {
		d.sum(run, 1)
	}
	if run.Solved == nil || !run.Solved.NoPaths() {
		t.Errorf("the run is in phase %d, with the error %q", run.Phase, run.Error)
	}
}
