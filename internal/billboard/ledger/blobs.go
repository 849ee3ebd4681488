package ledger

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// An Upload is a blob that is not in use yet.
type Upload struct {
	Blob wire.BlobID
	// Have measures the chunks so far.
	Have wire.Part
}

// maxUpdates limits the live changes that wait or are on their way.
const maxUpdates = 64

func changePrefix(run string) string { return dataPrefix(run) + "change/" }

// workPrefix covers what a stage needs only while it runs.
func workPrefix(run string, stage int) string { return stagePrefix(run, stage) + "work/" }

func blobPrefix(id wire.BlobID) string {
	prefix := stagePrefix(id.Run, id.Stage)
	switch id.Kind {
	case wire.Series, wire.Update:
		prefix = changePrefix(id.Run)
	case wire.Checkpoint:
		prefix = workPrefix(id.Run, id.Stage)
	}
	return fmt.Sprintf("%sblob/%d.%d.%d.%x.%d.%x/", prefix, id.Kind, id.Shard, id.Turn, id.Nonce, id.Size, id.Sum)
}

// wants reports whether the run has a use for a blob that it lacks.
func (r *Run) wants(id wire.BlobID) bool {
	if id.Size <= 0 || id.Size > wire.MaxBlob || r.Phase == Ended {
		return false
	}
	ofShard := id.Stage == r.Stage.Number && id.Shard >= 0 && id.Shard < len(r.Routes)
	switch id.Kind {
	case wire.Input:
		return r.Phase == Uploading && id == r.Stage.Input.ID || r.Phase == Idle && id.Stage == r.Stage.Number+1
	case wire.Series:
		return r.Phase == Uploading && id == r.Spec.Series.ID
	case wire.Update:
		return id.Nonce != 0 && r.Stop == "" && len(r.Updates) < maxUpdates && !r.Knows(id.Nonce)
	case wire.Checkpoint:
		return ofShard && r.Phase == Running && id.Turn > r.Checkpoints[id.Shard].Turn && id.Turn <= r.Turn
	case wire.Routes:
		return ofShard && r.Phase == Collecting && id.Turn == r.Turn && r.Routes[id.Shard].Size == 0
	}
	return false
}

// Knows reports whether a live update waits or has lately had its turn.
func (r *Run) Knows(nonce uint64) bool {
	return slices.ContainsFunc(r.Updates, func(id wire.BlobID) bool { return id.Nonce == nonce }) ||
		slices.ContainsFunc(r.Outcomes, func(o wire.Outcome) bool { return o.Nonce == nonce })
}

func (r *Run) upload(id wire.BlobID) int {
	return slices.IndexFunc(r.Uploads, func(u Upload) bool { return u.Blob == id })
}

func (r *Run) complete(id wire.BlobID) bool {
	i := r.upload(id)
	return i >= 0 && r.Uploads[i].Have == id.Part
}

func (r *Run) forget(id wire.BlobID) {
	r.Uploads = slices.DeleteFunc(r.Uploads, func(u Upload) bool { return u.Blob == id })
}

// Have returns the offset of the chunk that is due, or the blob's size if none is.
func (r *Run) Have(id wire.BlobID) int {
	if !r.wants(id) {
		return id.Size
	}
	if i := r.upload(id); i >= 0 {
		return r.Uploads[i].Have.Size
	}
	return 0
}

// Takes reports whether a chunk is the one that is due.
func (r *Run) Takes(e *wire.Put) bool {
	return r.wants(e.Blob) && e.Offset == r.Have(e.Blob) && len(e.Data) > 0 && len(e.Data) == min(wire.ChunkSize, e.Blob.Size-e.Offset)
}

func (l *Ledger) put(run *Run, e *wire.Put) {
	if !run.Takes(e) {
		return
	}
	if run.upload(e.Blob) < 0 {
		l.makeRoom(run, e.Blob)
		run.Uploads = append(run.Uploads, Upload{Blob: e.Blob})
	}
	have := &run.Uploads[run.upload(e.Blob)].Have
	*have = wire.Part{Size: have.Size + len(e.Data), Sum: wire.Checksum(have.Sum, e.Data)}
	l.table.put(numbered(blobPrefix(e.Blob), e.Offset/wire.ChunkSize), e.Data)
	if *have == e.Blob.Part {
		l.use(run, e.Blob)
	} else if have.Size == e.Blob.Size {
		l.discard(run, func(id wire.BlobID) bool { return id == e.Blob })
	}
}

