package registry

import (
	"errors"
	"regexp"
	"slices"
	"sync"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/methods/outside"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/network"
)

// OutsideFamily is the family of the methods that a program or a flag adds.
const OutsideFamily = "outside"

// added holds those methods. It only grows.
var added struct {
	sync.Mutex
	entries []Entry
	// onAdd, if set, is called after each addition.
	onAdd func()
}

var validName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,31}$`)

// groupNames stand for several algorithms where one may be named, as families do.
var groupNames = []string{"all", "billboard", "sequential", "none", OutsideFamily}

// Add makes a method known to this process.
func Add(m method.Method) error { return add(m, nil) }

// AddCommand is [Add] for a method that a child process plays.
func AddCommand(c child.Command) error { return add(c.Method(), &c) }

func add(m method.Method, command *child.Command) error {
	taken := func(e Entry) bool { return e.Name == m.Name || e.Family == m.Name }
	added.Lock()
	var err error
	switch {
	case !validName.MatchString(m.Name):
		err = network.Invalidf("%q is no name for a method: use up to 32 small letters, digits and dashes", m.Name)
	case slices.Contains(groupNames, m.Name), slices.ContainsFunc(builtIn(), taken), slices.ContainsFunc(added.entries, taken):
		err = network.Invalidf("the name %s is taken by another algorithm, or by a group of them", m.Name)
	case m.New == nil:
		err = network.Invalidf("the method %s has no function New", m.Name)
	default:
		entry := outsideEntry(m)
		entry.Command = command
		added.entries = append(added.entries, entry)
	}
	onAdd := added.onAdd
	added.Unlock()
	if err == nil && onAdd != nil {
		onAdd()
	}
	return err
}

func outsideEntry(m method.Method) Entry {
	entry := Entry{
		Name: m.Name, Family: OutsideFamily, Summary: m.Summary, Source: "outside mcfboard",
		Features: WarmStart | Asynchronous, Revision: outside.SimpleRevision,
		Method: func(c rounds.Common) (rounds.Method, error) { return outside.New(m, c) },
	}
	if m.NewBoard != nil {
		entry.Revision = outside.FullRevision
	}
	return entry
}

// Added returns the methods that were added.
func Added() []Entry {
	added.Lock()
	defer added.Unlock()
	return slices.Clone(added.entries)
}

// OnAdd has a function called after each method that is added from now on.
func OnAdd(call func()) {
	added.Lock()
	defer added.Unlock()
	added.onAdd = call
}

// Elsewhere returns a method of the simple form that only other processes can step.
// Its board is the same for all such methods, so a leader needs no more.
func Elsewhere(name string) (entry Entry, valid bool) {
	return outsideEntry(method.Method{Name: name, New: func(method.Setup) (method.Stepper, error) { return absent{}, nil }}), validName.MatchString(name)
}

type absent struct{}

func (absent) Step(method.Commodity, method.Board) (method.Move, error) {
	return method.Move{}, errors.New("this process does not have it")
}
