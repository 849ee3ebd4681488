// Package store keeps all that a replica must remember in one bbolt file: the Raft
// log, Raft's own settings, and the ledger, which doubles as the snapshot.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// FileName is the store's name in a data folder.
const FileName = "billboard.db"

// version is that of the file's layout and of all that it holds. A file of version
// 1 differs only in that none of its values has an added field.
const version = 2

// ErrUnusable marks every error of a store. Starting again does not cure it.
var ErrUnusable = errors.New("the billboard's store is unusable")

var (
	metaBucket   = []byte("meta")
	logBucket    = []byte("log")
	stableBucket = []byte("stable")

	versionKey    = []byte("version")
	ownerKey      = []byte("owner")
	generationKey = []byte("generation")
	snapshotKey   = []byte("snapshot")
)

// A Store is an open file. It is safe for concurrent use.
type Store struct {
	db    atomic.Pointer[bbolt.DB]
	path  string
	log   logCache
	space spaceKeeper

	// writing is held to write, and to replace or close db.
	writing sync.Mutex
	closed  bool
	// file is what path led to when db was opened, and changes is odd during a write.
	file    fs.FileInfo
	changes atomic.Uint64

	failOnce sync.Once
	failed   chan struct{}
	failure  error
}

const (
	// lockTimeout outlasts the exit of a process that was just killed.
	lockTimeout = 2 * time.Second
	// growBytes is how far the file grows beyond what it needs.
	growBytes = 4 << 20
	// draftSuffix marks a file that is to become the store.
	draftSuffix = ".new"
)

// Open opens the store of the named replica, or makes it. It reads an existing
// file in full first, and does not write to one that has any fault.
func Open(dir, owner string) (*Store, error) {
	s := &Store{path: filepath.Join(dir, FileName), failed: make(chan struct{})}
	err := os.MkdirAll(dir, 0o700)
	if err == nil {
		err = guard(func() error { return s.open(owner) })
	}
	if err != nil {
		if db := s.db.Load(); db != nil {
			_ = db.Close()
		}
		return nil, s.explain(err)
	}
	return s, nil
}

func (s *Store) open(owner string) error {
	info, err := os.Stat(s.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = s.create(owner)
	} else if err == nil {
		err = inspect(s.path, info.Size(), owner)
	}
	if err != nil {
		return err
	}
	db, err := bbolt.Open(s.path, 0o600, writeOptions())
	if err != nil {
		return err
	}
	db.AllocSize = growBytes
	s.db.Store(db)
	if s.file, err = os.Stat(s.path); err != nil {
		return err
	}
	_ = os.Remove(s.path + draftSuffix) // what a crash in Shrink may have left
	if err := s.markVersion(); err != nil {
		return err
	}
	return db.View(s.log.load)
}

// markVersion makes an older mcfboard refuse the file by its version, since it
// would take the values that this one writes for damage.
func (s *Store) markVersion() error {
	var found uint64
	err := s.db.Load().View(func(tx *bbolt.Tx) error {
		found = getNumber(tx.Bucket(metaBucket), versionKey)
		return nil
	})
	if err != nil || found == version {
		return err
	}
	return s.write(func(tx *bbolt.Tx) error { return putNumber(tx.Bucket(metaBucket), versionKey, version) })
}

func writeOptions() *bbolt.Options {
	options := &bbolt.Options{Timeout: lockTimeout, NoFreelistSync: true, FreelistType: bbolt.FreelistMapType}
	if runtime.GOOS != "windows" {
		// Growing the map would wait for readers, such as a snapshot being sent.
		options.InitialMmapSize = min(8<<30, math.MaxInt/8)
	}
	return options
}

// create makes the file under another name, so that a crash or a full disk
// leaves either a whole store or none.
func (s *Store) create(owner string) error {
	draft := s.path + draftSuffix
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	db, err := bbolt.Open(draft, 0o600, &bbolt.Options{Timeout: lockTimeout, NoSync: true, NoGrowSync: true, NoFreelistSync: true})
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	err = db.Update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{metaBucket, logBucket, stableBucket, ledgerBucket(0)} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		meta := tx.Bucket(metaBucket)
		return errors.Join(putNumber(meta, versionKey, version), putNumber(meta, generationKey, 0), put(meta, ownerKey, []byte(owner)))
	})
	if err := errors.Join(err, db.Sync(), db.Close()); err != nil {
		return err
	}
	// Unlike a rename, a link never replaces the file of a rival process.
	if err := os.Link(draft, s.path); errors.Is(err, fs.ErrExist) {
		return bolterrors.ErrTimeout
	} else if err != nil {
		if err := os.Rename(draft, s.path); err != nil {
			return err
		}
	}
	syncFolder(filepath.Dir(s.path))
	return nil
}

