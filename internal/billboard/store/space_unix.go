//go:build linux || darwin || freebsd

package store

import "syscall"

// diskSpace returns the available and the total bytes of a file's file system.
func diskSpace(path string) (available, total int64, err error) {
	var stat syscall.Statfs_t
	err = syscall.Statfs(path, &stat)
	block := int64(uint64(stat.Bsize))
	return int64(stat.Bavail) * block, int64(stat.Blocks) * block, err
}
