// Package child runs a method's step in a child process, in any language.
// docs/methods.md has the protocol.
package child

import (
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/base/parallel"
	"github.com/mcfboard/mcfboard/internal/solve/methods/outside"
	"github.com/mcfboard/mcfboard/network"
)

// DefaultTimeout is how long a child may take to answer one message.
const DefaultTimeout = 20 * time.Second

// A Command is a method that a program plays.
type Command struct {
	Name string
	// Args has the program first.
	Args    []string
	Timeout time.Duration
}

// Parse reads NAME=COMMAND, which it splits at spaces. The program must exist.
func Parse(text string, timeout time.Duration) (Command, error) {
	name, line, _ := strings.Cut(text, "=")
	c := Command{Name: name, Args: strings.Fields(line), Timeout: timeout}
	if len(c.Args) == 0 {
		return c, network.Invalidf("%q is not NAME=COMMAND, as in mine=\"python3 agent.py\"", text)
	}
	if _, err := exec.LookPath(c.Args[0]); err != nil {
		return c, network.Invalidf("method %s: %w", name, err)
	}
	return c, nil
}

// Method returns the command as a method. Children start when a step needs them,
// one for each core that steps, and each serves one network.
func (c Command) Method() method.Method {
	return method.Method{
		Name: c.Name, Summary: "runs " + strings.Join(c.Args, " "),
		New: func(setup method.Setup) (method.Stepper, error) { return &stepper{command: c, setup: setup}, nil },
	}
}

type stepper struct {
	command Command
	setup   method.Setup

	// failure is the first, after which no further child is asked.
	mu      sync.Mutex
	failure error
}

func (s *stepper) Step(c method.Commodity, b method.Board) (move method.Move, err error) {
	err = s.StepAll(outside.Batch{Board: b, Agents: []method.Commodity{c}, Accept: func(m method.Move) error {
		move = m
		return nil
	}})
	return move, err
}

// StepAll sends all steps at once, so that the child never waits for us.
func (s *stepper) StepAll(batch outside.Batch) (err error) {
	if err := s.fail(nil); err != nil {
		return err
	}
	p := takeIdle(s)
	if p == nil {
		if p, err = start(s); err != nil {
			return s.fail(err)
		}
	}
	accept, refused := batch.Accept, false
	batch.Accept = func(move method.Move) error {
		err := accept(move)
		refused = err != nil
		return err
	}
	if err = p.step(batch); err == nil {
		keepIdle(p)
		return nil
	}
	// A move that is refused is one agent's fault, and says nothing of the others.
	if p.kill(); refused {
		return err
	}
	return s.fail(err)
}

// fail records an error, and returns the first.
func (s *stepper) fail(err error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.failure == nil {
		s.failure = err
	}
	return s.failure
}

// idle has the children that wait for a step, the longest waiting first. A step
// is pure, so any of them may be stopped, and another started in its place. That is
// how they end, since nothing tells a method that its run is over.
var idle struct {
	sync.Mutex
	list []*process
}

const (
	idleTime = 30 * time.Second
	// idlePerCore lets so many runs go on at once without restarting children.
	idlePerCore = 8
)

func takeIdle(s *stepper) *process { return takeFirst(func(p *process) bool { return p.owner == s }) }

func takeFirst(wanted func(*process) bool) *process {
	idle.Lock()
	defer idle.Unlock()
	i := slices.IndexFunc(idle.list, wanted)
	if i < 0 {
		return nil
	}
	p := idle.list[i]
	idle.list = slices.Delete(idle.list, i, i+1)
	p.expiry.Stop()
	return p
}

func keepIdle(p *process) {
	retire := func(wanted func(*process) bool) {
		if old := takeFirst(wanted); old != nil {
			old.stop()
		}
	}
	idle.Lock()
	p.expiry = time.AfterFunc(idleTime, func() { retire(func(other *process) bool { return other == p }) })
	idle.list = append(idle.list, p)
	idle.Unlock()
	retire(func(*process) bool { return len(idle.list) > idlePerCore*parallel.Workers() })
}

// StopAll ends the children that wait. It is for a program that is about to exit.
func StopAll() {
	var stopping sync.WaitGroup
	all := func(*process) bool { return true }
	for p := takeFirst(all); p != nil; p = takeFirst(all) {
		stopping.Go(p.stop)
	}
	stopping.Wait()
}
