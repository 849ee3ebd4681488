package coordinator

import (
	"bufio"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// A back-up is backupMagic and a byte with its version, and then for each run the
// size and the CRC-32C of its export, in eight and four bytes, and the export. A
// size of 0 ends it.
const backupMagic, backupVersion = "mcfboard-backup\n", 1

type backupHeader struct {
	Size uint64
	Sum  uint32
}

// Backup writes all runs, with their history and results, while the cluster goes
// on. A run under way is written as of one of its rounds. It returns the runs' ids.
func (c *Client) Backup(ctx context.Context, w io.Writer) (ids []string, err error) {
	runs, err := c.Runs(ctx)
	if err != nil {
		return nil, err
	}
	if _, err := w.Write(append([]byte(backupMagic), backupVersion)); err != nil {
		return nil, err
	}
	for _, run := range runs {
		data, err := c.export(ctx, run.ID)
		if errors.Is(err, network.ErrInvalid) {
			continue // it has been deleted meanwhile, or is not yet submitted in full
		} else if err != nil {
			return nil, err
		}
		if err := binary.Write(w, binary.LittleEndian, backupHeader{uint64(len(data)), wire.Checksum(0, data)}); err != nil {
			return nil, err
		}
		if _, err := w.Write(data); err != nil {
			return nil, err
		}
		ids = append(ids, run.ID)
	}
	return ids, binary.Write(w, binary.LittleEndian, backupHeader{})
}

// export starts over whenever the leader does, as after a failover.
func (c *Client) export(ctx context.Context, id string) (data []byte, err error) {
	for part := (wire.Part{}); part.Size == 0 || len(data) < part.Size; {
		chunk, err := ask[wire.Export](ctx, c, &wire.AskExport{Run: id, Part: part, Offset: len(data)})
		switch {
		case err != nil:
			return nil, err
		case chunk.Size > wire.MaxBlob:
			return nil, fmt.Errorf("run %s has %d bytes, and a back-up takes %d for each run", id, chunk.Size, wire.MaxBlob)
		case chunk.Offset != 0 && chunk.Offset != len(data):
			return nil, wire.ErrMalformed
		}
		part, data = chunk.Part, append(data[:chunk.Offset], chunk.Data...)
		if len(data) >= part.Size && wire.PartOf(data) != part {
			return nil, errGone
		}
	}
	return data, nil
}

// Restore adds the runs of a back-up to the cluster, which may be another one, and
// those that were under way go on. It leaves alone every run that the cluster has.
// The back-up may be compressed by gzip.
// It returns the ids of both kinds, after an error too, and may then be repeated.
func (c *Client) Restore(ctx context.Context, backup io.Reader) (restored, present []string, err error) {
	r := unzipped(bufio.NewReader(backup))
	if err := readBackupVersion(r); err != nil {
		return nil, nil, err
	}
	for {
		create, data, err := readExport(r)
		if err != nil {
			return restored, present, network.Invalidf("the back-up is damaged or cut short after %d runs: %w", len(restored)+len(present), err)
		} else if create == nil {
			return restored, present, nil
		}
		added, err := c.restore(ctx, create, data)
		switch {
		case err != nil:
			return restored, present, fmt.Errorf("run %s: %w", create.Run, err)
		case added:
			restored = append(restored, create.Run)
		default:
			present = append(present, create.Run)
		}
	}
}

// unzipped returns the content of a gzip stream, and any other stream as it is.
func unzipped(r *bufio.Reader) io.Reader {
	if start, _ := r.Peek(2); string(start) == "\x1f\x8b" {
		if content, err := gzip.NewReader(r); err == nil {
			return content
		}
	}
	return r
}

func readBackupVersion(r io.Reader) error {
	header := make([]byte, len(backupMagic)+1)
	if _, err := io.ReadFull(r, header); err != nil || string(header[:len(backupMagic)]) != backupMagic {
		return network.Invalidf("it is not a back-up ('mcfboard runs backup' makes them)")
	}
	if version := header[len(backupMagic)]; version != backupVersion {
		return network.Invalidf("the back-up has version %d, and this mcfboard reads version %d", version, backupVersion)
	}
	return nil
}

// readExport returns the next run, or nil after the last.
func readExport(r io.Reader) (*wire.Create, []byte, error) {
	var header backupHeader
	if err := binary.Read(r, binary.LittleEndian, &header); err != nil || header == (backupHeader{}) {
		return nil, nil, err
	}
	data, err := io.ReadAll(io.LimitReader(r, int64(min(header.Size, wire.MaxBlob))))
	if err != nil {
		return nil, nil, err
	}
	if uint64(len(data)) != header.Size || wire.Checksum(0, data) != header.Sum {
		return nil, nil, errors.New("a run fails its checksum")
	}
	create, err := ledger.Restoration(data)
	return create, data, err
}

// restore reports whether the cluster lacked the run.
func (c *Client) restore(ctx context.Context, create *wire.Create, data []byte) (bool, error) {
	switch run, err := ask[wire.Run](ctx, c, &wire.AskRun{Run: create.Run}); {
	case errors.Is(err, network.ErrInvalid):
	case err != nil:
		return false, err
	case !run.Restoring:
		return false, nil
	case run.Stage.Input.ID != create.Stage.Input.ID || run.Info.State == record.Failed:
		c.discard(ctx, create.Run) // what an earlier try has left
	}
	stored, err := ask[wire.Stored](ctx, c, create)
	if err == nil {
		err = c.upload(ctx, stored.Blob, chunksOf(data), stored.Have)
	}
	if err != nil {
		return false, err
	}
	run, err := ask[wire.Run](ctx, c, &wire.AskRun{Run: create.Run})
	if err == nil && run.Restoring {
		err = fmt.Errorf("it was not restored: %s %s", run.Info.State, run.Info.Error)
	}
	return err == nil, err
}
