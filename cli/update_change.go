package cli

import (
	"cmp"
	"encoding/csv"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
	"github.com/mcfboard/mcfboard/network/format"
)

// A changeReader gathers the flags of update into one change of a run's network.
type changeReader struct {
	*updateFlags
	*quantityReader
	net    *network.Instance
	change change.Change
}

func (f *updateFlags) change(cmd *cobra.Command, net *network.Instance) (change.Change, error) {
	r := &changeReader{updateFlags: f, quantityReader: f.input.quantities(cmd, net), net: net}
	var err error
	if f.file != "" {
		r.change, err = change.LoadWith(f.file, r.quantity)
	} else if len(f.matrix) > 0 {
		err = r.readMatrix()
	}
	if err != nil {
		return r.change, err
	} else if f.label != "" {
		r.change.Label = f.label
	}
	for _, flag := range []struct {
		name   string
		values []string
		add    func(value string) error
	}{
		{"fail", f.fail, func(value string) error { return r.addLinks(value, change.Fail, 0) }},
		{"restore", f.restore, func(value string) error { return r.addLinks(value, change.Restore, 0) }},
		{"capacity", f.capacity, r.addCapacity},
		{"demand", f.demands, r.addDemand},
	} {
		for _, value := range flag.values {
			if err := flag.add(value); err != nil {
				return r.change, network.Invalidf("--%s %q: %w", flag.name, value, err)
			}
		}
	}
	return r.change, nil
}

func (r *changeReader) readMatrix() error {
	options := r.input.options
	in, _, err := inputAwait(r.cmd.Context(), r.cmd, func(*activity) (*network.Instance, []string, error) {
		return format.LoadFor(r.net, options, r.matrix...)
	})
	if err != nil {
		return err
	}
	in.Demands = r.input.whatIf.scaled(in.Demands)
	r.change = change.Matrix("", in)
	switch largest := slices.MaxFunc(in.Demands, func(a, b network.Demand) int { return cmp.Compare(a.Amount, b.Amount) }).Amount; {
	case !in.Unit.IsRate():
		if err := r.checkBare(largest); err != nil {
			return network.Invalidf("--matrix: its largest amount %w", err)
		}
	case !r.net.Unit.IsRate():
		notice(r.cmd, "the amounts of --matrix are in %s and the run's capacities have no unit; took those as bit/s", in.Unit)
	}
	return nil
}

// flagFields splits a flag's value as a row of CSV. It returns nil if that fails.
func flagFields(value string) []string {
	reader := csv.NewReader(strings.NewReader(value))
	reader.TrimLeadingSpace = true
	fields, err := reader.Read()
	if err != nil {
		return nil
	}
	return fields
}

func (r *changeReader) addDemand(value string) error {
	fields := flagFields(value)
	if len(fields) != 3 {
		return errors.New("it is not FROM,TO,AMOUNT")
	}
	amount, err := r.quantity(fields[2])
	r.change.Demands = append(r.change.Demands, change.Demand{From: fields[0], To: fields[1], Amount: amount})
	if r.bothWays {
		r.change.Demands = append(r.change.Demands, change.Demand{From: fields[1], To: fields[0], Amount: amount})
	}
	return err
}

func (r *changeReader) addCapacity(value string) error {
	fields := flagFields(value)
	if len(fields) < 2 {
		return errors.New("it is not FROM,TO,CAPACITY or CIRCUIT,CAPACITY")
	}
	capacity, err := r.quantity(fields[len(fields)-1])
	if err != nil {
		return err
	}
	return r.addLinks(value[:strings.LastIndexByte(value, ',')], change.Resize, capacity)
}

// addLinks takes what [findLinks] does.
func (r *changeReader) addLinks(value string, action change.Action, capacity float64) error {
	add := func(from, to string, parallel int) {
		r.change.Links = append(r.change.Links, change.Link{From: from, To: to, Parallel: parallel, Action: action, Capacity: capacity})
	}
	if ends := flagFields(value); len(ends) == 2 {
		if add(ends[0], ends[1], 0); r.bothWays {
			add(ends[1], ends[0], 0)
		}
		return nil
	}
	links, err := findLinks(r.net, value, r.bothWays)
	for _, e := range links {
		link := r.net.Links[e]
		add(r.net.Nodes[link.From].ID, r.net.Nodes[link.To].ID, 1+slices.Index(linksBetween(r.net, link.From, link.To), e))
	}
	return err
}
