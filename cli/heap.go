package cli

import (
	"github.com/mcfboard/mcfboard/cli/internal/hugeheap"
	"github.com/mcfboard/mcfboard/network"
)

// bytesPerDemand is about what solving takes, the result included.
const bytesPerDemand = 400

// makeRoomFor spares the solve of a large instance most of its page faults.
func makeRoomFor(in *network.Instance) { hugeheap.Expect(bytesPerDemand * len(in.Demands)) }
