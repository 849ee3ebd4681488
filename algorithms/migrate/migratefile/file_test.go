package migratefile

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/network"
)

func save(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "f.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const sample = `{"format": "mcfboard-migration", "version": 1,
"flows": [
 {"id": "red", "amount": "2k", "old": ["s", 7, "t"], "new_links": [3]},
 {"id": "blue", "amount": 1, "old": ["s", "7"], "new": ["s", "7"], "note": {}}],
"links": [{"from": "s", "to": 7, "capacity": 3000}, {"from": 7, "to": "t", "capacity": 2000},
 {"from": "s", "to": "t", "capacity": 0}, {"from": "s", "to": "t", "capacity": 2500}]}`

func TestLoadProblem(t *testing.T) {
	p, err := LoadProblem(save(t, sample))
	if err != nil {
		t.Fatal(err)
	}
	want := []migrate.Flow{
		{ID: "red", Amount: 2000, Old: []int32{0, 1}, New: []int32{3}},
		{ID: "blue", Amount: 1, Old: []int32{0}, New: []int32{0}},
	}
	if !reflect.DeepEqual(p.Flows, want) || len(p.Nodes) != 3 || p.Links[3] != (network.Link{From: 0, To: 2, Capacity: 2500, Weight: 1}) {
		t.Errorf("got %+v", p)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, `:1: the file has version 2`},
		{`-migration`, `-instance`, `:1: the format is "mcfboard-instance"`},
		{`"flows"`, `"flow"`, `:1: the file lacks the field "flows", but has "flow"`},
		{`"2k"`, `"two"`, `:3: amount "two" is not a number`},
		{`"2k"`, `-1`, `:3: flow "red": amount -1 is not between`},
		{`"new_links": [3]`, `"new": ["s", "t"]`, `:3: flow "red": several links join "s" to "t"; give the path as "new_links"`},
		{`"new_links": [3]`, `"new": ["s", "t"], "new_links": [3]`, `:3: flow "red": give "new" or "new_links", not both`},
		{`[3]`, `[4]`, `:3: flow "red": the new path uses link 4`},
		{`[3]`, `[-1]`, `:3: "-1" is not the index of a link`},
		{`[3]`, `[0]`, `:3: flow "red": the old path runs from "s" to "t", but the new one from "s" to "7"`},
		{`"blue"`, `"red"`, `:4: flow "red": another flow has the same id`},
		{`"blue"`, `null`, `:4: expected a string, found null`},
		{`"note"`, `"id"`, `:4: a flow has the field "id" twice`},
		{`"old": ["s", "7"]`, `"old": ["s"]`, `:4: flow "blue": "old" must list at least two nodes`},
		{`"old": ["s", "7"]`, `"old": ["s", "x"]`, `:4: flow "blue": the old path visits "x", which no link touches`},
		{`"old": ["s", "7"]`, `"old": ["7", "s"]`, `:4: flow "blue": the old path needs a link from "7" to "s"`},
		{`, "capacity": 0`, ``, `:6: a link lacks the field "capacity"`},
		{`2500`, `-5`, `:6: capacity -5 is not 0`},
		{`2500}]}`, `2500}]`, `:6: the file ends too soon`},
	} {
		_, err := LoadProblem(save(t, strings.Replace(sample, c[0], c[1], 1)))
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), "f.json"+c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestAPlanReadsBack(t *testing.T) {
	for _, want := range []*migrate.Plan{
		{Status: migrate.Feasible, Headroom: 0.25, Rounds: [][]migrate.Update{{{Flow: "a->b", Node: `"é\`}}, nil, {{Flow: "x", Node: "y"}}}},
		{Status: migrate.Unknown},
	} {
		var text bytes.Buffer
		if err := WritePlan(&text, want); err != nil || !json.Valid(text.Bytes()) {
			t.Fatalf("wrote %s, %v", &text, err)
		}
		if got, err := LoadPlan(save(t, text.String())); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v from %s", got, err, &text)
		}
		if _, err := LoadPlan(save(t, strings.Replace(text.String(), `"version":1`, `"version":2`, 1))); !errors.Is(err, network.ErrInvalid) {
			t.Errorf("a newer version gives %v", err)
		}
	}
}

// FuzzLoad checks that any two files are refused as invalid, or else give a valid
// problem and a plan that the checker can judge.
func FuzzLoad(f *testing.F) {
	f.Add(sample, `{"format": "mcfboard-plan", "version": 1, "rounds": [[{"flow": "red", "node": "s"}], [{"flow": "red", "node": 7}]]}`)
	f.Fuzz(func(t *testing.T, problemText, planText string) {
		p, problemErr := LoadProblem(save(t, problemText))
		plan, planErr := LoadPlan(save(t, planText))
		for _, err := range []error{problemErr, planErr} {
			if err != nil && !errors.Is(err, network.ErrInvalid) {
				t.Fatalf("the error %q does not match ErrInvalid", err)
			}
		}
		if problemErr != nil || planErr != nil {
			return
		}
		_, err := migrate.Check(p, plan.Rounds, migrate.Options{})
		if _, unsafe := errors.AsType[*migrate.Violation](err); err != nil && !unsafe {
			t.Fatalf("the files loaded, but the checker says: %v", err)
		}
	})
}
