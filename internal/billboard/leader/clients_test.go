package leader

import (
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

func TestALeaderRefusesToHoldARunThatIsTooLarge(t *testing.T) {
	for phrase, request := range map[string]wire.Message{
		"takes no changes": &wire.Put{Blob: wire.BlobID{Place: wire.Place{Run: "r"}, Kind: wire.Update, Nonce: 1, Part: wire.PartOf([]byte{1})}, Data: []byte{1}},
		"back-up takes":    &wire.AskExport{Run: "r"},
	} {
		for _, large := range []bool{false, true} {
			d, run := newFixture(t)
			if large {
				run.Stage.Model, run.Stage.Commodities, run.Checkpoints[0].Size = true, 1e9, wire.MaxBlob
			}
			d.FromClient(d.now, &wire.Request{Message: request})
			if reply := d.drain()[0].(*wire.Reply); strings.Contains(reply.Error, phrase) != large {
				t.Errorf("%T for a run that is large: %v gets the error %q", request, large, reply.Error)
			}
		}
	}
}
