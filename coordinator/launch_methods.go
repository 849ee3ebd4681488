package coordinator

import (
	"slices"

	program "github.com/mcfboard/mcfboard/internal/solve/methods/child"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
)

// addedMethods are the outside methods of the process that launches a cluster.
type addedMethods struct {
	// Names are those that the program registers, as each of its copies will.
	Names    []string
	Commands []program.Command
}

func methodsOfParent() (m addedMethods) {
	for _, entry := range registry.Added() {
		if entry.Command != nil {
			m.Commands = append(m.Commands, *entry.Command)
		} else {
			m.Names = append(m.Names, entry.Name)
		}
	}
	return m
}

// await calls serve as soon as this process has all the methods: at once, or from
// within the call that registers the last.
func (m addedMethods) await(serve func()) {
	for _, command := range m.Commands {
		_ = registry.AddCommand(command) // the parent has checked it
	}
	missing := func(name string) bool {
		_, err := registry.Find(name)
		return err != nil
	}
	serveIfComplete := func() {
		if !slices.ContainsFunc(m.Names, missing) {
			serve()
		}
	}
	serveIfComplete()
	registry.OnAdd(serveIfComplete)
}
