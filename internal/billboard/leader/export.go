package leader

import (
	"fmt"
	"time"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// An export is a run as of one log entry, kept while a client reads it.
type export struct {
	wire.Part
	data []byte
	// used is Leader.uptime at the last read.
	used time.Duration
}

// export answers with a chunk of the export that the client reads or, if that is
// gone, with the first of a new one.
func (l *Leader) export(run *ledger.Run, m *wire.AskExport, reply answer) {
	if run.Phase == ledger.Uploading {
		reply(nil, network.Invalidf("run %s is still being submitted", run.ID))
		return
	} else if run.LeastExport() > wire.MaxBlob {
		reply(nil, fmt.Errorf("run %s has more than the %d bytes that a back-up takes for each run", run.ID, wire.MaxBlob))
		return
	}
	e, offset := l.exports[run.ID], m.Offset
	if e == nil || e.Part != m.Part || offset < 0 || offset >= e.Size {
		// One that a client has begun to read is shared, or two would outrun each other.
		if offset = 0; e == nil || l.uptime-e.used > expireEvery {
			data := l.ledger.Export(run)
			e = &export{Part: wire.PartOf(data), data: data}
		}
	}
	e.used, l.exports[run.ID] = l.uptime, e
	end := min(offset+wire.ChunkSize, e.Size)
	if end == e.Size {
		delete(l.exports, run.ID)
	}
	reply(&wire.Export{Part: e.Part, Offset: offset, Data: e.data[offset:end]}, nil)
}
