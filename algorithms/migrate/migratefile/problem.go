package migratefile

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// LoadProblem reads a valid problem from a file of the format mcfboard-migration.
func LoadProblem(path string) (*migrate.Problem, error) {
	r := problemReader{nodes: map[string]int{}, links: map[[2]int]int32{}}
	err := read(path, func(d document) error {
		r.document = d
		if err := d.top("mcfboard-migration", fields{"links": r.readLinks, "flows": d.list(r.readFlow)}, "links", "flows"); err != nil {
			return err
		}
		return r.resolve()
	})
	if err != nil {
		return nil, err
	}
	return &r.problem, nil
}

// parallel stands for a pair of nodes that several links join.
const parallel = -1

type problemReader struct {
	document
	problem migrate.Problem
	nodes   map[string]int
	links   map[[2]int]int32
	// flows wait here, since the links may come after them.
	flows []flowEntry
}

type flowEntry struct {
	migrate.Flow
	line               int
	oldNodes, newNodes []string
}

func (r *problemReader) node(id string) int {
	v, known := r.nodes[id]
	if !known {
		v, r.nodes[id] = len(r.nodes), len(r.nodes)
		r.problem.Nodes = append(r.problem.Nodes, network.Node{ID: id})
	}
	return v
}

func (r *problemReader) readLinks() error {
	var from, to string
	var capacity float64
	known := fields{"from": r.text(&from), "to": r.text(&to), "capacity": r.number("capacity", &capacity)}
	return r.Array(func() error {
		if err := r.object("a link", known, "from", "to", "capacity"); err != nil {
			return err
		}
		if capacity != 0 && (capacity < network.MinQuantity || capacity > network.MaxQuantity) {
			return r.Errorf("capacity %g is not 0 or between %g and %g", capacity, network.MinQuantity, network.MaxQuantity)
		}
		ends, e := [2]int{r.node(from), r.node(to)}, int32(len(r.problem.Links))
		if _, repeated := r.links[ends]; repeated {
			e = parallel
		}
		r.links[ends] = e
		r.problem.Links = append(r.problem.Links, network.Link{From: ends[0], To: ends[1], Capacity: capacity, Weight: 1})
		return nil
	})
}

func (r *problemReader) readFlow() error {
	r.Kind()
	flow := flowEntry{line: r.Line}
	names := func(into *[]string) func() error {
		return r.list(func() error {
			*into = append(*into, "")
			return r.text(&(*into)[len(*into)-1])()
		})
	}
	indices := func(into *[]int32) func() error {
		return r.list(func() error {
			value, err := r.Scalar()
			e, whole := textfile.Whole(value)
			if err == nil && (!whole || e > math.MaxInt32) {
				return r.Errorf("%s is not the index of a link", textfile.Quote(value))
			}
			*into = append(*into, int32(e))
			return err
		})
	}
	err := r.object("a flow", fields{
		"id": r.text(&flow.ID), "amount": r.number("amount", &flow.Amount),
		"old": names(&flow.oldNodes), "new": names(&flow.newNodes),
		"old_links": indices(&flow.Old), "new_links": indices(&flow.New),
	}, "id", "amount")
	r.flows = append(r.flows, flow)
	return err
}

func (r *problemReader) resolve() error {
	for _, flow := range r.flows {
		var err error
		if flow.Old, err = r.path("old", flow.oldNodes, flow.Old); err == nil {
			flow.New, err = r.path("new", flow.newNodes, flow.New)
		}
		if err != nil {
			return r.file.Errorf(flow.line, "flow %s: %w", textfile.Quote(flow.ID), err)
		}
		r.problem.Flows = append(r.problem.Flows, flow.Flow)
	}
	err := r.problem.Validate()
	if fault, ok := errors.AsType[*migrate.FlowError](err); ok {
		return r.file.Errorf(r.flows[fault.Index].line, "%w", err)
	}
	return err
}

// path returns the links of a path that was given by its nodes or by its links.
func (r *problemReader) path(name string, nodes []string, links []int32) ([]int32, error) {
	switch {
	case links != nil && nodes != nil:
		return nil, fmt.Errorf("give %q or %q, not both", name, name+"_links")
	case links != nil:
		return links, nil
	case len(nodes) < 2:
		return nil, fmt.Errorf("%q must list at least two nodes", name)
	}
	var ends [2]int
	for i, id := range nodes {
		v, known := r.nodes[id]
		if !known {
			return nil, fmt.Errorf("the %s path visits %s, which no link touches", name, textfile.Quote(id))
		}
		if ends = [2]int{ends[1], v}; i == 0 {
			continue
		}
		switch e, joined := r.links[ends]; {
		case !joined:
			return nil, fmt.Errorf("the %s path needs a link from %q to %q, and there is none", name, nodes[i-1], id)
		case e == parallel:
			return nil, fmt.Errorf("several links join %q to %q; give the path as %q, a list of link indices from 0", nodes[i-1], id, name+"_links")
		default:
			links = append(links, e)
		}
	}
	return links, nil
}
