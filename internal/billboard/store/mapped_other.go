//go:build !linux

package store

import "go.etcd.io/bbolt"

func touch(*bbolt.Tx, int) {}
