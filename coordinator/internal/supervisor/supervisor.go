// Package supervisor runs copies of the current program as child processes,
// restarts those that die, and sees to it that none outlives its parent.
//
// Parent and child exchange lines of JSON over the child's standard input and
// output, so no secret appears on a command line or in the environment. The end
// of its input tells a child that the parent is gone, however that came about.
package supervisor

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"sync"
)

// envChild marks a process as a child.
const envChild = "MCFBOARD_SUPERVISED"

// How often one child is restarted. A child that exits by itself will most likely
// do so again, while a kill comes from outside.
const (
	maxCrashes = 3
	maxKills   = 25
)

// A Spec describes one child.
type Spec struct {
	Role, Name string
	// Config is sent to the child at every start.
	Config any
	// Env is added to the parent's environment.
	Env []string
}

// Hooks are told what the children do, one call at a time. All must be set.
type Hooks struct {
	Started    func(spec Spec, pid int)
	Reported   func(spec Spec, report json.RawMessage)
	Restarting func(spec Spec, cause error)
	// Failed is called for a child that will not be restarted.
	Failed func(err error)
}

// message is one line from a child.
type message struct {
	Report json.RawMessage `json:"report,omitempty"`
	Fatal  string          `json:"fatal,omitempty"`
}

// A Supervisor owns a set of children.
type Supervisor struct {
	program string
	hooks   Hooks
	hookMu  sync.Mutex
	done    sync.WaitGroup

	mu      sync.Mutex
	stopped bool
	running map[*process]bool
	news    any // the latest Broadcast
}

// process is one life of a child.
type process struct {
	cmd    *exec.Cmd
	stdout io.Reader
	stderr outputLog
	news   chan struct{} // signals that Supervisor.news has changed
}

// New returns a supervisor without children.
func New(hooks Hooks) (*Supervisor, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("cannot find the running program: %w", err)
	}
	return &Supervisor{program: program, hooks: hooks, running: map[*process]bool{}}, nil
}

// Start starts a child and keeps it running until Stop.
func (s *Supervisor) Start(spec Spec) error {
	p, err := s.spawn(spec)
	if err == nil {
		s.done.Go(func() { s.keep(spec, p) })
	}
	return err
}

// Broadcast sends news to every child, present and future. A child that is slow
// to read gets only the latest. The caller must not change news afterwards.
func (s *Supervisor) Broadcast(news any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.news = news
	for p := range s.running {
		select {
		case p.news <- struct{}{}:
		default:
		}
	}
}

// Stop calls first, from when on no death is reported or made good, then kills
// the children and waits for them.
func (s *Supervisor) Stop(first func()) {
	s.mu.Lock()
	s.stopped = true
	first()
	for p := range s.running {
		_ = p.cmd.Process.Kill() // it may be dead already
	}
	s.mu.Unlock()
	s.done.Wait()
}

func (s *Supervisor) call(hook func()) {
	s.hookMu.Lock()
	defer s.hookMu.Unlock()
	hook()
}

var errStopped = errors.New("the supervisor has stopped")

func (s *Supervisor) spawn(spec Spec) (*process, error) {
	// The arguments only label the process for ps.
	p := &process{cmd: exec.Command(s.program, spec.Role, "--name", spec.Name), news: make(chan struct{}, 1)}
	p.cmd.Env = append(append(os.Environ(), spec.Env...), envChild+"=1")
	p.cmd.SysProcAttr = ownProcessGroup()
	p.cmd.Stderr = &p.stderr
	stdin, err := s.register(p)
	if err != nil {
		return nil, fmt.Errorf("cannot start %s %s: %w", spec.Role, spec.Name, err)
	}
	go s.feed(p, stdin, spec.Config)
	s.call(func() { s.hooks.Started(spec, p.cmd.Process.Pid) })
	return p, nil
}

// register starts p under the lock, so that Stop misses no process.
func (s *Supervisor) register(p *process) (stdin io.Writer, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stopped {
		return nil, errStopped
	}
	if stdin, err = p.cmd.StdinPipe(); err != nil {
		return nil, err
	}
	if p.stdout, err = p.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	s.running[p] = true
	if s.news != nil {
		p.news <- struct{}{}
	}
	return stdin, nil
}

// feed writes to a child until it dies, which keep then reports.
func (s *Supervisor) feed(p *process, stdin io.Writer, config any) {
	encoder := json.NewEncoder(stdin)
	_ = encoder.Encode(config)
	for range p.news {
		s.mu.Lock()
		news := s.news
		s.mu.Unlock()
		_ = encoder.Encode(news)
	}
}

// keep follows a child through its lives.
func (s *Supervisor) keep(spec Spec, p *process) {
	for crashes, kills := 0, 0; ; {
		fatal := s.listen(spec, p)
		cause, stopped := s.reap(p)
		if stopped {
			return
		}
		if p.cmd.ProcessState.Exited() {
			crashes++
		} else {
			kills++
		}
		var err error
		switch {
		case fatal != "":
			err = fmt.Errorf("%s %s: %s", spec.Role, spec.Name, fatal)
		case crashes > maxCrashes || kills > maxKills:
			err = fmt.Errorf("%s %s died %d times, last with %s\n%s", spec.Role, spec.Name, crashes+kills, cause, p.stderr.String())
		default:
			s.call(func() { s.hooks.Restarting(spec, errors.New(cause)) })
			p, err = s.spawn(spec)
		}
		if err != nil {
			if !errors.Is(err, errStopped) {
				s.call(func() { s.hooks.Failed(err) })
			}
			return
		}
	}
}

// listen passes on a child's reports until its output ends, and returns its fatal
// error, if any. Other lines come from the host program and are skipped.
func (s *Supervisor) listen(spec Spec, p *process) (fatal string) {
	reader := bufio.NewReader(p.stdout)
	for {
		line, err := reader.ReadBytes('\n')
		if err != nil {
			return fatal
		}
		var m message
		if json.Unmarshal(bytes.TrimSpace(line), &m) != nil {
			continue
		}
		if m.Fatal != "" {
			fatal = m.Fatal
		}
		if m.Report != nil {
			s.call(func() { s.hooks.Reported(spec, m.Report) })
		}
	}
}

// reap waits for a child's end and describes it.
func (s *Supervisor) reap(p *process) (cause string, stopped bool) {
	_ = p.cmd.Wait() // ProcessState says it all
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.running, p)
	close(p.news)
	return p.cmd.ProcessState.String(), s.stopped
}

// outputLog keeps the start of a child's standard error. A child writes there
// only as it dies, and a panic's first lines are the telling ones.
type outputLog struct{ text []byte }

const outputLogBytes = 2048

func (l *outputLog) Write(p []byte) (int, error) {
	l.text = append(l.text, p[:min(len(p), outputLogBytes-len(l.text))]...)
	return len(p), nil
}

func (l *outputLog) String() string { return string(bytes.TrimSpace(l.text)) }
