package segments

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// A Scenario is a plan for a series, for the fields of [Options] with the same names.
type Scenario struct {
	// MaxSegments is 0 if the scenario does not say.
	MaxSegments int
	Periods     []Period
}

// LoadScenario reads a scenario in the format of the ROADEF/EURO 2026 challenge:
//
//	{"max_segments": 6, "budget": [{"t": 1, "value": 51}], "interventions": [{"t": 1, "links": [22]}]}
//
// Slots count from 0. Links are named by their ids, or by their places from 0 if
// they have none. Once there is a list of budgets, a slot that it omits has 0.
func LoadScenario(series []*network.Instance, path string) (*Scenario, error) {
	if len(series) == 0 {
		return nil, network.Invalidf("there is no matrix")
	}
	f, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	r := &scenarioReader{JSON: f.JSON(), Scenario: Scenario{Periods: make([]Period, len(series))}, links: linksByID(series[0])}
	if err := r.Object(r.field); err != nil {
		return nil, err
	}
	if err := r.End(); err != nil {
		return nil, err
	}
	for t := 1; r.hasBudgets && t < len(r.Periods); t++ {
		r.Periods[t].Budget = cmp.Or(r.Periods[t].Budget, new(0))
	}
	return &r.Scenario, nil
}

func linksByID(in *network.Instance) map[string][]int {
	links := make(map[string][]int, len(in.Links))
	for e := range in.Links {
		id := in.LinkID(e)
		if len(in.LinkAttrs.ID) == 0 {
			id = strconv.Itoa(e)
		}
		links[id] = append(links[id], e)
	}
	delete(links, "")
	return links
}

type scenarioReader struct {
	*textfile.JSON
	Scenario
	links      map[string][]int
	hasBudgets bool
}

func (r *scenarioReader) field(key []byte) (err error) {
	switch string(key) {
	case "max_segments":
		r.MaxSegments, err = r.whole("max_segments", 1, MostSegments)
		return err
	case "budget":
		r.hasBudgets = true
		return r.Array(r.budget)
	case "interventions":
		return r.Array(r.intervention)
	}
	return r.Errorf("a scenario has max_segments, budget and interventions, but no %s", textfile.Quote(key))
}

func (r *scenarioReader) whole(what string, least, most int) (int, error) {
	text, err := r.Scalar()
	if err != nil {
		return 0, err
	}
	n, ok := textfile.Whole(text)
	if !ok || n < int64(least) || n > int64(most) {
		return 0, r.Errorf("%s %s is not a whole number from %d to %d", what, textfile.Quote(text), least, most)
	}
	return int(n), nil
}

// entry reads an object with a slot t and one other field.
func (r *scenarioReader) entry(other string, read func() error) (*Period, error) {
	slot, hasOther := -1, false
	err := r.Object(func(key []byte) (err error) {
		switch {
		case string(key) == "t" && slot < 0:
			slot, err = r.whole("the slot", 0, len(r.Periods)-1)
			return err
		case string(key) == other && !hasOther:
			hasOther = true
			return read()
		}
		return r.Errorf("expected t and %s, once each, but found %s", other, textfile.Quote(key))
	})
	if err != nil {
		return nil, err
	}
	if slot < 0 || !hasOther {
		return nil, r.Errorf("an entry needs both t and %s", other)
	}
	return &r.Periods[slot], nil
}

func (r *scenarioReader) budget() error {
	var value int
	period, err := r.entry("value", func() (err error) {
		value, err = r.whole("the budget", 0, noLimit)
		return err
	})
	if err != nil {
		return err
	}
	if period.Budget != nil {
		return r.Errorf("a slot has two budgets")
	}
	period.Budget = &value
	return nil
}

func (r *scenarioReader) intervention() error {
	var down []int
	period, err := r.entry("links", func() error {
		return r.Array(func() error {
			id, err := r.Scalar()
			if err == nil && r.links[string(id)] == nil {
				return r.Errorf("the network has no link with the id %s", textfile.Quote(id))
			}
			down = append(down, r.links[string(id)]...)
			return err
		})
	})
	if err == nil {
		period.Down = slices.Compact(slices.Sorted(slices.Values(append(period.Down, down...))))
	}
	return err
}

// CheckROADEF returns an error unless [WriteROADEF] can name the series' nodes
// and demands: the challenge knows both by numbers.
func CheckROADEF(series []*network.Instance) error {
	_, err := countROADEF(series)
	return err
}

// countROADEF returns 1 more than the highest number of a demand.
func countROADEF(series []*network.Instance) (count int, err error) {
	for _, in := range series {
		for _, node := range in.Nodes {
			if _, ok := natural(node.ID); !ok {
				return 0, network.Invalidf("a ROADEF solution names nodes by number, but one is called %s", textfile.Quote(node.ID))
			}
		}
		seen := make(map[int]bool, len(in.Demands))
		for i := range in.Demands {
			n, ok := natural(in.DemandID(i))
			if !ok || seen[n] {
				return 0, network.Invalidf("a ROADEF solution needs a different number as the id of each demand, as the challenge's traffic files give")
			}
			seen[n], count = true, max(count, n+1)
		}
	}
	return count, nil
}

// natural reads a number below 2^24 that is written in the plainest way.
func natural(text string) (int, bool) {
	n, err := strconv.Atoi(text)
	return n, err == nil && n >= 0 && n < 1<<24 && strconv.Itoa(n) == text
}

// WriteROADEF writes policies as a solution of the ROADEF/EURO 2026 challenge,
// with an entry for every demand and slot.
func WriteROADEF(w io.Writer, series []*network.Instance, policies []Policy) error {
	count, err := countROADEF(series)
	if err != nil {
		return err
	}
	waypoints := map[[2]int][]string{}
	for _, p := range policies {
		if d, ok := natural(p.ID); ok {
			waypoints[[2]int{d, p.Slot}] = p.Waypoints
		}
	}
	out, separator := bufio.NewWriter(w), ""
	fmt.Fprint(out, `{"srpaths": [`)
	for d := range count {
		for t := range series {
			fmt.Fprintf(out, "%s\n{\"d\": %d, \"t\": %d, \"w\": [%s]}", separator, d, t, strings.Join(waypoints[[2]int{d, t}], ", "))
			separator = ","
		}
	}
	fmt.Fprintln(out, "]}")
	return out.Flush()
}
