package release

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/view/comparison"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

func readResult(path string) *network.Result {
	return must(network.LoadResult(path))
}

func TestResultsOfEveryKindVerifyAndComeBackWhole(t *testing.T) {
	t.Parallel()
	results := must(filepath.Glob(file("*.*.json")))
	if len(results) != 9 {
		t.Fatalf("found the results %q", results)
	}
	for _, path := range results {
		instance, kind, _ := strings.Cut(filepath.Base(path), ".")
		mcfboard(t, 0, "verify", file(instance+".json"), "--result", path)
		if kind == "plan.json" {
			continue
		}
		var again bytes.Buffer
		if err := readResult(path).Write(&again); err != nil {
			t.Fatal(err)
		}
		contains(t, path, again.Bytes(), must(os.ReadFile(path)))
	}
}

func TestOtherFilesComeBackWhole(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"backbone.json", "square.json", "tree.json"} {
		again := filepath.Join(t.TempDir(), name)
		mcfboard(t, 0, "convert", file(name), "--out", again)
		contains(t, name, must(os.ReadFile(again)), must(os.ReadFile(file(name))))
	}

	then := must(os.ReadFile(file("comparison.json")))
	contains(t, "comparison.json", must(json.Marshal(must(comparison.Read(bytes.NewReader(then), "comparison.json")))), then)

	if got, want := must(change.Load(file("change.json"))), (change.Change{
		Label:   "maintenance",
		Demands: []change.Demand{{From: "Lisbon", To: "Warsaw", Amount: 25}},
		Links:   []change.Link{{From: "Paris", To: "London", Action: change.Fail}},
	}); !reflect.DeepEqual(got, want) {
		t.Errorf("change.json reads as %+v", got)
	}

	summary, _ := mcfboard(t, 0, "ecmp", "eval", file("square.json"), "--weights", file("weights.csv"), "--json")
	if got, want := must(network.ReadResult(strings.NewReader(summary), "summary")), readResult(file("square.ecmp.json")); got.Congestion != want.Congestion {
		t.Errorf("weights.csv gives a congestion of %v, and gave %v", got.Congestion, want.Congestion)
	}
}

func TestEveryAlgorithmIsStillThere(t *testing.T) {
	var released []algorithms.Info
	if err := json.Unmarshal(must(os.ReadFile("testdata/api/algorithms.json")), &released); err != nil || len(released) == 0 {
		t.Fatal(released, err)
	}
	for _, then := range released {
		if !slices.ContainsFunc(algorithms.List(), func(now algorithms.Info) bool {
			return now.Name == then.Name && now.Family == then.Family && (now.Billboard || !then.Billboard) && (now.WarmStart || !then.WarmStart)
		}) {
			t.Errorf("%+v is gone", then)
		}
	}
}

// Programs write these types without keys, so a new field, which apidiff takes for
// compatible, would break them. It does not compile here either.
var (
	_ = network.Node(struct {
		ID        string
		NoTransit bool
		Position  *network.Point
	}{})
	_ = network.Link(struct {
		From, To         int
		Capacity, Weight float64
	}{})
	_ = network.Demand(struct {
		From, To int
		Amount   float64
	}{})
	_ = network.Path(struct {
		Links []int32
		Flow  float64
	}{})
)
