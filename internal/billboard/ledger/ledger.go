// Package ledger is the replicated state machine of a cluster. It has no clock
// and no network: equal entries in equal order give equal ledgers. An entry that
// is late, repeated or out of place changes nothing.
package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/internal/protocol/wire"
)

// A Ledger holds every run. Instances, checkpoints, routes and history stay on
// its disk, undecoded. It is for one goroutine at a time.
type Ledger struct {
	// Applied is the index of the last entry.
	Applied uint64

	table table
	runs  map[string]*Run
	// order has the runs from the oldest on, and open those that have not ended.
	order, open []*Run
	// flushed is Applied as of the last flush.
	flushed uint64
}

const (
	appliedKey = "applied"
	runPrefix  = "run/"
)

// Open loads the ledger as of its last flush.
func Open(disk Disk) (*Ledger, error) {
	l := &Ledger{table: table{disk, Batch{Values: map[string][]byte{}}}, runs: map[string]*Run{}}
	if data := disk.Get(appliedKey); data != nil {
		if err := wire.Unmarshal(data, &l.Applied); err != nil {
			return nil, fmt.Errorf("the applied index: %w", err)
		}
	}
	l.flushed = l.Applied
	var runs []*Run
	for _, data := range l.table.values(runPrefix, runPrefix) {
		run := new(Run)
		if err := wire.Unmarshal(data, run); err != nil {
			return nil, fmt.Errorf("a stored run: %w", err)
		}
		runs = append(runs, run)
	}
	slices.SortFunc(runs, func(a, b *Run) int { return cmp.Compare(a.FirstIndex, b.FirstIndex) })
	for _, run := range runs {
		l.add(run)
	}
	return l, nil
}

func (l *Ledger) add(run *Run) {
	l.runs[run.ID], l.order = run, append(l.order, run)
	if run.Phase != Ended {
		l.open = append(l.open, run)
	}
}

// Flush makes the ledger durable as of Applied.
func (l *Ledger) Flush() error {
	for _, run := range l.order {
		if run.Index > l.flushed {
			l.table.put(runPrefix+run.ID, wire.Marshal(run))
		}
	}
	l.table.put(appliedKey, wire.Marshal(&l.Applied))
	err := l.table.flush()
	if err == nil {
		l.flushed = l.Applied
	}
	return err
}

// Run returns a run, or nil. Callers must not change it.
func (l *Ledger) Run(id string) *Run { return l.runs[id] }

// Runs returns all runs, oldest first.
func (l *Ledger) Runs() []*Run { return l.order }

// Open returns the runs that have not ended, oldest first.
func (l *Ledger) Open() []*Run { return l.open }

// RunOf returns the run that an entry is about, or "" if it is no entry.
func RunOf(entry wire.Message) string {
	switch e := entry.(type) {
	case *wire.Create:
		return e.Run
	case *wire.Put:
		return e.Blob.Run
	case *wire.Start:
		return e.Run
	case *wire.Restart:
		return e.Run
	case *wire.Round:
		return e.Run
	case *wire.Assign:
		return e.Run
	case *wire.Measured:
		return e.Run
	case *wire.Begin:
		return e.Run
	case *wire.Refuse:
		return e.Run
	case *wire.Cancel:
		return e.Run
	case *wire.Resume:
		return e.Run
	case *wire.Fail:
		return e.Run
	case *wire.Delete:
		return e.Run
	}
	return ""
}

// Apply applies the entry at an index, unless the ledger is past it.
func (l *Ledger) Apply(index uint64, entry wire.Message) {
	if index <= l.Applied {
		return
	}
	l.Applied = index
	run := l.runs[RunOf(entry)]
	if create, ok := entry.(*wire.Create); ok && run == nil && CheckCreate(create) == nil {
		l.create(create)
	} else if _, ok := entry.(*wire.Delete); ok && run != nil && run.Phase == Ended {
		l.delete(run)
	} else if resume, ok := entry.(*wire.Resume); ok && run != nil {
		l.resume(run, resume)
	} else if run != nil && run.Phase != Ended {
		run.Index = index
		l.change(run, entry)
	}
}

func (l *Ledger) change(run *Run, entry wire.Message) {
	switch e := entry.(type) {
	case *wire.Put:
		l.put(run, e)
	case *wire.Start:
		l.start(run, e)
	case *wire.Restart:
		l.restart(run, e)
	case *wire.Round:
		l.round(run, e)
	case *wire.Assign:
		if run.NeedsAgents() && e.Place == run.Place() && e.Epoch == run.Epoch {
			run.assign(e.Owners)
		}
	case *wire.Measured:
		if run.Phase == Measuring && e.Place == run.Place() {
			l.report(run, e.Churn)
		}
	case *wire.Begin:
		l.begin(run, e)
	case *wire.Refuse:
		l.refuse(run, e)
	case *wire.Cancel:
		l.cancel(run, e.Status)
	case *wire.Fail:
		l.fail(run, e.Reason)
	}
}

func (l *Ledger) delete(run *Run) {
	delete(l.runs, run.ID)
	l.order = without(l.order, run)
	l.table.put(runPrefix+run.ID, nil)
	l.table.drop(dataPrefix(run.ID))
}

// without copies, because callers may be ranging over runs.
func without(runs []*Run, run *Run) []*Run {
	return slices.DeleteFunc(slices.Clone(runs), func(r *Run) bool { return r == run })
}

func dataPrefix(run string) string { return "data/" + run + "/" }

func stagePrefix(run string, stage int) string { return numbered(dataPrefix(run)+"stage/", stage) }

// numbered appends a number so that keys sort by it.
func numbered(prefix string, n int) string { return fmt.Sprintf("%s%010x/", prefix, n) }
