package algorithms

import "github.com/mcfboard/mcfboard/internal/registry"

func distributedEntries() []registry.Entry {
	return nil
}