// makeRoom bounds the uploads that their senders gave up. A shard has one at a
// time, and the oldest of too many updates goes.
func (l *Ledger) makeRoom(run *Run, next wire.BlobID) {
	rivals := 0
	for _, u := range slices.Backward(slices.Clone(run.Uploads)) {
		if u.Blob.Kind != next.Kind || u.Blob.Shard != next.Shard {
			continue
		}
		if rivals++; next.Kind != wire.Update || rivals >= maxUpdates {
			l.discard(run, func(id wire.BlobID) bool { return id == u.Blob })
		}
	}
}

// use puts a complete blob to its use. A later stage's input waits for Begin.
func (l *Ledger) use(run *Run, id wire.BlobID) {
	switch {
	case run.Spec.Restore && id.Kind == wire.Input:
		l.restore(run)
	case run.Phase == Uploading && id.Kind != wire.Update:
		if series := run.Spec.Series.ID; run.complete(run.Stage.Input.ID) && (series.Size == 0 || run.complete(series)) {
			run.forget(run.Stage.Input.ID)
			run.forget(series)
			l.enter(run, run.Stage)
		}
	case id.Kind == wire.Update:
		run.forget(id)
		run.Updates = append(run.Updates, id)
	case id.Kind == wire.Checkpoint:
		run.forget(id)
		l.checkpoint(run, id)
	case id.Kind == wire.Routes:
		run.forget(id)
		if run.Routes[id.Shard] = id; !slices.Contains(run.Routes, wire.BlobID{}) {
			l.finishStage(run)
		}
	}
}

// checkpoint replaces a shard's, and drops the notices that no replay needs.
func (l *Ledger) checkpoint(run *Run, id wire.BlobID) {
	if old := run.Checkpoints[id.Shard]; old.Size > 0 {
		l.table.drop(blobPrefix(old))
	}
	run.Checkpoints[id.Shard] = id
	oldest := id.Turn
	for _, c := range run.Checkpoints {
		oldest = min(oldest, c.Turn)
	}
	for ; run.OldestNotice < oldest; run.OldestNotice++ {
		l.table.put(noticeKey(run, run.OldestNotice), nil)
	}
}

func (l *Ledger) discard(run *Run, selected func(wire.BlobID) bool) {
	run.Uploads = slices.DeleteFunc(run.Uploads, func(u Upload) bool {
		if selected(u.Blob) {
			l.table.drop(blobPrefix(u.Blob))
		}
		return selected(u.Blob)
	})
}

// abandon discards the uploads of some kinds.
func (l *Ledger) abandon(run *Run, kinds ...wire.BlobKind) {
	l.discard(run, func(id wire.BlobID) bool { return slices.Contains(kinds, id.Kind) })
}

func (l *Ledger) dropWorkingData(run *Run) {
	l.abandon(run, wire.Checkpoint, wire.Routes)
	l.table.drop(workPrefix(run.ID, run.Stage.Number))
}

// Read returns a stretch of a blob, or nil if any of it is missing.
func (l *Ledger) Read(id wire.BlobID, offset, size int) []byte {
	if l.runs[id.Run] == nil || offset < 0 || size <= 0 || offset > id.Size || size > id.Size-offset {
		return nil
	}
	prefix := blobPrefix(id)
	var data []byte
	for len(data) < size {
		at := offset + len(data)
		chunk := l.table.get(numbered(prefix, at/wire.ChunkSize))
		if len(chunk) <= at%wire.ChunkSize {
			return nil
		}
		chunk = chunk[at%wire.ChunkSize:]
		if data == nil && len(chunk) >= size {
			return chunk[:size:size]
		}
		data = append(slices.Grow(data, size-len(data)), chunk[:min(len(chunk), size-len(data))]...)
	}
	return data
}

func noticeKey(run *Run, turn int) string {
	return numbered(workPrefix(run.ID, run.Stage.Number)+"notice/", turn)
}

func (l *Ledger) keepNotice(run *Run) {
	l.table.put(noticeKey(run, run.Turn), wire.AppendFloats(nil, run.Board.Notice))
}

// Notices returns about a chunk of the present stage's notices, from a turn on and
// short of the present one. It returns none if that turn's is no longer kept.
func (l *Ledger) Notices(run *Run, turn int) [][]byte {
	var notices [][]byte
	for size := 0; turn >= run.OldestNotice && turn < run.Turn && size < wire.ChunkSize; turn++ {
		notice := l.table.get(noticeKey(run, turn))
		if notice == nil {
			break
		}
		notices, size = append(notices, notice), size+len(notice)
	}
	return notices
}
