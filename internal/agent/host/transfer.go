package host

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

const (
	// askAgainAfter is how long a request may go unanswered.
	askAgainAfter = 300 * time.Millisecond
	// window limits the chunks of one run that are on their way in each direction.
	window = 32
)

// transfers are the requests of a run that wait for the leader's answers.
type transfers struct {
	// asked is when a setup or past notices were last asked for.
	asked time.Time
	setup *wire.Setup
	past  *wire.Replay

	downloads map[wire.Extent]*download
	uploads   []*upload
}

type download struct {
	wire.Download
	asked time.Time
}

type upload struct {
	blob wire.BlobID
	data []byte
	have int
	sent time.Time
}

// retryAll makes every request due again.
func (t *transfers) retryAll() {
	t.asked = time.Time{}
	for _, d := range t.downloads {
		d.asked = time.Time{}
	}
	for _, u := range t.uploads {
		u.sent = time.Time{}
	}
}

// due reports whether a request that was last sent at some time is to go now.
func due(now time.Time, sent *time.Time) bool {
	if !sent.IsZero() && now.Sub(*sent) < askAgainAfter {
		return false
	}
	*sent = now
	return true
}

func (r *run) ask(now time.Time, m wire.Message) {
	if due(now, &r.asked) {
		r.host.env.Send(m)
	}
}

// fetch returns the bytes of all extents, or nil while it is asking for some.
func (r *run) fetch(now time.Time, extents []wire.Extent) [][]byte {
	if r.downloads == nil {
		r.downloads = map[wire.Extent]*download{}
	}
	data, open := make([][]byte, len(extents)), 0
	for i, extent := range extents {
		d := r.downloads[extent]
		if d == nil {
			d = &download{Download: wire.Download{Extent: extent}}
			r.downloads[extent] = d
		}
		if data[i] = d.Bytes; d.Done() {
			continue
		}
		if open++; open <= window && due(now, &d.asked) {
			r.host.env.Send(d.Next())
		}
	}
	if open > 0 {
		return nil
	}
	return data
}

func (r *run) takeData(m *wire.Data) {
	for extent, d := range r.downloads {
		if d.Done() || *d.Next() != m.Read {
			continue
		}
		if d.Add(m.Bytes) {
			d.asked = time.Time{}
		} else {
			// A checkpoint is gone once there is a later one.
			r.setup = nil
			delete(r.downloads, extent)
		}
	}
}

// upload queues a blob. A checkpoint that is still on its way goes first, or none
// would ever arrive where they are called for faster than they can be stored.
func (r *run) upload(id wire.BlobID, data []byte) {
	sameShard := func(u *upload) bool { return u.blob.Shard == id.Shard }
	if id.Kind == wire.Checkpoint && slices.ContainsFunc(r.uploads, sameShard) {
		return
	}
	id.Part = wire.PartOf(data)
	r.uploads = append(slices.DeleteFunc(r.uploads, sameShard), &upload{blob: id, data: data})
}

func (r *run) sendUploads(now time.Time) {
	r.uploads = slices.DeleteFunc(r.uploads, func(u *upload) bool {
		return r.notice.Owners[u.blob.Shard] != r.host.id || u.blob.Kind == wire.Routes && !r.notice.Collect
	})
	for _, u := range r.uploads[:min(window, len(r.uploads))] {
		if due(now, &u.sent) {
			r.host.env.Send(u.blob.Chunk(u.data, u.have))
		}
	}
}

func (r *run) takeStored(m *wire.Stored) {
	i := slices.IndexFunc(r.uploads, func(u *upload) bool { return u.blob == m.Blob })
	switch {
	case i < 0 || m.Have < 0:
	case m.Have >= m.Blob.Size:
		r.uploads = slices.Delete(r.uploads, i, i+1)
	case m.Have != r.uploads[i].have:
		r.uploads[i].have, r.uploads[i].sent = m.Have, time.Time{}
	}
}
