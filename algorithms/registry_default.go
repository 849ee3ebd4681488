package algorithms

import "github.com/mcfboard/mcfboard/internal/registry"

func defaultEntries() []registry.Entry {
	return nil
}
