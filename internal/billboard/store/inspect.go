package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// inspect reads a whole file without the right to write it.
func inspect(path string, size int64, owner string) error {
	if size == 0 {
		return damage{"it is empty"}
	}
	db, err := bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true, Timeout: lockTimeout})
	if _, system := errors.AsType[*fs.PathError](err); system || errors.Is(err, bolterrors.ErrTimeout) {
		return err
	} else if err != nil {
		return damage{err}
	}
	defer db.Close()
	return db.View(func(tx *bbolt.Tx) error {
		if tx.Size() > size {
			return damage{fmt.Sprintf("it has %d of %d bytes", size, tx.Size())}
		}
		if err := inspectPages(path, tx); err != nil {
			return err
		}
		meta := tx.Bucket(metaBucket)
		if meta == nil {
			return damage{"it is not a store of mcfboard"}
		}
		if found := getNumber(meta, versionKey); found > version {
			return fmt.Errorf("its format is version %d, and this mcfboard reads up to %d; it was left as it is, so use a newer mcfboard", found, version)
		}
		if found := string(get(meta, ownerKey)); found != owner {
			return fmt.Errorf("it belongs to the replica %q, not to %q", found, owner)
		}
		for _, b := range []*bbolt.Bucket{meta, tx.Bucket(stableBucket), tx.Bucket(logBucket), tx.Bucket(ledgerBucket(generation(tx)))} {
			if err := inspectBucket(b); err != nil {
				return err
			}
		}
		return inspectLog(tx.Bucket(logBucket))
	})
}

func inspectPages(path string, tx *bbolt.Tx) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	pageSize := uint64(tx.DB().Info().PageSize)
	walk := pageWalk{file, pageSize, make([]bool, uint64(tx.Size())/pageSize)}
	return walk.page(uint64(tx.Cursor().Bucket().Root()), nil, nil)
}

// inspectBucket checks every value against its checksum.
func inspectBucket(b *bbolt.Bucket) error {
	if b == nil {
		return damage{"a table is missing"}
	}
	return b.ForEach(func(key, _ []byte) error {
		if get(b, key) == nil {
			return damage{fmt.Sprintf("the value of %.80q is missing", key)}
		}
		return nil
	})
}

func inspectLog(log *bbolt.Bucket) error {
	var next uint64
	return log.ForEach(func(key, _ []byte) error {
		index := binary.BigEndian.Uint64(key)
		if next != 0 && index != next {
			return damage{fmt.Sprintf("log entry %d is missing", next)}
		}
		next = index + 1
		return nil
	})
}
