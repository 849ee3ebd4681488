package host

import (
	"slices"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// transfers are the requests of a run that wait for the leader's answers.
type transfers struct {
	// asked is when a setup or past notices were last asked for.
	asked time.Time
	setup *wire.Setup
	past  *wire.Replay

	downloads map[wire.Extent]*download
	uploads   []*upload
	down, up  window
}

// A chunkRequest is one for the next chunk of a blob. Its times are zero until it is sent.
type chunkRequest struct{ firstSent, sent time.Time }

type download struct {
	wire.Download
	chunkRequest
}

type upload struct {
	blob wire.BlobID
	data []byte
	have int
	chunkRequest
}

func (u *upload) nextSize() int { return min(wire.ChunkSize, len(u.data)-u.have) }

// retryAll makes every request due again.
func (t *transfers) retryAll() {
	t.asked = time.Time{}
	for _, d := range t.downloads {
		d.chunkRequest = chunkRequest{}
	}
	for _, u := range t.uploads {
		u.chunkRequest = chunkRequest{}
	}
}

func (r *run) chunkDue(now time.Time, c *chunkRequest) bool {
	if c.firstSent.IsZero() {
		c.firstSent = now
	}
	return r.host.due(now, &c.sent)
}

func (r *run) ask(now time.Time, m wire.Message) {
	if r.host.due(now, &r.asked) {
		r.host.env.Send(m)
	}
}

// fetch returns the bytes of all extents, or nil while it is asking for some.
func (r *run) fetch(now time.Time, extents []wire.Extent) [][]byte {
	if r.downloads == nil {
		r.downloads = map[wire.Extent]*download{}
	}
	data, open, bytes := make([][]byte, len(extents)), 0, 0
	for i, extent := range extents {
		d := r.downloads[extent]
		if d == nil {
			d = &download{Download: wire.Download{Extent: extent}}
			r.downloads[extent] = d
		}
		if data[i] = d.Bytes; d.Done() {
			continue
		}
		open, bytes = open+1, bytes+min(wire.ChunkSize, d.Size-len(d.Bytes))
		if r.down.holds(open, bytes) && r.chunkDue(now, &d.chunkRequest) {
			r.host.env.Send(d.Next())
		}
	}
	if open > 0 {
		return nil
	}
	return data
}

func (r *run) takeData(now time.Time, m *wire.Data) {
	for extent, d := range r.downloads {
		if d.Done() || *d.Next() != m.Read {
			continue
		}
		if d.Add(m.Bytes) {
			r.down.adapt(len(m.Bytes), now.Sub(d.firstSent))
			d.chunkRequest = chunkRequest{}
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
	bytes := 0
	for i, u := range r.uploads {
		if bytes += u.nextSize(); !r.up.holds(i+1, bytes) {
			return
		}
		if r.chunkDue(now, &u.chunkRequest) {
			r.host.env.Send(u.blob.Chunk(u.data, u.have))
		}
	}
}

func (r *run) takeStored(now time.Time, m *wire.Stored) {
	i := slices.IndexFunc(r.uploads, func(u *upload) bool { return u.blob == m.Blob })
	if i < 0 || m.Have < 0 || m.Have == r.uploads[i].have && m.Have < m.Blob.Size {
		return
	}
	u := r.uploads[i]
	r.up.adapt(u.nextSize(), now.Sub(u.firstSent))
	if u.have, u.chunkRequest = m.Have, (chunkRequest{}); m.Have >= m.Blob.Size {
		r.uploads = slices.Delete(r.uploads, i, i+1)
	}
}
