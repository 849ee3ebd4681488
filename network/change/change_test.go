package change_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

func line() change.Network {
	return change.Network{Instance: &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}, {ID: "c"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 1}, {From: 0, To: 1, Capacity: 2}, {From: 1, To: 2, Capacity: 3}},
		Demands: []network.Demand{{From: 0, To: 2, Amount: 1}, {From: 1, To: 2, Amount: 2}, {From: 0, To: 2, Amount: 3}},
	}}
}

func link(action change.Action, parallel int, capacity float64) change.Change {
	return change.Change{Links: []change.Link{{From: "a", To: "b", Parallel: parallel, Action: action, Capacity: capacity}}}
}

func demands(list ...change.Demand) change.Change { return change.Change{Demands: list} }

func demand(from, to string, amount float64) change.Demand {
	return change.Demand{From: from, To: to, Amount: amount}
}

func TestChangesInTurn(t *testing.T) {
	net := line()
	for _, step := range []struct {
		change change.Change
		want   string
	}{
		{link(change.Fail, 2, 0), "1 0 [{0 2 1} {1 2 2} {0 2 3}]"},
		{link(change.Resize, 0, 7), "7 0 [{0 2 1} {1 2 2} {0 2 3}]"},
		{link(change.Restore, 0, 0), "7 7 [{0 2 1} {1 2 2} {0 2 3}]"},
		{demands(demand("a", "b", 4), demand("a", "c", 5)), "7 7 [{0 2 5} {1 2 2} {0 1 4}]"},
		{demands(demand("b", "c", 0)), "7 7 [{0 2 5} {0 1 4}]"},
		{change.Matrix("", line().Instance), "7 7 [{0 2 1} {1 2 2} {0 2 3}]"},
		{change.Change{Replace: true, Links: link(change.Fail, 0, 0).Links}, "0 0 []"},
	} {
		before := fmt.Sprint(*net.Instance, net.Dormant)
		next, err := net.Apply(step.change)
		if err != nil {
			t.Fatalf("%s: %v", step.change, err)
		}
		if got := fmt.Sprint(next.Links[0].Capacity, next.Links[1].Capacity, next.Demands); got != step.want || fmt.Sprint(*net.Instance, net.Dormant) != before {
			t.Errorf("%s gives %s, want %s and the old network untouched", step.change, got, step.want)
		}
		net = next
	}
}

func TestInvalidChangesAreRefusedWhole(t *testing.T) {
	twice := link(change.Fail, 1, 0)
	twice.Links = append(twice.Links, twice.Links...)
	for want, c := range map[string]change.Change{
		"is empty":           {},
		"has no path":        link(change.Fail, 0, 0),
		"down already":       twice,
		"has not failed":     link(change.Restore, 0, 0),
		"no parallel link 3": link(change.Fail, 3, 0),
		"fail it":            link(change.Resize, 0, 0),
		"capacity +Inf":      link(change.Resize, 0, math.Inf(1)),
		"takes no capacity":  link(change.Fail, 1, 5),
		`action "cut"`:       link("cut", 0, 0),
		"no such link":       {Links: []change.Link{{From: "c", To: "a", Action: change.Fail}}},
		`no node "x"`:        demands(demand("a", "b", 1), demand("a", "x", 1)),
		"to remove":          demands(demand("a", "b", 0)),
		"set twice":          demands(demand("a", "b", 1), demand("a", "b", 2)),
		"amount -1":          demands(demand("a", "b", -1)),
		"amount NaN":         demands(demand("a", "b", math.NaN())),
		"where it ends":      demands(demand("a", "a", 1)),
	} {
		net := line()
		if _, err := net.Apply(c); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) || !reflect.DeepEqual(net, line()) {
			t.Errorf("got %v, want %q and the network untouched", err, want)
		}
	}
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "c.json")
	load := func(text string) (change.Change, error) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return change.Load(path)
	}
	const head = `{"format": "mcfboard-change", "version": 1,` + "\n"
	got, err := load("\ufeff" + head + `"label": "x", "demands": [{"from": "a", "to": "b", "amount": 0}], "links": [{"from": "a", "to": "b", "action": "resize", "capacity": 2}]}`)
	if want := (change.Change{Label: "x", Demands: []change.Demand{demand("a", "b", 0)}, Links: link(change.Resize, 0, 2).Links}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v: %v", got, err)
	}
	if got, err := change.Load("../format/testdata/cases/change-file-go-error/c.json"); err != nil || got.Demands[0].Amount != 2.5e9 {
		t.Errorf("with a unit, got %+v: %v", got, err)
	}
	for want, text := range map[string]string{
		"c.json:2: invalid character":                    head + `"links": [,]}`,
		`c.json:2: "links" must be a list, not a number`: head + `"links": 3}`,
		`unknown field "link"`:                           head + `"link": []}`,
		"has no amount":                                  head + `"demands": [{"from": "a", "to": "b"}]}`,
		`amount "ten" is not a number`:                   head + `"demands": [{"from": "a", "to": "b", "amount": "ten"}]}`,
		"it is no change":                                `{"format": "mcfboard-instance", "version": 1}`,
		"its version is 2":                               `{"format": "mcfboard-change", "version": 2, "nodes": []}`,
	} {
		if _, err := load(text); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleNetwork_Apply() {
	net := change.Network{Instance: &network.Instance{
		Nodes: []network.Node{{ID: "a"}, {ID: "b"}},
		Links: []network.Link{{From: 0, To: 1, Capacity: 10}},
	}}
	down, err := net.Apply(change.Change{Links: []change.Link{{From: "a", To: "b", Action: change.Fail}}})
	if err != nil {
		log.Fatal(err)
	}
	_, err = down.Apply(change.Change{Demands: []change.Demand{{From: "a", To: "b", Amount: 4}}})
	fmt.Println(down.Links[0].Capacity, down.Dormant[0])
	fmt.Println(err)
	// Output:
	// 0 10
	// after the change, demand 0 ("a" to "b") has no path (demands without one: 1)
}
