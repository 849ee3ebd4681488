//go:build unix

package clustertest

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// patience bounds every wait. It is long because the machine may be loaded.
const patience = 2 * time.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// slow starts a parallel test that takes several seconds, which -short skips.
func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes several seconds")
	}
	t.Parallel()
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; !holds(); pause = min(2*pause, 50*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("never happened: %s", what)
		}
		time.Sleep(pause)
	}
}

// resumeBound is how long work may stand still while a majority can talk.
const resumeBound = 20 * time.Second

// within repeats an attempt until it succeeds, and returns how long that took. It
// fails the test after resumeBound. Time in which this process gets no turn on a
// loaded machine does not count.
func within(t testing.TB, what string, attempt func(context.Context) error) time.Duration {
	t.Helper()
	const tick = 20 * time.Millisecond
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var awake atomic.Int64
	go func() {
		defer cancel()
		for ctx.Err() == nil && awake.Add(int64(tick)) < int64(resumeBound) {
			time.Sleep(tick)
		}
	}()
	for {
		err := attempt(ctx)
		if err == nil {
			return time.Duration(awake.Load())
		}
		if ctx.Err() != nil {
			t.Fatalf("not within %v: %s: %v", resumeBound, what, err)
		}
		time.Sleep(5 * tick)
	}
}

var built struct {
	sync.Mutex
	path string
}

// programVariable names an mcfboard to test in place of one built from this tree.
const programVariable = "MCFBOARD_TEST_PROGRAM"

func program(t testing.TB) string {
	built.Lock()
	defer built.Unlock()
	if built.path = cmp.Or(built.path, os.Getenv(programVariable)); built.path == "" {
		built.path = testnet.Binary(t)
	}
	return built.path
}

// output collects what a process prints, and may be read meanwhile.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// A process leads a process group of its own, like a job of a shell.
type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	ended          chan struct{}
	// quiet keeps its stderr out of the log of a failed test.
	quiet bool
}

// start runs mcfboard with more variables in its environment.
func start(t testing.TB, env []string, args ...string) *process {
	return startProgram(t, env, program(t), args...)
}

func startProgram(t testing.TB, env []string, path string, args ...string) *process {
	p := &process{t: t, cmd: exec.Command(path, args...), ended: make(chan struct{})}
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "MCFBOARD_") {
			p.cmd.Env = append(p.cmd.Env, variable)
		}
	}
	p.cmd.Env = append(p.cmd.Env, env...)
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	p.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := p.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	t.Cleanup(func() {
		p.kill()
		if text := p.stderr.String(); t.Failed() && !p.quiet && text != "" {
			t.Logf("%s %q:\n%s", filepath.Base(path), args, text[max(0, len(text)-3000):])
		}
	})
	return p
}

func (p *process) signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

func (p *process) kill() {
	p.signal(syscall.SIGKILL)
	<-p.ended
}

func (p *process) hasEnded() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// ends waits for the process's end or the context's.
func (p *process) ends(ctx context.Context) error {
	select {
	case <-p.ended:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// wait returns the exit code.
func (p *process) wait() int {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(patience):
		p.t.Fatalf("%q did not end", p.cmd.Args)
	}
	return p.cmd.ProcessState.ExitCode()
}

// exits waits for an exit code and for phrases on stderr, and returns stdout.
func (p *process) exits(code int, phrases ...string) string {
	p.t.Helper()
	if got := p.wait(); got != code {
		p.t.Fatalf("%q: exit code %d, want %d", p.cmd.Args, got, code)
	}
	for _, phrase := range phrases {
		if !strings.Contains(p.stderr.String(), phrase) {
			p.t.Fatalf("%q did not say %q", p.cmd.Args, phrase)
		}
	}
	return p.stdout.String()
}

// while polls for something that the process must bring about before it ends.
func (p *process) while(what string, holds func() bool) {
	p.t.Helper()
	eventually(p.t, what, func() bool {
		ended := p.hasEnded()
		if holds() {
			return true
		}
		if ended {
			p.t.Fatalf("%q ended too soon for: %s", p.cmd.Args, what)
		}
		return false
	})
}

func (p *process) says(phrase string) {
	p.t.Helper()
	p.while("it says "+phrase, func() bool { return strings.Contains(p.stderr.String(), phrase) })
}

// alive reports whether a process exists and is not merely waiting to be reaped.
func alive(pid int) bool {
	stat, _ := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/stat")
	return syscall.Kill(pid, 0) == nil && !bytes.Contains(stat, []byte(") Z "))
}

// An event is a line of --events.
type event struct {
	Event, Role, Name, Leader string
	Pid, Round                int
	Congestion                float64
	LowerBound                float64 `json:"lower_bound"`
}

// A run is an `mcfboard run` with its own folder for temporary files.
type run struct {
	*process
	temp, out, eventFile string
}

func startRun(t testing.TB, env []string, args ...string) *run {
	folder := t.TempDir()
	r := &run{temp: t.TempDir(), out: filepath.Join(folder, "result.json"), eventFile: filepath.Join(folder, "events")}
	// The children of a killed run must be gone before their folders are removed.
	t.Cleanup(func() { r.childrenEnd() })
	args = append([]string{"run", "--compare", "none", "--out", r.out, "--events", r.eventFile}, args...)
	r.process = start(t, append([]string{"TMPDIR=" + r.temp}, env...), args...)
	return r
}

func (r *run) events(kind string) (events []event) {
	text, _ := os.ReadFile(r.eventFile)
	for line := range bytes.Lines(text[:bytes.LastIndexByte(text, '\n')+1]) {
		var e event
		if err := json.Unmarshal(line, &e); err != nil {
			r.t.Fatalf("event %q: %v", line, err)
		}
		if e.Event == kind {
			events = append(events, e)
		}
	}
	return events
}

// latest returns the last round announced, or zero.
func (r *run) latest() event {
	rounds := append([]event{{}}, r.events("round")...)
	return rounds[len(rounds)-1]
}

// advances waits for more rounds, and returns the last.
func (r *run) advances(rounds int) event {
	r.t.Helper()
	target := r.latest().Round + rounds
	r.while("round "+strconv.Itoa(target), func() bool { return r.latest().Round >= target })
	return r.latest()
}

// replaces waits for a round under another leader.
func (r *run) replaces(leader string) {
	r.t.Helper()
	r.while("a leader after "+leader, func() bool { return r.latest().Leader != leader })
}

// pids returns the process ids that a child has had.
func (r *run) pids(name string) (pids []int) {
	for _, e := range r.events("process") {
		if e.Name == name {
			pids = append(pids, e.Pid)
		}
	}
	return pids
}

func (r *run) signalChild(name string, signal syscall.Signal) {
	r.t.Helper()
	pids := r.pids(name)
	if err := syscall.Kill(pids[len(pids)-1], signal); err != nil {
		r.t.Fatalf("%s: %v", name, err)
	}
}

func (r *run) childrenEnd() {
	r.t.Helper()
	for _, child := range r.events("process") {
		eventually(r.t, child.Name+" ends", func() bool { return !alive(child.Pid) })
	}
}

func (r *run) leavesNothing() {
	r.t.Helper()
	r.wait()
	r.childrenEnd()
	// A child may have started too late to be announced.
	eventually(r.t, "the temporary files are gone", func() bool { return len(must(os.ReadDir(r.temp))) == 0 })
}
