package watch

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/mcfboard/mcfboard/internal/base/spool"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
	"github.com/mcfboard/mcfboard/network"
)

func TestSelect(t *testing.T) {
	over := func(links ...int32) []network.Path { return []network.Path{{Links: []int32{9}}, {Links: links}} }
	r := &network.Result{Demands: []network.Routing{
		{From: "a", To: "b", Amount: 1, Paths: over(0)},
		{From: "a", To: "c", Amount: 3, Paths: over(0, 1)},
		{From: "b", To: "c", Amount: 2, Paths: over(1)},
	}}
	for _, c := range []struct {
		filter  Filter
		matches int
		amounts []float64
	}{
		{Filter{Link: -1, Limit: 2}, 3, []float64{3, 2}},
		{Filter{From: "a", Link: -1, Limit: 9}, 2, []float64{3, 1}},
		{Filter{From: "b", To: "c", Link: -1, Limit: 9}, 1, []float64{2}},
		{Filter{To: "b", Link: 0, Limit: 9}, 1, []float64{1}},
		{Filter{Link: 1, Limit: 9}, 2, []float64{3, 2}},
		{Filter{Link: 5, Limit: 9}, 0, nil},
	} {
		got := must(Select(t.Context(), r.Stream(), c.filter))
		var amounts []float64
		for _, d := range got.Demands {
			amounts = append(amounts, d.Amount)
		}
		if got.Matches != c.matches || !slices.Equal(amounts, c.amounts) {
			t.Errorf("%+v: %d matches with amounts %v", c.filter, got.Matches, amounts)
		}
	}
}

func TestSelectFindsTheSameInBlocks(t *testing.T) {
	const demands = 2*spool.Block + 10
	in := testnet.Example(t)
	stream := must(network.NewResultStream(t.Context(), in, demands, nil, 0, func(add func(int, network.Demand, []network.Path)) error {
		for i := range demands {
			e, amount := i%len(in.Links), float64(1+i*7919%100_003)
			add(i, network.Demand{From: in.Links[e].From, To: in.Links[e].To, Amount: amount}, []network.Path{{Links: []int32{int32(e)}, Flow: amount}})
		}
		return nil
	}))
	whole := must(stream.Result()).Stream()
	for _, f := range []Filter{{Link: -1, Limit: 50}, {Link: 3, Limit: 50}} {
		if got, want := must(Select(t.Context(), stream, f)), must(Select(t.Context(), whole, f)); !reflect.DeepEqual(got, want) || len(got.Demands) != f.Limit {
			t.Errorf("%+v: got %v, want %v", f, got, want)
		}
	}
}

func TestArchiveOfARunKeepsToItsBudget(t *testing.T) {
	in := testnet.Example(t)
	in.Links = slices.Repeat(in.Links, 50)
	cluster := watchtest.New()
	r := cluster.Submit(t, "r", in)
	r.Advance(900)
	r.Finish()
	w := New()
	w.Connect(cluster)
	w.Compare("r", &network.Result{Algorithm: "other", Rounds: 4})
	a := must(w.Archive(t.Context(), must(w.Run(t.Context(), "r"))))
	boards := a.History.Frames
	if len(boards) != flowBudget/len(in.Links) || len(a.Frames) != len(boards) || boards[0] != 1 || boards[len(boards)-1] != 900 {
		t.Errorf("%d frames, of boards %v", len(a.Frames), boards)
	}
	if len(a.History.Rounds) != 900 || len(a.History.Curves) != 1 || len(a.Demands.Demands) != len(in.Demands) || a.Prices == nil {
		t.Errorf("%d rounds, %d curves, %d demands", len(a.History.Rounds), len(a.History.Curves), len(a.Demands.Demands))
	}
}

func TestArchiveOfAResult(t *testing.T) {
	r := &network.Result{
		Algorithm: "x", Rounds: 7, Congestion: 0.5, LowerBound: 0.4,
		History: []network.Sample{{Round: 1, Congestion: 2}, {Round: 7, Congestion: 0.6}},
		Links:   []network.LinkFlow{{From: "b", To: "a", Capacity: 10, Flow: 5, Weight: 3}, {From: "a", To: "b", Capacity: 1e300}},
	}
	for i := range 5 {
		r.Demands = append(r.Demands, network.Routing{Amount: float64(i), Paths: []network.Path{{Links: make([]int32, hopBudget/2)}}})
	}
	nodes := []network.Node{{ID: "a", Position: &network.Point{X: 200}}, {ID: "b", Position: &network.Point{X: 300}}}
	a := ArchiveOf("id", "name", r, nodes)
	if last := a.History.Run.Last; len(a.History.Rounds) != 2 || last.Round != 7 || last.Congestion != 0.5 {
		t.Errorf("the history %+v does not end with the result", a.History.Rounds)
	}
	if !slices.Equal(a.Network.Nodes, []string{"b", "a"}) || !reflect.DeepEqual(a.Network.Geographic, [][2]float64{{1, 0}, {0, 0}}) {
		t.Errorf("network %+v", a.Network)
	}
	if kept := a.Demands.Demands; a.Demands.Matches != 5 || len(kept) != 2 || kept[0].Amount != 4 {
		t.Errorf("%d of %d demands are kept", len(kept), a.Demands.Matches)
	}
	if !slices.Equal(a.Weights, []float64{3, 0}) || a.Prices != nil {
		t.Errorf("weights %v, prices %v", a.Weights, a.Prices)
	}
	if _, err := json.Marshal(a); err != nil {
		t.Error(err)
	}
}

func TestArchiveOfAChangedRunsResult(t *testing.T) {
	r := &network.Result{Rounds: 9, History: []network.Sample{{Round: 1}, {Round: 4}, {Round: 8}}}
	r.Extra = map[string]json.RawMessage{"steps": []byte(`[{"step":0,"rounds":4},{"step":1,"rounds":2},{"step":2,"rounds":3}]`)}
	a := ArchiveOf("id", "name", r, nil)
	var steps []int
	for _, round := range a.History.Rounds {
		steps = append(steps, round.Step)
	}
	if !slices.Equal(steps, []int{0, 0, 2, 2}) || len(a.History.Steps) != 3 || len(a.Extra) > 0 {
		t.Errorf("the rounds are of steps %v; extra fields %v", steps, a.Extra)
	}
}

func TestShownFieldsKeepTheirOrderAndLoseTheirBulk(t *testing.T) {
	got := must(json.Marshal(shownFields(map[string]json.RawMessage{
		"admission": []byte(`{"softness": 1}`),
		"optimum":   []byte(`1e-3`),
		"none":      []byte(`null`),
		"scenarios": []byte(`[ {"name": "\"", "links": [1, 2], "prices": [0.5], "cut_off": [{"a": 1}, {"a": 2}], "empty": []} ]`),
	})))
	if want := `{"none":null,"optimum":1e-3,"scenarios":[{"name":"\"","links":[1,2],"cut_off":2,"empty":[]}]}`; string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
