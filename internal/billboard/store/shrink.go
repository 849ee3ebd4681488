package store

import (
	"errors"
	"os"
	"path/filepath"

	"go.etcd.io/bbolt"
)

const (
	// minShrink is the least that is worth a copy of the file.
	minShrink = 1 << 20
	// copyBytes is how much of the copy goes into one transaction.
	copyBytes = 16 << 20
)

// Used returns the bytes of the file that hold data.
func (s *Store) Used() int64 { return s.Size() - s.unused() }

// errNoRoomToShrink says that the disk cannot take a copy of what the file holds.
var errNoRoomToShrink = errors.New("the disk has no room for a copy of the store")

// Shrink gives the file's unused pages back to the disk, if they are half of it, by
// copying the rest. It returns how many bytes that frees. Writes wait meanwhile, and
// an error leaves the store as it was.
func (s *Store) Shrink() (freed int64, err error) {
	defer s.beginWrite()()
	size, used := s.Size(), s.Used()
	if s.closed || size-used < max(used, minShrink) {
		return 0, nil
	}
	if !s.makeRoom(used + used/4 + minShrink) {
		return 0, errNoRoomToShrink
	}
	old, draft := s.db.Load(), s.path+draftSuffix
	defer os.Remove(draft)
	copied, err := copyFile(old, draft)
	if err != nil {
		return 0, err
	}
	file, err := os.Stat(draft)
	if err == nil {
		err = os.Rename(draft, s.path)
	}
	if err != nil {
		return 0, errors.Join(err, copied.Close())
	}
	syncFolder(filepath.Dir(s.path))
	s.db.Store(copied)
	s.file = file
	go old.Close() // it waits for its readers, such as a snapshot being sent
	return size - s.Size(), nil
}

// makeRoom reports whether the disk has so many bytes free, if need be in place of
// the ballast.
func (s *Store) makeRoom(bytes int64) bool {
	available, _, err := diskSpace(s.path)
	if err != nil || available >= bytes {
		return true
	}
	ballast, err := os.Stat(s.ballastPath())
	return err == nil && available+ballast.Size() >= bytes && s.dropBallast()
}

// copyFile returns a durable and open copy without free pages.
func copyFile(from *bbolt.DB, path string) (*bbolt.DB, error) {
	_ = os.Remove(path) // Open reports what is wrong with it
	to, err := bbolt.Open(path, 0o600, writeOptions())
	if err != nil {
		return nil, err
	}
	to.NoSync, to.AllocSize = true, growBytes
	if err := errors.Join(guard(func() error { return bbolt.Compact(to, from, copyBytes) }), to.Sync()); err != nil {
		return nil, errors.Join(err, to.Close())
	}
	to.NoSync = false
	return to, nil
}
