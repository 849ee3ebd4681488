package outside

import (
	"errors"
	"fmt"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/network"
)

// A checkpoint is its version, and then a list of savedAgent in the form of wire.Marshal.
const checkpointVersion = 1

type savedAgent struct {
	ID           int32
	Paths        []savedPath
	Memory, Sums []float64
}

type savedPath struct {
	Links []int32
	Flow  float64
}

func (s *shard) Checkpoint() []byte {
	saved := make([]savedAgent, len(s.agents))
	for i, a := range s.agents {
		saved[i] = savedAgent{ID: a.ID, Memory: a.memory, Sums: a.sums}
		for _, path := range a.paths {
			saved[i].Paths = append(saved[i].Paths, savedPath(path))
		}
	}
	return append([]byte{checkpointVersion}, wire.Marshal(&saved)...)
}

var errDamaged = errors.New("the agents' checkpoint is damaged, or is for other commodities")

func (s *shard) Restore(data []byte) error {
	if len(data) > 0 && data[0] != checkpointVersion {
		return fmt.Errorf("the agents' checkpoint has version %d, and this mcfboard reads version %d", data[0], checkpointVersion)
	}
	var saved []savedAgent
	if len(data) == 0 || wire.Unmarshal(data[1:], &saved) != nil || len(saved) != len(s.agents) {
		return errDamaged
	}
	for i, was := range saved {
		a, move := &s.agents[i], method.Move{Memory: was.Memory, Sums: was.Sums}
		for _, path := range was.Paths {
			move.Paths = append(move.Paths, network.Path(path))
		}
		begun := len(move.Paths)+len(move.Memory)+len(move.Sums) > 0
		if was.ID != a.ID || begun && s.check(a.Commodity, move) != nil {
			return errDamaged
		}
		a.paths, a.memory, a.sums = move.Paths, move.Memory, move.Sums
	}
	return nil
}
