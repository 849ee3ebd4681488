// Package outside makes a billboard algorithm of a [method.Method], and takes
// nothing that it returns on trust.
//
// In round 1 every agent posts its first paths, and from round 2 on the method
// moves them. The certificate is ours: the notice has two probes, lengths of volume
// 1 that the agents price by our shortest paths. One is the mean of the lengths that
// the method last gave, and the other a running mean of those.
package outside

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/graph"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
)

// The revisions of the two forms. Boards and checkpoints are this package's, so a
// method has none of its own. They lie far from those of built-in methods, since a
// leader serves the simple form without knowing the method.
const (
	SimpleRevision = 1001
	FullRevision   = 2001
)

// maxSums keeps a post within a message.
const maxSums = 1 << 20

type adapter struct {
	name  string
	setup method.Setup
	g     *graph.Graph
	late  rounds.Asynchrony

	stepper BatchStepper
	// announcer is nil and sums is 0 in the simple form.
	announcer method.Announcer
	sums      int
}

// New sets a method up for a network.
func New(m method.Method, c rounds.Common) (rounds.Method, error) {
	net := *c.Network
	net.Nodes, net.Links = slices.Clone(net.Nodes), slices.Clone(net.Links)
	a := &adapter{
		name: m.Name, g: c.Graph, late: rounds.AsynchronyOf(c.Options),
		setup: method.Setup{Network: &net, Commodities: c.Commodities, TotalDemand: c.TotalDemand, Gap: c.Options.Gap, Seed: c.Options.Seed},
	}
	err := protect(func() error {
		stepper, err := m.New(a.setup)
		if err != nil {
			return err
		}
		if a.stepper, _ = stepper.(BatchStepper); a.stepper == nil {
			a.stepper = oneByOne{stepper}
		}
		if m.NewBoard == nil {
			return nil
		}
		if a.announcer, err = m.NewBoard(a.setup); err != nil {
			return err
		}
		if a.sums = a.announcer.Sums(); a.sums < 0 || a.sums > maxSums {
			return fmt.Errorf("it asks for %d sums, and may have from 0 to %d", a.sums, maxSums)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("method %s: %w", m.Name, err)
	}
	return a, nil
}

// protect returns a panic in a method's code as an error.
func protect(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v%s", cause, panicSite())
		}
	}()
	return call()
}

// panicSite names the line that panicked. It is for a deferred function to call.
func panicSite() string {
	const skipped = 3 // Callers, this function and its caller
	var callers [16]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(skipped, callers[:])])
	for {
		if frame, more := frames.Next(); !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf(" (%s:%d)", filepath.Base(frame.File), frame.Line)
		}
	}
}

const probes = 2

// A notice is the probes, and then the boards that an agent may read, newest first.
type notice struct {
	probes [probes][]float64
	boards []method.Board
}

// boardHeader is the numbers before a board's flows and its own notice.
const boardHeader = 4

func (n notice) encode() []float64 {
	numbers := slices.Concat(n.probes[:]...)
	for _, b := range n.boards {
		numbers = append(numbers, float64(b.Round), b.Congestion, b.LowerBound, float64(len(b.Notice)))
		numbers = append(append(numbers, b.Flow...), b.Notice...)
	}
	return numbers
}

// decode copies the numbers, so that a method cannot write to a committed board.
func (a *adapter) decode(numbers []float64) (n notice) {
	numbers = slices.Clone(numbers)
	take := func(count int) (taken []float64) {
		taken, numbers = numbers[:count:count], numbers[count:]
		return taken
	}
	for i := range n.probes {
		n.probes[i] = take(a.g.Links)
	}
	for len(numbers) > 0 {
		header := take(boardHeader)
		b := method.Board{Round: int(header[0]), Congestion: header[1], LowerBound: header[2], Flow: take(a.g.Links)}
		b.Notice = take(int(header[3]))
		n.boards = append(n.boards, b)
	}
	return n
}

// A post has two vectors by link, and then wide sums.
type post struct {
	// shares has each link's part of the volume, under the lengths that were given.
	flow, shares []int64
	// costs are the demands' under each probe, and own has the method's sums.
	costs, own wideSums
}

func (a *adapter) Width() int { return 2*a.g.Links + (probes+a.sums)*limbs }

func (a *adapter) split(numbers []int64) post {
	m := a.g.Links
	return post{flow: numbers[:m], shares: numbers[m : 2*m], costs: numbers[2*m:][:probes*limbs], own: numbers[2*m+probes*limbs:]}
}

func (a *adapter) flowScale() rounds.Scale  { return rounds.ScaleFor(a.setup.TotalDemand) }
func (a *adapter) shareScale() rounds.Scale { return rounds.ScaleFor(float64(a.setup.Commodities)) }
