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
	// peaks has the peak resident memory, in MiB, of the process and of each child, by role.
	peaks map[string][]float64
}

// mebibytes sums the peaks.
func (t trial) mebibytes() (sum float64) {
	for _, peaks := range t.peaks {
		for _, peak := range peaks {
			sum += peak
		}
	}
	return sum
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
	done, weight := make(chan struct{}), make(chan map[string][]float64, 1)
	if j.weigh {
		go func() { weight <- watchMemory(cmd.Process.Pid, events, done) }()
	} else {
		weight <- nil
	}
	err := cmd.Wait()
	t := trial{seconds: time.Since(began).Seconds()}
	close(done)
	t.peaks = <-weight
	// Exit code 3 is expected of a job that has a limit, and of no other.
	limited := slices.Contains(j.args, "--max-rounds") || slices.Contains(j.args, "--timeout")
	if exit, ok := errors.AsType[*exec.ExitError](err); err != nil && (!ok || exit.ExitCode() != 3 || !limited) {
		return t, fmt.Errorf("%w: %s", err, stderr.Bytes())
	}
	t.result, err = network.ReadResult(&stdout, "the summary")
	return t, err
}

// command is the role of the process that the benchmark starts.
const command = "command"

// watchMemory returns the peaks of a process and of those that its events name.
func watchMemory(pid int, events string, done <-chan struct{}) map[string][]float64 {
	roles, peaks := map[int]string{pid: command}, map[int]float64{}
	tick := time.NewTicker(10 * time.Millisecond)
	defer tick.Stop()
	for {
		log, _ := os.ReadFile(events) // absent for solve, and at first for run
		for line := range bytes.Lines(log) {
			var event struct {
				PID  int
				Role string
			}
			if bytes.Contains(line, []byte(`"pid"`)) && json.Unmarshal(line, &event) == nil {
				roles[event.PID] = event.Role
			}
		}
		for pid := range roles {
			var kibibytes float64
			if _, err := fmt.Sscan(field(fmt.Sprintf("/proc/%d/status", pid), "VmHWM"), &kibibytes); err == nil {
				peaks[pid] = max(peaks[pid], kibibytes/1024)
			}
		}
		select {
		case <-done:
			byRole := map[string][]float64{}
			for pid, role := range roles {
				byRole[role] = append(byRole[role], peaks[pid])
			}
			return byRole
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
