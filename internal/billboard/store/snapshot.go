package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hashicorp/raft"
	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// The ledger's table is its own snapshot, so taking one copies nothing: it records
// up to which entry the table is durable. The table may be further on by the time
// that it is sent, which is harmless, since a ledger skips entries that it has.
//
// A snapshot travels as streamVersion in one byte, and then for each key its
// length and that of its stored value in four bytes each, the key and the value.
const streamVersion, recordHeader = 1, 8

// Persist implements [raft.FSMSnapshot] for a table that has just been flushed.
func (t *Table) Persist(to raft.SnapshotSink) error {
	to.(*sink).own = t
	return nil
}

// Release implements [raft.FSMSnapshot].
func (t *Table) Release() {}

// Create implements [raft.SnapshotStore].
func (s *Store) Create(format raft.SnapshotVersion, index, term uint64, members raft.Configuration, membersIndex uint64, _ raft.Transport) (raft.SnapshotSink, error) {
	return &sink{store: s, meta: raft.SnapshotMeta{
		Version: format, ID: fmt.Sprintf("%d-%d", term, index), Index: index, Term: term,
		Configuration: members, ConfigurationIndex: membersIndex,
	}}, nil
}

func readMeta(tx *bbolt.Tx) (*raft.SnapshotMeta, error) {
	data := get(tx.Bucket(metaBucket), snapshotKey)
	if data == nil {
		return nil, nil
	}
	return decodeMeta(slices.Clone(data))
}

// List implements [raft.SnapshotStore].
func (s *Store) List() (list []*raft.SnapshotMeta, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		meta, err := readMeta(tx)
		if meta != nil {
			list = append(list, meta)
		}
		return err
	})
	return list, err
}

// Open implements [raft.SnapshotStore]. It opens the latest, whatever the id.
func (s *Store) Open(string) (*raft.SnapshotMeta, io.ReadCloser, error) {
	r, w := io.Pipe()
	opened := make(chan *raft.SnapshotMeta, 1)
	go func() {
		defer close(opened)
		var sent error
		err := s.view(func(tx *bbolt.Tx) error {
			meta, err := readMeta(tx)
			if meta == nil || err != nil {
				return err
			}
			b := tx.Bucket(ledgerBucket(generation(tx)))
			meta.Size = streamSize(b)
			opened <- meta
			sent = stream(b, w)
			return nil
		})
		w.CloseWithError(errors.Join(err, sent))
	}()
	if meta := <-opened; meta != nil {
		return meta, r, nil
	}
	return nil, nil, errors.Join(errors.New("there is no snapshot to open"), s.Err())
}

func streamSize(b *bbolt.Bucket) int64 {
	size := int64(1)
	_ = b.ForEach(func(key, _ []byte) error {
		size += int64(recordHeader + len(key) + len(getStored(b, key)))
		return nil
	})
	return size
}

func stream(b *bbolt.Bucket, to io.Writer) error {
	w := bufio.NewWriterSize(to, 1<<16)
	_ = w.WriteByte(streamVersion)
	err := b.ForEach(func(key, _ []byte) error {
		stored := getStored(b, key)
		header := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, uint32(len(key))), uint32(len(stored)))
		// The copy keeps a fault in the file's map on this goroutine, under guard.
		_, err := w.Write(slices.Concat(header, key, stored))
		return err
	})
	return errors.Join(err, w.Flush())
}

// A sink takes either this replica's own table, or a stream from the leader.
type sink struct {
	store *Store
	meta  raft.SnapshotMeta
	own   *Table

	// buffer has what has arrived and is not stored. staged is the generation
	// that takes it, or 0 before the first batch.
	buffer []byte
	staged uint64
	closed bool
}

// stageBytes is how much of a stream goes into one transaction.
const stageBytes = 8 << 20

func (k *sink) ID() string { return k.meta.ID }

func (k *sink) Write(data []byte) (int, error) {
	if k.buffer = append(k.buffer, data...); len(k.buffer) < stageBytes {
		return len(data), nil
	}
	return len(data), k.stage()
}

// stage stores the whole records in the buffer.
func (k *sink) stage() error {
	rest, first := k.buffer, k.staged == 0
	if first {
		if len(rest) == 0 || rest[0] != streamVersion {
			return errors.New("the leader's snapshot has another format than this mcfboard's")
		}
		rest = rest[1:]
	}
	var records [][2][]byte
	for len(rest) >= recordHeader {
		keySize, size := uint64(binary.LittleEndian.Uint32(rest)), uint64(binary.LittleEndian.Uint32(rest[4:]))
		if recordHeader+keySize+size > uint64(len(rest)) {
			break
		}
		key, stored := rest[recordHeader:][:keySize], rest[recordHeader+keySize:][:size]
		if !intact(key, stored) {
			return errors.New("the leader's snapshot fails its checksum")
		}
		records, rest = append(records, [2][]byte{key, stored}), rest[recordHeader+keySize+size:]
	}
	k.buffer = slices.Clone(rest)
	return k.store.update(func(tx *bbolt.Tx) error {
		if first {
			k.staged = generation(tx) + 1
			if err := tx.DeleteBucket(ledgerBucket(k.staged)); err != nil && !errors.Is(err, bolterrors.ErrBucketNotFound) {
				return err
			}
		}
		b, err := tx.CreateBucketIfNotExists(ledgerBucket(k.staged))
		for i := 0; i < len(records) && err == nil; i++ {
			err = putStored(b, records[i][0], records[i][1])
		}
		return err
	})
}

// Cancel leaves a staged bucket for the next stream to clear.
func (k *sink) Cancel() error {
	k.closed = true
	return nil
}

func (k *sink) Close() error {
	if k.closed {
		return nil
	}
	k.closed = true
	record := func(tx *bbolt.Tx) error { return put(tx.Bucket(metaBucket), snapshotKey, encodeMeta(k.meta)) }
	if k.own != nil {
		return k.store.update(k.own.in(func(b *bbolt.Bucket) error { return record(b.Tx()) }))
	}
	if err := k.stage(); err != nil {
		return err
	}
	if len(k.buffer) > 0 {
		return errors.New("the leader's snapshot ends in the middle of a value")
	}
	// The log goes too. Raft drops it next, and a crash between would leave a gap.
	k.store.log.cut(0, ^uint64(0))
	return k.store.update(func(tx *bbolt.Tx) error {
		err := errors.Join(tx.DeleteBucket(ledgerBucket(generation(tx))), putNumber(tx.Bucket(metaBucket), generationKey, k.staged), record(tx))
		return errors.Join(err, removeWhile(tx.Bucket(logBucket), nil, func([]byte) bool { return true }))
	})
}
