package store

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/hashicorp/raft"
	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// cacheBytes limits the entries that stay in memory for replication.
const cacheBytes = 4 << 20

// A logCache knows the log's ends, and holds its latest entries.
type logCache struct {
	sync.Mutex
	first, last uint64
	// recent ends at last, and has size bytes of data.
	recent []raft.Log
	size   int
}

func (c *logCache) load(tx *bbolt.Tx) error {
	cursor := tx.Bucket(logBucket).Cursor()
	if first, _ := cursor.First(); first != nil {
		last, _ := cursor.Last()
		c.first, c.last = binary.BigEndian.Uint64(first), binary.BigEndian.Uint64(last)
	}
	return nil
}

func (c *logCache) add(entries []*raft.Log) {
	c.Lock()
	defer c.Unlock()
	for _, entry := range entries {
		if entry.Index != c.last+1 {
			c.recent, c.size = nil, 0
		}
		if c.first == 0 {
			c.first = entry.Index
		}
		c.last, c.recent, c.size = entry.Index, append(c.recent, *entry), c.size+len(entry.Data)
	}
	for len(c.recent) > 1 && c.size > cacheBytes {
		c.evict()
	}
}

func (c *logCache) evict() {
	c.size -= len(c.recent[0].Data)
	c.recent[0], c.recent = raft.Log{}, c.recent[1:]
}

// cut forgets a range at one end of the log.
func (c *logCache) cut(lo, hi uint64) {
	c.Lock()
	defer c.Unlock()
	for len(c.recent) > 0 && c.recent[0].Index <= hi {
		c.evict()
	}
	switch {
	case lo <= c.first && hi >= c.last:
		c.first, c.last = 0, 0
	case lo <= c.first:
		c.first = max(c.first, hi+1)
	case hi >= c.last:
		c.last = min(c.last, lo-1)
	}
}

func (c *logCache) get(index uint64, entry *raft.Log) bool {
	c.Lock()
	defer c.Unlock()
	ok := len(c.recent) > 0 && index >= c.recent[0].Index && index <= c.last
	if ok {
		*entry = c.recent[index-c.recent[0].Index]
	}
	return ok
}

// A storedLog is an entry without its index.
type storedLog struct {
	Term             uint64
	Type             raft.LogType
	Data, Extensions []byte
}

// FirstIndex implements [raft.LogStore].
func (s *Store) FirstIndex() (uint64, error) {
	s.log.Lock()
	defer s.log.Unlock()
	return s.log.first, nil
}

// LastIndex implements [raft.LogStore].
func (s *Store) LastIndex() (uint64, error) {
	s.log.Lock()
	defer s.log.Unlock()
	return s.log.last, nil
}

// IsMonotonic implements [raft.MonotonicLogStore]: the log never has a gap.
func (s *Store) IsMonotonic() bool { return true }

// GetLog implements [raft.LogStore].
func (s *Store) GetLog(index uint64, entry *raft.Log) error {
	if s.log.get(index, entry) {
		return nil
	}
	var stored *storedLog
	err := s.view(func(tx *bbolt.Tx) error {
		if data := get(tx.Bucket(logBucket), number(index)); data != nil {
			stored = new(storedLog)
			return wire.Unmarshal(slices.Clone(data), stored)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if stored == nil {
		return raft.ErrLogNotFound
	}
	*entry = raft.Log{Index: index, Term: stored.Term, Type: stored.Type, Data: stored.Data, Extensions: stored.Extensions}
	return nil
}

// StoreLog implements [raft.LogStore].
func (s *Store) StoreLog(entry *raft.Log) error { return s.StoreLogs([]*raft.Log{entry}) }

// StoreLogs implements [raft.LogStore].
func (s *Store) StoreLogs(entries []*raft.Log) error {
	err := s.update(func(tx *bbolt.Tx) error {
		log := tx.Bucket(logBucket)
		log.FillPercent = 1
		for _, e := range entries {
			key, value := number(e.Index), wire.Marshal(&storedLog{e.Term, e.Type, e.Data, e.Extensions})
			if err := putStored(log, key, binary.LittleEndian.AppendUint32(value, checksum(key, value))); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.log.add(entries)
	}
	return err
}

// DeleteRange implements [raft.LogStore]. The range is at one end of the log.
func (s *Store) DeleteRange(lo, hi uint64) error {
	s.log.cut(lo, hi)
	return s.update(func(tx *bbolt.Tx) error {
		last := number(hi)
		return removeWhile(tx.Bucket(logBucket), number(lo), func(key []byte) bool { return bytes.Compare(key, last) <= 0 })
	})
}

func removeWhile(b *bbolt.Bucket, from []byte, selected func(key []byte) bool) error {
	var keys [][]byte
	cursor := b.Cursor()
	for key, _ := cursor.Seek(from); key != nil && selected(key); key, _ = cursor.Next() {
		keys = append(keys, key)
	}
	for _, key := range keys {
		if err := remove(b, key); err != nil {
			return err
		}
	}
	return nil
}

// Get implements [raft.StableStore]. A missing key has no bytes.
func (s *Store) Get(key []byte) (value []byte, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		value = slices.Clone(get(tx.Bucket(stableBucket), key))
		return nil
	})
	return value, err
}

// Set implements [raft.StableStore].
func (s *Store) Set(key, value []byte) error {
	if old, err := s.Get(key); err != nil || bytes.Equal(old, value) {
		return err
	}
	return s.update(func(tx *bbolt.Tx) error { return put(tx.Bucket(stableBucket), key, value) })
}

// GetUint64 implements [raft.StableStore]. A missing key is 0.
func (s *Store) GetUint64(key []byte) (uint64, error) {
	value, err := s.Get(key)
	if len(value) == 0 {
		return 0, err
	}
	return binary.BigEndian.Uint64(value), nil
}

// SetUint64 implements [raft.StableStore].
func (s *Store) SetUint64(key []byte, n uint64) error {
	if n == 0 {
		return s.Set(key, nil)
	}
	return s.Set(key, number(n))
}
