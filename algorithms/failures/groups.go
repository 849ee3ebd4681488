package failures

import (
	"errors"
	"fmt"
	"slices"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// RiskGroups returns a failure for each risk group that the instance's links
// name, in the order in which they first appear.
func RiskGroups(in *network.Instance) []Failure {
	var groups []Failure
	index := map[string]int{}
	for e, names := range in.RiskGroups() {
		for _, name := range names {
			if _, known := index[name]; !known {
				index[name], groups = len(groups), append(groups, Failure{Name: name})
			}
			if group := &groups[index[name]]; len(group.Links) == 0 || group.Links[len(group.Links)-1] != e {
				group.Links = append(group.Links, e)
			}
		}
	}
	return groups
}

// Lookalikes returns a sentence for the user on each group whose name is an
// earlier one's but for case, spacing or encoding. Such a slip splits one group
// in two, and so hides what its failure does.
func Lookalikes(groups []Failure) (notices []string) {
	first := map[string]string{}
	for _, group := range groups {
		folded := textfile.Fold(group.Name)
		if other, seen := first[folded]; !seen {
			first[folded] = group.Name
		} else if other != group.Name {
			notices = append(notices, fmt.Sprintf("%s and %s are two risk groups, though their names differ only in case, spacing or encoding",
				textfile.Quote(other), textfile.Quote(group.Name)))
		}
	}
	return notices
}

// LoadGroups reads risk groups from a table with the column group, and either
// from and to, or node, or all three. A row adds a node to its group, or all
// links between two nodes in both directions, or with a column circuit only that one.
func LoadGroups(in *network.Instance, path string) ([]Failure, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names, index := planning.NewNames(in), map[string]int{}
	var groups []Failure
	err = planning.EachRow(f, []string{"group"}, func(cell func(string) string) error {
		name, from, to, node := cell("group"), cell("from"), cell("to"), cell("node")
		if name == "" || (from == "") != (to == "") || from == "" && node == "" {
			return errors.New("a row needs a group, and either from and to, or a node")
		}
		if _, known := index[name]; !known {
			index[name], groups = len(groups), append(groups, Failure{Name: name})
		}
		return groups[index[name]].add(names, from, to, cell("circuit"), node)
	})
	if err == nil && len(groups) == 0 {
		err = f.Errorf(0, "it lists no group")
	}
	return groups, err
}

func (f *Failure) add(names *planning.Names, from, to, circuit, node string) error {
	if node != "" && !slices.Contains(f.Nodes, node) {
		if _, err := names.Node(node); err != nil {
			return err
		}
		f.Nodes = append(f.Nodes, node)
	}
	if from == "" {
		return nil
	}
	links, err := names.Links(from, to, true)
	if err == nil {
		links, err = names.Circuit(links, circuit)
	}
	f.Links = slices.Compact(slices.Sorted(slices.Values(append(f.Links, links...))))
	return err
}
