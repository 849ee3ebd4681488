package ledger

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// exported is all that a ledger has of one run.
type exported struct {
	// Run is in its stored form, and the keys are relative to its dataPrefix.
	Run    []byte
	Keys   []string
	Values [][]byte
}

// Export returns a run in the form that [Restoration] takes.
func (l *Ledger) Export(run *Run) []byte {
	prefix, e := dataPrefix(run.ID), exported{Run: wire.Marshal(run)}
	found := l.table.entries(prefix, prefix)
	for _, key := range slices.Sorted(maps.Keys(found)) {
		e.Keys, e.Values = append(e.Keys, strings.TrimPrefix(key, prefix)), append(e.Values, found[key])
	}
	return wire.Marshal(&e)
}

// LeastExport returns a size that the run's export reaches: that of its largest blobs.
func (r *Run) LeastExport() (bytes int) {
	routes := r.Routes
	if r.Solved != nil {
		routes = r.Solved.Routes
	}
	for _, id := range slices.Concat(routes, r.Checkpoints) {
		bytes += id.Size
	}
	return bytes + r.Stage.Input.ID.Size
}

func decodeExport(data []byte) (run *Run, e exported, err error) {
	run = new(Run)
	if err = wire.Unmarshal(data, &e); err == nil {
		err = wire.Unmarshal(e.Run, run)
	}
	if err == nil && (len(e.Keys) != len(e.Values) || !run.consistent()) {
		err = wire.ErrMalformed
	}
	return run, e, err
}

// consistent reports whether a run has what its phase takes for granted.
func (r *Run) consistent() bool {
	shards := r.Stage.Shards()
	switch {
	case !wire.ValidRunID(r.ID), !validInput(r.ID, r.Stage), r.Stride < 1, r.Phase == Uploading, r.Phase > Ended:
		return false
	case r.NeedsAgents():
		return r.Board != nil && r.Width >= 0 && len(r.Owners) == shards && len(r.Checkpoints) == shards && len(r.Routes) == shards
	}
	return r.Phase == Starting || r.Error != "" || r.Solved != nil
}

// Restoration returns the entry that begins to restore an exported run. The export
// is its input, and takes its place once it has arrived in full.
func Restoration(data []byte) (*wire.Create, error) {
	run, _, err := decodeExport(data)
	if err != nil {
		return nil, err
	}
	input, _ := wire.Join(wire.BlobID{Place: wire.Place{Run: run.ID}, Kind: wire.Input}, [][]byte{data})
	return &wire.Create{
		Run: run.ID, Spec: wire.Spec{Name: run.Spec.Name, Options: run.Spec.Options, Restore: true},
		Stage: wire.Stage{Input: input}, Chunk: input.ID.Chunk(data, 0).Data,
	}, nil
}

// restore replaces a run by the export that is its input.
func (l *Ledger) restore(run *Run) {
	input := run.Stage.Input.ID
	restored, e, err := decodeExport(l.Read(input, 0, input.Size))
	if err != nil || restored.ID != run.ID {
		l.fail(run, "its back-up is damaged")
		return
	}
	prefix := dataPrefix(run.ID)
	l.table.drop(prefix)
	for i, key := range e.Keys {
		l.table.put(prefix+key, append([]byte{}, e.Values[i]...))
	}
	restored.FirstIndex, restored.Index, restored.Stamp = run.FirstIndex, l.Applied, time.Time{}
	if *run = *restored; run.Phase == Ended {
		l.open = without(l.open, run)
	}
}
