package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/network"
)

// A trial is one whole mcfboard process.
type trial struct {
	seconds float64
	result  *network.Result
	// mebibytes sums the peak resident memory of the process and its children.
	mebibytes float64
}

// A job is a command line to time.
type job struct {
	args []string
	// binary is empty for this build. env is added to the environment.
	binary string
	env    []string
	// cpus is a list for taskset, or empty for all.
	cpus string
	// weigh asks for memory to be watched, which costs a little time.
	weigh bool
}

// median runs a job so many times, and returns the trial of median time.
func (b *bench) median(times int, j job) (trial, error) {
	trials := make([]trial, times)
	for i := range trials {
		var err error
		if trials[i], err = b.try(j); err != nil {
			return trial{}, fmt.Errorf("mcfboard %s: %w", strings.Join(j.args, " "), err)
		}
	}
	slices.SortFunc(trials, func(a, b trial) int { return cmp.Compare(a.seconds, b.seconds) })
	return trials[times/2], nil
}

func (b *bench) try(j job) (trial, error) {
	line := slices.Concat([]string{cmp.Or(j.binary, b.binary)}, j.args, []string{"--json"})
	events := filepath.Join(b.dir, "events")
	if j.weigh && j.args[0] == "run" {
		line = append(line, "--events", events)
		defer os.Remove(events)
	}
	if j.cpus != "" {
		line = append([]string{"taskset", "-c", j.cpus}, line...)
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = append(os.Environ(), j.env...)
	began := time.Now()
	if err := cmd.Start(); err != nil {
		return trial{}, err
	}
	done, weight := make(chan struct{}), make(chan float64, 1)
	if j.weigh {
		go func() { weight <- watchMemory(cmd.Process.Pid, events, done) }()
	} else {
		weight <- 0
	}
	err := cmd.Wait()
	t := trial{seconds: time.Since(began).Seconds()}
	close(done)
	t.mebibytes = <-weight
	// Exit code 3 is expected of a job that has a limit, and of no other.
	limited := slices.Contains(j.args, "--max-rounds") || slices.Contains(j.args, "--timeout")
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 3 || !limited) {
		return t, fmt.Errorf("%w: %s", err, stderr.Bytes())
	}
	t.result, err = network.ReadResult(&stdout, "the summary")
	return t, err
}

// watchMemory sums the peaks of a process and of those that its events name.
func watchMemory(pid int, events string, done <-chan struct{}) (mebibytes float64) {
	peaks := map[int]float64{pid: 0}
	tick := time.NewTicker(10 * time.Millisecond)
	defer tick.Stop()
	for {
		log, _ := os.ReadFile(events) // absent for solve, and at first for run
		for line := range bytes.Lines(log) {
			var event struct{ PID int }
			if bytes.Contains(line, []byte(`"pid"`)) && json.Unmarshal(line, &event) == nil {
				peaks[event.PID] += 0
			}
		}
		for pid, peak := range peaks {
			var kibibytes float64
			if _, err := fmt.Sscan(field(fmt.Sprintf("/proc/%d/status", pid), "VmHWM"), &kibibytes); err == nil && kibibytes/1024 > peak {
				peaks[pid], mebibytes = kibibytes/1024, mebibytes+kibibytes/1024-peak
			}
		}
		select {
		case <-done:
			return mebibytes
		case <-tick.C:
		}
	}
}

// field returns the value of the first "name: value" line of a file, or "".
func field(path, name string) string {
	text, _ := os.ReadFile(path) // a process may just have ended
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

// prepare runs an untimed mcfboard command that writes a scratch file, and
// returns the file's path.
func (b *bench) prepare(name string, args ...string) (string, error) {
	path := filepath.Join(b.dir, name)
	if out, err := exec.Command(b.binary, append(args, "--out", path)...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
}
