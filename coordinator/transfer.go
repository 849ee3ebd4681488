package coordinator

import (
	"context"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A Direction says which way bytes go.
type Direction string

// The directions, as the client sees them.
const (
	Uploading   Direction = "uploading"
	Downloading Direction = "downloading"
)

// OnTransfer sets a function that learns how many bytes of an instance, a change or
// a result have gone so far. It is called after every chunk, so it must be quick.
func (c *Client) OnTransfer(report func(direction Direction, done, total int)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.onTransfer = report
}

// meter returns a function that counts bytes towards those of some extents.
func (c *Client) meter(direction Direction, extents ...wire.Extent) func(bytes int) {
	c.mu.Lock()
	report := c.onTransfer
	c.mu.Unlock()
	var mu sync.Mutex
	done, total := 0, 0
	for _, extent := range extents {
		total += extent.Size
	}
	return func(bytes int) {
		mu.Lock()
		defer mu.Unlock()
		if done += bytes; report != nil {
			report(direction, done, total)
		}
	}
}

// chunks returns a blob's chunk at an offset.
type chunks func(offset int) ([]byte, error)

func chunksOf(data []byte) chunks {
	return func(offset int) ([]byte, error) { return data[offset:min(offset+wire.ChunkSize, len(data))], nil }
}

func (c *Client) upload(ctx context.Context, id wire.BlobID, read chunks, have int) error {
	sent := c.meter(Uploading, id.Whole())
	for before := 0; have < id.Size; {
		data, err := read(have)
		if err != nil {
			return err
		}
		stored, err := ask[wire.Stored](ctx, c, &wire.Put{Blob: id, Offset: have, Data: data})
		if err != nil {
			return err
		}
		have = stored.Have
		sent(have - before)
		before = have
	}
	return nil
}

// downloadsAtOnce keeps the chunks on their way to a few MiB.
const downloadsAtOnce = 16

// download tells arrived of every chunk's size, unless that is nil.
func (c *Client) download(ctx context.Context, arrived func(bytes int), extents ...wire.Extent) ([][]byte, error) {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(downloadsAtOnce)
	data := make([][]byte, len(extents))
	for i, extent := range extents {
		group.Go(func() error {
			d := wire.Download{Extent: extent}
			for !d.Done() {
				chunk, err := ask[wire.Data](ctx, c, d.Next())
				if err != nil {
					return err
				}
				if !d.Add(chunk.Bytes) {
					return errGone
				} else if arrived != nil {
					arrived(len(chunk.Bytes))
				}
			}
			data[i] = d.Bytes
			return nil
		})
	}
	return data, group.Wait()
}
