package migrate_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/network"
)

// twoLanes has two demands that trade two parallel links, and one that stays.
func twoLanes() (in *network.Instance, from, to *network.Result) {
	in = &network.Instance{
		Nodes:   []network.Node{{ID: "a"}, {ID: "b"}},
		Links:   []network.Link{{From: 0, To: 1, Capacity: 3}, {From: 0, To: 1, Capacity: 2}, {From: 1, To: 0, Capacity: 1}},
		Demands: []network.Demand{{From: 0, To: 1, Amount: 1}, {From: 0, To: 1, Amount: 2}, {From: 1, To: 0, Amount: 1}},
	}
	route := func(links ...int32) *network.Result {
		var paths [][]network.Path
		for i, e := range links {
			paths = append(paths, []network.Path{{Links: []int32{e}, Flow: in.Demands[i].Amount}})
		}
		return network.NewResult(in, paths, nil, 0)
	}
	return in, route(0, 1, 2), route(1, 0, 2)
}

func TestFromResultsKeepsParallelLinksApart(t *testing.T) {
	in, from, to := twoLanes()
	to.Demands = slices.Concat(to.Demands[2:], to.Demands[:2])
	p, err := migrate.FromResults(in, from, to)
	if err != nil {
		t.Fatal(err)
	}
	want := [][]migrate.Update{{{Flow: "a->b#2", Node: "a"}}, {{Flow: "a->b", Node: "a"}}}
	if got := solve(t, p, 0).Rounds; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFromResultsRefusesWhatDoesNotMatch(t *testing.T) {
	for want, spoil := range map[string]func(*network.Result){
		"mcfboard unsplit": func(r *network.Result) { r.Demands[0].Paths = append(r.Demands[0].Paths, r.Demands[1].Paths...) },
		"has 0 paths":      func(r *network.Result) { r.Demands[0].Paths = nil },
		"it has 2 links":   func(r *network.Result) { r.Links = r.Links[:2] },
		"its link 0 joins": func(r *network.Result) { r.Links[0].To = "c" },
		"lacks the demand": func(r *network.Result) { r.Demands = r.Demands[1:] },
		"routes 4 demands": func(r *network.Result) { r.Demands = append(r.Demands, r.Demands[0]) },
		"uses link 9":      func(r *network.Result) { r.Demands[0].Paths[0].Links[0] = 9 },
		`run from "b" to`:  func(r *network.Result) { r.Demands[0].Paths[0].Links[0] = 2 },
		`visits "a" twice`: func(r *network.Result) { r.Demands[0].Paths[0].Links = []int32{0, 2, 1} },
		"breaks: link 1":   func(r *network.Result) { r.Demands[0].Paths[0].Links = []int32{0, 1} },
		"path has no link": func(r *network.Result) { r.Demands[0].Paths[0].Links = nil },
	} {
		in, result, _ := twoLanes()
		spoil(result)
		if _, err := migrate.FromResults(in, result, result); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
