package planning

import (
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Check returns an error unless an instance is valid. The tool that it names cannot
// keep to limits on paths.
func Check(tool string, in *network.Instance) error {
	if in.DemandAttrs.LimitsPaths() {
		return network.Invalidf("%s cannot keep to limits on the paths of demands", tool)
	}
	return in.Validate()
}

// CheckSeries returns an error unless the instances are valid, and differ in
// their demands only. The tool that it names cannot keep to limits on paths.
func CheckSeries(tool string, series []*network.Instance) error {
	if len(series) == 0 {
		return network.Invalidf("there is no matrix")
	}
	sameNode := func(a, b network.Node) bool { return a.ID == b.ID && a.NoTransit == b.NoTransit }
	for j, in := range series {
		if err := Check(tool, in); err != nil {
			return err
		}
		if !slices.Equal(in.Links, series[0].Links) || !slices.EqualFunc(in.Nodes, series[0].Nodes, sameNode) {
			return network.Invalidf("matrix %d is for another network than the first", j+1)
		}
	}
	return nil
}

// ScenarioName names a failure, which is empty for the intact network, under a
// matrix, which is 0 if there is only one.
func ScenarioName(failure string, matrix int) string {
	name := "intact"
	if failure != "" {
		name = failure + " down"
	}
	if matrix > 0 {
		name += fmt.Sprintf(", matrix %d", matrix)
	}
	return name
}
