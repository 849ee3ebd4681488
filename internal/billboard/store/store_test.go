package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/hashicorp/raft"
	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/internal/billboard/ledger"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) (*Store, *Table) {
	t.Helper()
	s, err := Open(dir, "b1")
	check(t, err)
	s.db.Load().NoSync = true
	t.Cleanup(func() { _ = s.Close() })
	table, err := s.Table()
	check(t, err)
	return s, table
}

func noise(rng *rand.Rand, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(rng.Uint32())
	}
	return data
}

func contents(disk ledger.Disk) map[string]string {
	all := map[string]string{}
	disk.Scan("", "", func(key string, value []byte) { all[key] = string(value) })
	return all
}

func TestLogAndTableAgreeWithModels(t *testing.T) {
	rng, dir := rand.New(rand.NewPCG(1, 1)), t.TempDir()
	s, table := open(t, dir)
	var log []raft.Log
	model, next := ledger.Memory{}, uint64(1)
	key := func() string { return fmt.Sprint(rng.IntN(5), "/", rng.IntN(8)) }
	value := func() []byte { return noise(rng, 1+rng.IntN(2*largeValue)) }
	for range 400 {
		switch op := rng.IntN(10); {
		case op < 4:
			log = append(log, raft.Log{Index: next, Term: 7, Data: value()}, raft.Log{Index: next + 1, Term: 8, Type: raft.LogNoop})
			check(t, s.StoreLogs([]*raft.Log{&log[len(log)-2], &log[len(log)-1]}))
			next += 2
		case op == 4 && len(log) > 0:
			n := rng.IntN(len(log))
			check(t, s.DeleteRange(log[0].Index, log[n].Index))
			log = log[n+1:]
		case op == 5 && len(log) > 0:
			n := rng.IntN(len(log))
			check(t, s.DeleteRange(log[n].Index, next-1))
			log, next = log[:n], log[n].Index
		case op == 6:
			check(t, s.Close())
			s, table = open(t, dir)
		default:
			batch := ledger.Batch{Dropped: []string{fmt.Sprint(rng.IntN(20), "/")}, Values: map[string][]byte{key(): value(), key(): value(), key(): nil}}
			check(t, errors.Join(table.Write(batch), model.Write(batch)))
		}
		first, _ := s.FirstIndex()
		last, _ := s.LastIndex()
		if len(log) == 0 && first+last != 0 || len(log) > 0 && (first != log[0].Index || last != next-1) {
			t.Fatalf("the log spans %d to %d, and should have %d entries before %d", first, last, len(log), next)
		}
		var got raft.Log
		for _, want := range log {
			if check(t, s.GetLog(want.Index, &got)); !reflect.DeepEqual(got, want) {
				t.Fatalf("entry %d differs", want.Index)
			}
		}
		if k := key(); !errors.Is(s.GetLog(next, &got), raft.ErrLogNotFound) || !bytes.Equal(table.Get(k), model.Get(k)) || !maps.Equal(contents(table), contents(model)) {
			t.Fatal("the store differs from its model")
		}
	}
}

// filled returns the closed file of a store with some of everything.
func filled(t *testing.T) (path string, want map[string]string) {
	rng, dir := rand.New(rand.NewPCG(2, 2)), t.TempDir()
	s, table := open(t, dir)
	batch := ledger.Batch{Values: map[string][]byte{}}
	var entries []*raft.Log
	for i := range 200 {
		batch.Values[fmt.Sprint("key", i)] = noise(rng, 1+rng.IntN(2*largeValue))
		entries = append(entries, &raft.Log{Index: uint64(i + 1), Data: noise(rng, 100)})
	}
	check(t, errors.Join(s.StoreLogs(entries), table.Write(batch), s.SetUint64([]byte("term"), 3), s.SetUint64([]byte("vote"), 3)))
	want, size := contents(table), s.Size()
	check(t, s.Close())
	path = filepath.Join(dir, FileName)
	check(t, os.Truncate(path, size))
	return path, want
}

// refused requires a clear error, and a file that is as it was.
func refused(t *testing.T, path, owner, reason string) {
	t.Helper()
	before, err := os.ReadFile(path)
	check(t, err)
	_, err = Open(filepath.Dir(path), owner)
	if !errors.Is(err, ErrUnusable) || !strings.Contains(err.Error(), reason) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v, want an error that names the file and says %q", err, reason)
	}
	if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
		t.Errorf("the file that is refused for %q has changed", reason)
	}
}

