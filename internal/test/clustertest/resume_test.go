//go:build unix

package clustertest

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// crash runs the job for some rounds and kills every process. It returns the last
// round that was announced.
func crash(t *testing.T, j *job, folder string, args ...string) int {
	r := startRun(t, nil, j.with(append(args, pace, "--data-dir", folder, "--agent-processes", "2")...)...)
	r.advances(10)
	r.signal(syscall.SIGSTOP)
	for _, child := range r.events("process") {
		r.signalChild(child.Name, syscall.SIGKILL)
	}
	r.kill()
	r.childrenEnd()
	j.checkRounds(r)
	return r.latest().Round
}

func resume(t *testing.T, j *job, folder string, args ...string) *run {
	return startRun(t, nil, j.with(append(args, "--data-dir", folder, "--resume")...)...)
}

func storePath(folder, replica string) string { return filepath.Join(folder, replica, "billboard.db") }

func TestResumeAfterEverythingWasKilled(t *testing.T) {
	t.Parallel()
	j, folder := longJob(t), t.TempDir()
	crash(t, j, folder)
	announced := crash(t, j, folder, "--resume")
	r := resume(t, j, folder, "--agent-processes", "3")
	j.checkRun(r)
	if first := j.checkRounds(r); first < announced {
		t.Errorf("it went on from round %d, though round %d had been announced", first, announced)
	}
}

func TestResumeWithOneDiskLost(t *testing.T) {
	t.Parallel()
	for _, replica := range []string{"b1", "b3"} {
		j, folder := longJob(t), t.TempDir()
		crash(t, j, folder)
		must(0, os.RemoveAll(filepath.Join(folder, replica)))
		j.checkRun(resume(t, j, folder))
	}
}

func TestResumeWithMostDisksLostIsRefused(t *testing.T) {
	t.Parallel()
	j, folder := longJob(t), t.TempDir()
	crash(t, j, folder)
	must(0, errors.Join(os.Remove(storePath(folder, "b1")), os.Remove(storePath(folder, "b3"))))
	resume(t, j, folder).exits(2, "b1 and b3", "no majority")
}

// withVersion returns a store's content under another version of the format.
func withVersion(t *testing.T, content []byte, version uint64) []byte {
	path, key := filepath.Join(t.TempDir(), "copy"), []byte("version")
	must(0, os.WriteFile(path, content, 0o600))
	value := binary.BigEndian.AppendUint64(nil, version)
	value = binary.LittleEndian.AppendUint32(value, wire.Checksum(wire.Checksum(0, key), value))
	db := must(bbolt.Open(path, 0o600, nil))
	must(0, db.Update(func(tx *bbolt.Tx) error { return tx.Bucket([]byte("meta")).Put(key, value) }))
	must(0, db.Close())
	return must(os.ReadFile(path))
}

func TestUnusableStoreIsRefusedAndKept(t *testing.T) {
	t.Parallel()
	j, folder := longJob(t), t.TempDir()
	crash(t, j, folder)
	path := storePath(folder, "b2")
	sound := must(os.ReadFile(path))
	headers := 2 * os.Getpagesize()
	for name, c := range map[string]struct {
		content []byte
		phrase  string
	}{
		"another file":      {[]byte("not a store\n"), "is damaged"},
		"zeroed":            {make([]byte, len(sound)), "is damaged"},
		"cut short":         {sound[:2*headers], "is damaged"},
		"pages overwritten": {append(bytes.Clone(sound[:headers]), bytes.Repeat([]byte{0xa5}, len(sound)-headers)...), "is damaged"},
		"another replica's": {must(os.ReadFile(storePath(folder, "b1"))), "belongs to"},
		"from the future":   {withVersion(t, sound, 999), "use a newer mcfboard"},
	} {
		must(0, os.WriteFile(path, c.content, 0o600))
		r := resume(t, j, folder, pace)
		r.exits(1, path, c.phrase)
		r.leavesNothing()
		if !bytes.Equal(must(os.ReadFile(path)), c.content) {
			t.Errorf("%s: the file was changed", name)
		}
	}
	must(0, os.WriteFile(path, sound, 0o600))
	j.checkRun(resume(t, j, folder))
}

func TestFolderInUseIsRefused(t *testing.T) {
	t.Parallel()
	j, folder := longJob(t), t.TempDir()
	first := startRun(t, nil, j.with(pace, "--data-dir", folder)...)
	first.advances(1)
	first.signal(syscall.SIGSTOP) // it must not end before the second has tried
	second := resume(t, j, folder)
	second.exits(1, "locked")
	second.leavesNothing()
	start(t, nil, "status", "--cluster", folder).exits(0) // the folder still leads to the first
	first.signal(syscall.SIGCONT)
	j.checkRun(first)
	start(t, nil, "status", "--cluster", folder).exits(2, "no cluster is running")
}

// A limit on the size of files stands in for a full disk.
func TestFullDiskLosesNothing(t *testing.T) {
	t.Parallel()
	j, folder := longJob(t), t.TempDir()
	crash(t, j, folder)
	args := j.with("-c", `ulimit -f 64 && exec "$0" "$@"`, program(t), "run", "--compare", "none", "--data-dir", folder, "--resume")
	startProgram(t, nil, "sh", args...).exits(1, "billboard.db", "too large")
	j.checkRun(resume(t, j, folder))
}
