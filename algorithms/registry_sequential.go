package algorithms

import "github.com/mcfboard/mcfboard/internal/registry"

func sequentialEntries() []registry.Entry {
	return nil
}