func TestUnusableFilesAreRefusedAndLeftAlone(t *testing.T) {
	t.Parallel()
	path, _ := filled(t)
	refused(t, path, "b2", `belongs to the replica "b1"`)
	whole, err := os.ReadFile(path)
	check(t, err)
	for _, data := range [][]byte{nil, []byte("notes"), whole[:5000], whole[:len(whole)/2], make([]byte, len(whole))} {
		check(t, os.WriteFile(path, data, 0o600))
		refused(t, path, "b1", "is damaged")
	}

	check(t, os.WriteFile(path, whole, 0o600))
	s, _ := open(t, filepath.Dir(path))
	refused(t, path, "b1", "locked by another process")
	check(t, s.update(func(tx *bbolt.Tx) error { return putNumber(tx.Bucket(metaBucket), versionKey, version+1) }))
	check(t, s.Close())
	refused(t, path, "b1", "use a newer mcfboard")
}

func TestDamageAnywhereIsFoundOrHarmless(t *testing.T) {
	path, want := filled(t)
	whole, err := os.ReadFile(path)
	check(t, err)
	rng, page, found := rand.New(rand.NewPCG(3, 3)), os.Getpagesize(), 0
	const trials = 400
	for trial := range trials {
		// Half of the faults hit the headers of pages, past the two that bbolt checks.
		data, at := bytes.Clone(whole), 2*page+rng.IntN(len(whole)-2*page)
		if trial%2 == 0 {
			at = at/page*page + rng.IntN(48)
		}
		data[at] ^= 1 << rng.IntN(8)
		check(t, os.WriteFile(path, data, 0o600))
		s, err := Open(filepath.Dir(path), "b1")
		if err != nil {
			found++
			refused(t, path, "b1", "is damaged")
			continue
		}
		table, err := s.Table()
		check(t, err)
		first, _ := s.FirstIndex()
		if last, _ := s.LastIndex(); !maps.Equal(contents(table), want) || first != 1 || last != 200 {
			t.Fatalf("a fault at byte %d (%d of its page) changed the contents unnoticed", at, at%page)
		}
		check(t, s.Close())
	}
	if found < trials/10 {
		t.Errorf("only %d faults hit anything", found)
	}
}

func TestAFailedWriteStopsAllWrites(t *testing.T) {
	s, _ := open(t, t.TempDir())
	full := s.update(func(*bbolt.Tx) error { return &os.PathError{Op: "write", Err: syscall.ENOSPC} })
	<-s.Failed()
	if err := s.StoreLog(&raft.Log{Index: 1}); !errors.Is(err, ErrUnusable) || err.Error() != full.Error() || !strings.Contains(err.Error(), "is full") {
		t.Errorf("after %v, a write gives %v", full, err)
	}
}

func TestASnapshotReplacesAnotherStoreWholeOrNotAtAll(t *testing.T) {
	path, _ := filled(t)
	from, table := open(t, filepath.Dir(path))
	check(t, table.Write(ledger.Batch{Values: map[string][]byte{"a": make([]byte, stageBytes), "z": make([]byte, stageBytes)}}))
	members := raft.Configuration{Servers: []raft.Server{{ID: "b1", Address: "here"}}}
	own, _ := from.Create(1, 200, 3, members, 1, nil)
	check(t, errors.Join(table.Persist(own), own.Close()))
	meta, reader, err := from.Open(own.ID())
	check(t, err)
	stream, err := io.ReadAll(reader)
	if check(t, err); int64(len(stream)) != meta.Size {
		t.Fatalf("%d bytes, and %d announced", len(stream), meta.Size)
	}

	dir := t.TempDir()
	to, old := open(t, dir)
	check(t, errors.Join(old.Write(ledger.Batch{Values: map[string][]byte{"old": {1}}}), to.StoreLog(&raft.Log{Index: 1})))
	install := func(stream []byte) error {
		sink, _ := to.Create(1, meta.Index, meta.Term, meta.Configuration, 1, nil)
		if _, err := io.Copy(sink, struct{ io.Reader }{bytes.NewReader(stream)}); err != nil {
			return errors.Join(err, sink.Cancel())
		}
		return sink.Close()
	}
	flipped, newer := bytes.Clone(stream), bytes.Clone(stream)
	flipped[len(flipped)-9]++
	newer[0]++
	for _, bad := range [][]byte{stream[:len(stream)-1], flipped, newer} {
		if install(bad) == nil || len(contents(old)) != 1 {
			t.Fatal("a bad snapshot was taken in")
		}
	}
	check(t, install(stream))
	if err := old.Write(ledger.Batch{}); err == nil || to.Err() != nil {
		t.Errorf("writing a replaced table: %v, and the store: %v", err, to.Err())
	}
	check(t, to.Close())
	to, fresh := open(t, dir)
	list, err := to.List()
	if last, _ := to.LastIndex(); err != nil || len(list) != 1 || list[0].Index != 200 || !reflect.DeepEqual(list[0].Configuration, members) || last != 0 {
		t.Errorf("snapshots %v, log up to %d: %v", list, last, err)
	}
	if !maps.Equal(contents(fresh), contents(table)) {
		t.Error("the tables differ")
	}
}
