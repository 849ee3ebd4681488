package segments_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

func file(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "f")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPoliciesReadBackFromCSV(t *testing.T) {
	in := twoTriangles()
	in.Nodes[2].ID, in.Nodes[5].ID = `=New York, "NY"`, "São Paulo"
	want := []segments.Policy{
		{From: "a", To: "b", Twin: 1, Waypoints: []string{in.Nodes[2].ID}},
		{From: "x", To: "y", ID: "gold", Waypoints: []string{"São Paulo", "a"}},
	}
	for _, policies := range [][]segments.Policy{want, {}} {
		var text strings.Builder
		if err := segments.WritePolicies(&text, policies); err != nil {
			t.Fatal(err)
		}
		if got, _, err := segments.LoadPolicies(in, file(t, text.String())); err != nil || !reflect.DeepEqual(got, policies) {
			t.Errorf("%sgave %v, %v", text.String(), got, err)
		}
	}
}

func TestBadFilesAreRefusedWithTheLine(t *testing.T) {
	check := func(err error, want string) {
		t.Helper()
		if !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for text, want := range map[string]string{
		"from,to\na,b\n":                         "header from,to,waypoint1",
		"from,to,waypoint1\na,b,c\na,c,q\n":      "f:3: ",
		"from,to,waypoint1,waypoint2\na,b,,c\n":  "f:2: waypoint1 is empty",
		"slot,from,to,waypoint1\n1,a,b,c\n":      "f:2: the policies in force must be for one slot",
		"from,to,twin,waypoint1\na,b,second,c\n": "f:2: twin",
	} {
		_, _, err := segments.LoadPolicies(triangle(), file(t, text))
		check(err, want)
	}
	for text, want := range map[string]string{
		`{"max_segments": 0}`:                                   "max_segments",
		"{\n\"budget\": [{\"t\": 2, \"value\": 1}]}":            "f:2",
		`{"budget": [{"t": 1}]}`:                                "both t and value",
		`{"budget": [{"t": 1, "value": 1}, {"t":1,"value":2}]}`: "two budgets",
		`{"interventions": [{"t": 1, "links": [3]}]}`:           "no link with the id",
		`{"budgets": []}`:                                       "budgets",
	} {
		_, err := segments.LoadScenario([]*network.Instance{triangle(), triangle()}, file(t, text))
		check(err, want)
	}
}

func challenge(t *testing.T, name string) ([]*network.Instance, segments.Options) {
	t.Helper()
	base := filepath.Join(testnet.SharedPath(t, "roadef"), name)
	series, _, err := format.LoadSeries(format.Options{}, base+"-net.json.gz", base+"-tm.json.gz")
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := segments.LoadScenario(series, base+"-scenario.json.gz")
	if err != nil {
		t.Fatal(err)
	}
	return series, segments.Options{MaxSegments: scenario.MaxSegments, Periods: scenario.Periods, Ranks: segments.AllRanks}
}

func TestLoadsWithoutWaypointsAreTheOfficialCheckers(t *testing.T) {
	skipIfShort(t)
	text, err := os.ReadFile(testnet.SharedPath(t, "roadef/best.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	// The benchmark checks the larger instances as well.
	for _, row := range rows[1:13] {
		series, opts := challenge(t, row[0])
		opts.MaxSegments, opts.Gap = 1, 1
		want, _ := strconv.ParseFloat(row[6], 64)
		if r, _ := optimize(t, opts, series...); math.Abs(r.Congestion-want) > 1e-6 {
			t.Errorf("%s: the top load is %v, want %v", row[0], r.Congestion, want)
		}
	}
}

func TestTheFirstChallengeInstanceGetsTheBestKnownLoads(t *testing.T) {
	skipIfShort(t)
	series, opts := challenge(t, "setA-01")
	opts.MaxRounds = 1000
	_, d := optimize(t, opts, series...)
	if d.HighestLoads[0] > 0.929385 || d.HighestLoads[1] > 0.551954 {
		t.Errorf("the highest loads are %v", d.HighestLoads)
	}
	var text bytes.Buffer
	if err := segments.WriteROADEF(&text, series, d.Policies); err != nil {
		t.Fatal(err)
	}
	var solution struct {
		SRPaths []struct {
			D, T int
			W    []int
		}
	}
	if err := json.Unmarshal(text.Bytes(), &solution); err != nil || len(solution.SRPaths) != 2*40 {
		t.Fatalf("the solution has %d entries: %v", len(solution.SRPaths), err)
	}
	for _, p := range d.Policies {
		id, _ := strconv.Atoi(p.ID)
		entry := solution.SRPaths[2*id+p.Slot]
		if entry.D != id || entry.T != p.Slot || len(entry.W) != len(p.Waypoints) || strconv.Itoa(entry.W[0]) != p.Waypoints[0] {
			t.Errorf("the policy %v became %v", p, entry)
		}
	}
}
