package ecmp

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/internal/planning"
	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// LoadWeights reads one weight per link from a table with the columns from, to
// and weight, or from a result that has weights. Links are directed, and each
// that can carry traffic must be listed. Parallel links take one row each, in
// order or told apart by a column circuit, or one row for all.
func LoadWeights(in *network.Instance, path string) ([]float64, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	list := weightList{planning.NewNames(in), make([]float64, len(in.Links)), make([]int, len(in.Links)), make([]bool, len(in.Links)), make([]bool, len(in.Links))}
	if bytes.HasPrefix(bytes.TrimSpace(f.Head()), []byte("{")) {
		err = list.readResult(f)
	} else {
		err = list.readTable(f)
	}
	if err != nil {
		return nil, err
	}
	for e, link := range in.Links {
		twins := list.names.Between(link.From, link.To)
		switch rows := list.rows[twins[0]]; {
		case rows == 1 && list.forAll[twins[0]]:
			list.weights[e] = list.weights[twins[0]]
		case rows > 0 && rows < len(twins):
			return nil, f.Errorf(0, "%d weights for the %d links from %q to %q; give one for each, or one for all",
				rows, len(twins), in.Nodes[link.From].ID, in.Nodes[link.To].ID)
		}
		if list.weights[e] == 0 && link.Capacity > 0 && link.From != link.To {
			return nil, f.Errorf(0, "no positive weight for the link from %q to %q; each direction needs its own", in.Nodes[link.From].ID, in.Nodes[link.To].ID)
		}
	}
	return list.weights, nil
}

type weightList struct {
	names   *planning.Names
	weights []float64
	// rows counts, at the first of each set of parallel links, the weights given.
	rows []int
	// forAll is set there if the last of them named no circuit.
	forAll, given []bool
}

func (l weightList) add(from, to, circuit string, weight float64) error {
	twins, err := l.names.Links(from, to, false)
	if err != nil {
		return err
	}
	meant, err := l.names.Circuit(twins, circuit)
	if err != nil {
		return err
	}
	k := slices.IndexFunc(meant, func(e int) bool { return !l.given[e] })
	if k < 0 {
		return fmt.Errorf("every link from %q to %q has its weight already", from, to)
	}
	l.weights[meant[k]], l.given[meant[k]] = weight, true
	l.forAll[twins[0]] = len(meant) == len(twins)
	l.rows[twins[0]]++
	return nil
}

func (l weightList) readTable(f *textfile.File) error {
	return planning.EachRow(f, []string{"from", "to", "weight"}, func(cell func(string) string) error {
		weight, err := textfile.Number([]byte(cell("weight")))
		if err != nil {
			return fmt.Errorf("weight %w", err)
		} else if weight <= 0 {
			return fmt.Errorf("weight %v is not positive", weight)
		}
		return l.add(cell("from"), cell("to"), cell("circuit"), weight)
	})
}

func (l weightList) readResult(f *textfile.File) error {
	r, err := network.ReadResult(f, f.Name)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(r.Links, func(link network.LinkFlow) bool { return link.Weight > 0 }) {
		return f.Errorf(0, "this result has no weights; 'ecmp optimize' makes one that has")
	}
	for _, link := range r.Links {
		if err := l.add(link.From, link.To, link.ID, link.Weight); err != nil {
			return f.Errorf(0, "%w", err)
		}
	}
	return nil
}

// WriteWeights writes weights as the CSV that [LoadWeights] reads. A weight of
// 0, which only a link that carries nothing can have, is written as 1.
func WriteWeights(w io.Writer, in *network.Instance, weights []float64) error {
	quoted := func(name string) string {
		cell := display.Cell(name)
		if strings.ContainsAny(cell, ",\"\r\n#") {
			return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
		}
		return cell
	}
	out := bufio.NewWriter(w)
	header, hasIDs := "from,to,weight", len(in.LinkAttrs.ID) > 0
	if hasIDs {
		header += ",circuit"
	}
	fmt.Fprintln(out, header)
	for e, link := range in.Links {
		weight := weights[e]
		if weight == 0 {
			weight = 1
		}
		row := []string{quoted(in.Nodes[link.From].ID), quoted(in.Nodes[link.To].ID), strconv.FormatFloat(weight, 'f', -1, 64)}
		if hasIDs {
			row = append(row, quoted(in.LinkID(e)))
		}
		fmt.Fprintln(out, strings.Join(row, ","))
	}
	return out.Flush()
}

// LoadDAG reads the links for [Realize] from a table with the columns from and
// to. A row stands for all parallel links that have capacity.
func LoadDAG(in *network.Instance, path string) ([]int, error) {
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names := planning.NewNames(in)
	var dag []int
	err = planning.EachRow(f, []string{"from", "to"}, func(cell func(string) string) error {
		twins, err := names.Links(cell("from"), cell("to"), false)
		if err != nil {
			return err
		}
		twins = slices.DeleteFunc(slices.Clone(twins), func(e int) bool { return in.Links[e].Capacity == 0 })
		if dag = append(dag, twins...); len(twins) == 0 {
			return fmt.Errorf("the link from %q to %q has no capacity", cell("from"), cell("to"))
		}
		return nil
	})
	return dag, err
}
