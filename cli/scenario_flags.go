package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/network"
)

// scenarioFlags choose the failures and the matrices that a plan must hold for.
type scenarioFlags struct {
	failures []string
	matrices matrixRange
}

func (f *scenarioFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.failures, "failures", nil, "also after each single failure of these `kinds`: links, nodes, groups (the input's risk groups), or a file of groups")
	flags.Var(&f.matrices, "matrices", "use only the matrices `FIRST-LAST` of a series, counting from 1 (default: all)")
}

// load reads INPUT, and returns the chosen matrices and failures.
func (f *scenarioFlags) load(cmd *cobra.Command, input *inputFlags, args []string) (series []*network.Instance, set failures.Set, err error) {
	if f.matrices.first > 0 && input.options.Matrix > 0 {
		return nil, set, network.Invalidf("give --matrix or --matrices, not both")
	}
	if series, err = input.loadSeries(cmd, args); err != nil {
		return nil, set, err
	}
	if series, err = f.matrices.of(series); err != nil {
		return nil, set, err
	}
	for _, kind := range f.failures {
		if err := addFailures(&set, series[0], kind); err != nil {
			return nil, set, err
		}
	}
	return series, set, nil
}

func addFailures(set *failures.Set, in *network.Instance, kind string) error {
	switch kind {
	case "links":
		set.EachLink = true
	case "nodes":
		set.EachNode = true
	case "groups":
		groups := failures.RiskGroups(in)
		if len(groups) == 0 {
			return network.Invalidf("--failures groups: the input names no risk group; give the path of a file of groups instead")
		}
		set.Groups = append(set.Groups, groups...)
	default:
		groups, err := failures.LoadGroups(in, kind)
		if errors.Is(err, fs.ErrNotExist) {
			return network.Invalidf("--failures %s is not links, nodes, groups or a path that exists", kind)
		}
		set.Groups = append(set.Groups, groups...)
		return err
	}
	return nil
}

// matrixRange is the value of --matrices. Its zero value is all of them.
type matrixRange struct{ first, last int }

func (m *matrixRange) Type() string { return "range" }

func (m *matrixRange) String() string {
	if m.first == 0 {
		return ""
	}
	return fmt.Sprintf("%d-%d", m.first, m.last)
}

func (m *matrixRange) Set(text string) error {
	from, to, _ := strings.Cut(text, "-")
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	if errFirst != nil || errLast != nil || first < 1 || last <= first {
		return errors.New("expected a rising range such as 1-24; --matrix chooses a single one")
	}
	*m = matrixRange{first, last}
	return nil
}

func (m *matrixRange) of(series []*network.Instance) ([]*network.Instance, error) {
	switch {
	case *m == matrixRange{}:
		return series, nil
	case m.first < 1 || m.last < m.first || m.last > len(series):
		return nil, network.Invalidf("the matrices %d-%d are wanted, but the input has %d", m.first, m.last, len(series))
	}
	return series[m.first-1 : m.last], nil
}
