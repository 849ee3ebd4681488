package store

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
)

// Space says how much more a store can take.
type Space struct {
	// Free counts the bytes that the disk has left and those unused in the file.
	Free int64
	// Reserve is what is kept for runs under way, and Room is Free less that.
	Reserve, Room int64
	// Full says that so little is left that only what frees space may be written.
	Full bool
}

// ballastName is a file of the reserve's size. It is given up when a write finds
// the disk full, whoever has filled it, so that runs can still be deleted.
const ballastName = "billboard.ballast"

// By default the reserve is this share of the disk, up to maxReserve.
const reserveShare, maxReserve = 8, 256 << 20

type spaceKeeper struct {
	latest atomic.Pointer[Space]
	// mu guards the reserve, which is 0 if none is kept, and the ballast.
	mu      sync.Mutex
	reserve int64
}

func (s *Store) ballastPath() string { return filepath.Join(filepath.Dir(s.path), ballastName) }

// KeepReserve sets the reserve in bytes, or for 0 by the size of the disk.
func (s *Store) KeepReserve(bytes int64) {
	if _, total, err := diskSpace(s.path); err == nil {
		s.space.mu.Lock()
		if s.space.reserve = bytes; bytes == 0 {
			s.space.reserve = min(total/reserveShare, maxReserve)
		}
		s.space.mu.Unlock()
	}
	s.MeasureSpace()
}

// Space returns the last measurement.
func (s *Store) Space() Space {
	if latest := s.space.latest.Load(); latest != nil {
		return *latest
	}
	return Space{Room: math.MaxInt64}
}

// MeasureSpace updates [Store.Space], and lays the ballast if there is room for it.
func (s *Store) MeasureSpace() Space {
	s.space.mu.Lock()
	defer s.space.mu.Unlock()
	reserve := s.space.reserve
	available, _, err := diskSpace(s.path)
	if err != nil {
		return s.Space()
	}
	if _, err := os.Stat(s.ballastPath()); err != nil && reserve > 0 {
		// Laid or not, the ballast's bytes are not for runs.
		if available -= reserve; available >= reserve/2 {
			s.layBallast(reserve)
		}
	}
	space := Space{Free: max(available+s.unused(), 0), Reserve: reserve}
	space.Room, space.Full = space.Free-reserve, space.Free < reserve/4
	s.space.latest.Store(&space)
	return space
}

func (s *Store) layBallast(size int64) {
	draft := s.ballastPath() + ".new"
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil && errors.Join(allocate(file, size), file.Close()) == nil {
		_ = os.Rename(draft, s.ballastPath()) // the next measurement tries again
	}
	_ = os.Remove(draft)
}

// dropBallast reports whether there was one.
func (s *Store) dropBallast() bool {
	s.space.mu.Lock()
	defer s.space.mu.Unlock()
	return os.Remove(s.ballastPath()) == nil
}

func isDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

// unused returns the bytes of the file's free pages.
func (s *Store) unused() int64 { return int64(s.db.Load().Stats().FreeAlloc) }
