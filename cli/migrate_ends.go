package cli

import (
	"bytes"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A migrateEnd is the value of --from or --to. It has a result or else weights.
type migrateEnd struct {
	flag, source string
	result       *network.Result
	weights      []float64
}

func (e *migrateEnd) load(in *network.Instance) (err error) {
	if _, err := os.Stat(e.source); err != nil && namedWeights(in, e.source) != nil {
		e.weights = namedWeights(in, e.source)
		return nil
	}
	file, err := textfile.Open(e.source)
	if err != nil {
		return err
	}
	defer file.Close()
	if bytes.HasPrefix(bytes.TrimSpace(file.Head()), []byte("{")) || e.source == standardStream {
		e.result, err = network.ReadResult(file, file.Name)
	} else {
		e.weights, err = ecmp.LoadWeights(in, e.source)
	}
	return err
}

func (e *migrateEnd) isECMP() bool { return e.result == nil || e.result.Kind == ecmp.Kind }

// linkDown returns a link that only the result has without capacity, or -1.
func (e *migrateEnd) linkDown(in *network.Instance) int {
	for i, link := range in.Links {
		if e.result != nil && len(e.result.Links) == len(in.Links) && e.result.Links[i].Capacity == 0 && link.Capacity > 0 {
			return i
		}
	}
	return -1
}

func (e *migrateEnd) hasSinglePaths() bool {
	return e.result != nil && !slices.ContainsFunc(e.result.Demands, func(routing network.Routing) bool {
		return len(slices.DeleteFunc(slices.Clone(routing.Paths), func(path network.Path) bool { return path.Flow == 0 })) != 1
	})
}

func (e *migrateEnd) routes(cmd *cobra.Command, in *network.Instance) (routes migrate.Routes, err error) {
	if e.result == nil {
		routes, err = migrate.RoutesUnder(in, e.weights)
	} else if routes, err = migrate.RoutesOf(in, e.result); err == nil {
		e.noteOtherNumbers(cmd, in)
	}
	if err != nil {
		return nil, fmt.Errorf("--%s %s: %w", e.flag, e.source, err)
	}
	return routes, nil
}

// noteOtherNumbers requires a result that has the instance's links and demands.
func (e *migrateEnd) noteOtherNumbers(cmd *cobra.Command, in *network.Instance) {
	if migrateOtherNumbers(in, e.result) {
		notice(cmd, "%s was computed for other amounts or capacities; only its paths are used", e.source)
	}
}

func (e *migrateEnd) linkWeights(in *network.Instance) ([]float64, error) {
	if e.result == nil {
		return e.weights, nil
	} else if !e.isECMP() {
		return nil, network.Invalidf("--%s %s does not route by weights alone; use --by splits", e.flag, e.source)
	}
	if i := e.linkDown(in); i >= 0 {
		return nil, network.Invalidf("--%s %s has %s down, which no change of weights does; use --by splits", e.flag, e.source, in.LinkName(i))
	}
	weights, sameLinks := make([]float64, len(in.Links)), len(e.result.Links) == len(in.Links)
	for i := 0; i < len(in.Links) && sameLinks; i++ {
		link, own := e.result.Links[i], in.Links[i]
		weights[i], sameLinks = link.Weight, link.From == in.Nodes[own.From].ID && link.To == in.Nodes[own.To].ID
	}
	if !sameLinks {
		return nil, network.Invalidf("--%s %s does not list the network's links in their order", e.flag, e.source)
	}
	return weights, nil
}

// mechanism returns --by, or else what suits the ends.
func (f *migrateFlags) mechanism(cmd *cobra.Command, in *network.Instance) migrate.Mechanism {
	bothResults := f.from.result != nil && f.to.result != nil
	bothECMP := f.from.isECMP() && f.to.isECMP() && max(f.from.linkDown(in), f.to.linkDown(in)) < 0
	switch {
	case f.by != "":
		return f.by
	case f.steps.MaxSteps > 0, bothResults && f.steps.Limit > 0:
		if bothECMP && f.steps.MaxSteps == 0 {
			notice(cmd, "this plans split ratios; to order the changes of weights between the two results, add --by weights")
		}
		return migrate.Splits
	case bothECMP:
		return migrate.Weights
	case f.from.hasSinglePaths() && f.to.hasSinglePaths():
		return migrate.Rules
	}
	return migrate.Splits
}
