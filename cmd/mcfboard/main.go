// Command mcfboard routes demands through a network with the least congestion,
// on a cluster of agents or in one process, and proves how good the answer is.
package main

import (
	"os"

	"github.com/mcfboard/mcfboard/cli"
)

func main() { os.Exit(cli.Main()) }
