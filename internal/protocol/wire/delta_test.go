package wire

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func noticePair(old, next []float64) (base, notice *Notice) {
	base = &Notice{Place: Place{Run: "r", Stage: 1, Turn: 4}, Index: 9, Epoch: 2, Owners: []AgentID{1, 3}, Numbers: old, Revision: 1}
	notice = new(*base)
	notice.Turn, notice.Index, notice.CheckpointTurn, notice.Numbers = 5, 11, 5, next
	return base, notice
}

func TestADeltaGivesTheNoticeBitForBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 500 {
		old, density := make([]float64, 1+rng.IntN(300)), 0.8*rng.Float64()*rng.Float64()
		for i := range old {
			old[i] = []float64{0, math.NaN(), math.Inf(1), rng.NormFloat64()}[rng.IntN(4)]
		}
		next := slices.Clone(old)
		for i, x := range old {
			if rng.Float64() < density {
				next[i] = math.Float64frombits(math.Float64bits(x) ^ rng.Uint64()>>rng.IntN(64)<<rng.IntN(64))
			}
		}
		base, notice := noticePair(old, next)
		base.Repeat = rng.IntN(2) == 0
		before := Encode(base)
		if got := notice.DeltaFrom(base).Apply(base); !bytes.Equal(Encode(got), Encode(notice)) || !bytes.Equal(Encode(base), before) {
			t.Fatalf("%v after %v came back as %v", next, old, got)
		}
	}
}

func TestADeltaLeavesOutWhatIsUnchanged(t *testing.T) {
	old := slices.Repeat([]float64{1}, 1000)
	next := slices.Clone(old)
	next[0], next[900] = 1.5, 1.25
	base, notice := noticePair(old, next)
	if size := len(notice.DeltaFrom(base).Changes); size != 6 {
		t.Errorf("two short changes take %d bytes", size)
	}
	notice.Numbers = slices.Repeat([]float64{-math.Pi - 1e-15}, len(old))
	if notice.DeltaFrom(base) != nil {
		t.Error("a delta is longer than its notice")
	}
}

func TestADeltaNeedsItsBase(t *testing.T) {
	base, notice := noticePair([]float64{1, 2}, []float64{1, 3})
	delta := notice.DeltaFrom(base)
	for name, c := range map[string]struct {
		change func(*Notice)
		// named says that the delta itself tells the difference.
		named bool
	}{
		"run":      {func(n *Notice) { n.Run = "s" }, true},
		"stage":    {func(n *Notice) { n.Stage++ }, true},
		"turn":     {func(n *Notice) { n.Turn-- }, true},
		"epoch":    {func(n *Notice) { n.Epoch-- }, true},
		"length":   {func(n *Notice) { n.Numbers = n.Numbers[:1] }, true},
		"owners":   {func(n *Notice) { n.Owners = []AgentID{3, 1} }, false},
		"adders":   {func(n *Notice) { n.Adders = []string{"b2"} }, false},
		"adder of": {func(n *Notice) { n.AdderOf = []byte{0, 1} }, false},
		"collect":  {func(n *Notice) { n.Collect = true }, false},
		"revision": {func(n *Notice) { n.Revision++ }, false},
		"restarts": {func(n *Notice) { n.Restarts++ }, false},
	} {
		other := new(*base)
		if c.change(other); notice.DeltaFrom(other) != nil || c.named && delta.Apply(other) != nil {
			t.Errorf("a base with another %s was taken", name)
		}
	}
	other := new(*base)
	if other.Index++; delta.Apply(other) != nil {
		t.Error("a base with another index was taken")
	}
	for _, changes := range [][]byte{{0x01, 1}, {0x80, 1}, {0xc0}, {0xc0, 0, 1}, {0x39, 1, 1}} {
		if delta.Changes = changes; delta.Apply(base) != nil {
			t.Errorf("the changes %x were taken", changes)
		}
	}
}
