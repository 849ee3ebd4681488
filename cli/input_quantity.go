package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A quantityReader reads the capacities and amounts that flags give for a network.
type quantityReader struct {
	cmd     *cobra.Command
	unit    network.Unit // the network's
	assumed string       // the value of --unit
	warned  bool         // of a bare number
}

func (f *inputFlags) quantities(cmd *cobra.Command, in *network.Instance) *quantityReader {
	return &quantityReader{cmd: cmd, unit: in.Unit, assumed: f.options.Unit}
}

// quantity parses a capacity or an amount. A bare number is in --unit, or else in
// what the instance holds.
func (r *quantityReader) quantity(text string) (float64, error) {
	x, hasUnit, err := textfile.Quantity([]byte(text))
	switch {
	case err != nil:
		return 0, err
	case hasUnit:
		return x, nil
	case r.assumed != "":
		size, err := textfile.Unit(r.assumed)
		return x * size, err
	}
	return x, r.checkBare(x)
}

// leastBareRate is in bit/s. On a network in Mbps or more, a bare number below it
// is surely meant in the network's unit.
const leastBareRate = 1e6

// checkBare tells that a bare number is bit/s on a network in another rate, and
// refuses one that is too small to be meant so.
func (r *quantityReader) checkBare(x float64) error {
	switch unit := r.unit; {
	case x <= 0 || unit.Size() == 1:
	case x < min(leastBareRate, unit.Size()):
		return fmt.Errorf("%[1]s has no unit, and the network is in %[2]s; write %[1]s%[2]s or %[1]sbps, or add --unit %[2]s", display.Number(x), unit)
	case !r.warned:
		notice(r.cmd, "%s has no unit, so it is in bit/s: %s; --unit names another", display.Number(x), unit.Format(x))
		r.warned = true
	}
	return nil
}