func syncFolder(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync() // not every system can
		_ = dir.Close()
	}
}

// A damage is a fault in the file's content.
type damage struct{ cause any }

func (d damage) Error() string { return fmt.Sprint(d.cause) }

// guard turns bbolt's panics and faults on a damaged file into an error.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = damage{cause}
		}
	}()
	return work()
}

func (s *Store) explain(err error) error {
	_, damaged := errors.AsType[damage](err)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return fmt.Errorf("%w: %s is locked by another process; stop that one, or use another folder", ErrUnusable, s.path)
	case isDiskFull(err):
		return fmt.Errorf("%w: the disk of %s is full; nothing is lost, so free some space and start again", ErrUnusable, s.path)
	case damaged, errors.Is(err, wire.ErrMalformed):
		return fmt.Errorf("%w: %s is damaged (%w) and was left as it is; move it away, and the replica catches up from the others, or restore a back-up", ErrUnusable, s.path, err)
	}
	return fmt.Errorf("%w: %s: %w", ErrUnusable, s.path, err)
}

// Fail records that the store cannot go on, and returns the reason for users.
func (s *Store) Fail(err error) error {
	s.failOnce.Do(func() {
		s.failure = s.explain(err)
		close(s.failed)
	})
	return s.failure
}

// Failed is closed once a read or a write has failed. The replica must then stop.
func (s *Store) Failed() <-chan struct{} { return s.failed }

// Err returns the first failure, or nil.
func (s *Store) Err() error {
	select {
	case <-s.failed:
		return s.failure
	default:
		return nil
	}
}

func (s *Store) view(read func(*bbolt.Tx) error) error {
	for {
		db := s.db.Load()
		err := guard(func() error { return db.View(read) })
		if !errors.Is(err, bolterrors.ErrDatabaseNotOpen) || db == s.db.Load() {
			return s.check(err)
		}
	}
}

func (s *Store) update(write func(*bbolt.Tx) error) error {
	if err := s.Err(); err != nil {
		return err
	}
	return s.check(s.write(write))
}

// write runs a transaction, and runs it again if the ballast can make room for it.
func (s *Store) write(change func(*bbolt.Tx) error) error {
	defer s.beginWrite()()
	try := func() error { return s.db.Load().Update(change) }
	err := guard(try)
	if isDiskFull(err) && s.dropBallast() {
		err = guard(try)
		s.MeasureSpace()
	}
	return err
}

// beginWrite takes the right to write, and returns what gives it back.
func (s *Store) beginWrite() (end func()) {
	s.writing.Lock()
	s.changes.Add(1)
	return func() {
		s.changes.Add(1)
		s.writing.Unlock()
	}
}

// WriteUnderWay returns a number that no other write has, or 0 between writes.
func (s *Store) WriteUnderWay() uint64 {
	n := s.changes.Load()
	return n % 2 * n
}

// CheckFile fails the store if its file has been deleted or replaced. Writes would
// go on to succeed, and be gone at the next start.
func (s *Store) CheckFile() {
	s.writing.Lock()
	defer s.writing.Unlock()
	if now, err := os.Stat(s.path); !s.closed && (errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(now, s.file)) {
		_ = s.Fail(errors.New("it was deleted or replaced while the replica ran; start that again with --join"))
	}
}

func (s *Store) check(err error) error {
	if err == nil || errors.Is(err, errReplaced) || errors.Is(err, bolterrors.ErrDatabaseNotOpen) {
		return err
	}
	return s.Fail(err)
}

// Size returns the bytes of the file that have been in use.
func (s *Store) Size() (size int64) {
	_ = s.view(func(tx *bbolt.Tx) error {
		size = tx.Size()
		return nil
	})
	return size
}

// Close closes the file.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.closed = true
	return s.db.Load().Close()
}
