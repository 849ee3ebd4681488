package dashboard

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
	"github.com/mcfboard/mcfboard/network"
)

// twoRuns returns a cluster with the run "done" of 20 rounds, and "new" of none.
func twoRuns(t *testing.T) *watchtest.Cluster {
	cluster := watchtest.New()
	done := cluster.Submit(t, "done", testnet.Example(t))
	done.Advance(20)
	done.Finish()
	cluster.Submit(t, "new", testnet.Example(t))
	return cluster
}

func TestAPI(t *testing.T) {
	s, in := serve(t, "", twoRuns(t)), testnet.Example(t)
	const run = "/api/v1/runs/done"
	if runs := getJSON[[]watch.Run](t, s, "/api/v1/runs"); len(runs) != 2 || runs[0].ID != "done" {
		t.Errorf("runs: %+v", runs)
	}
	if got := getJSON[watch.Run](t, s, run); got.State != record.Finished || got.Last.Round != 20 {
		t.Errorf("run: %+v", got)
	}
	if cluster := getJSON[record.Cluster](t, s, "/api/v1/cluster"); cluster.Leader != "b1" || len(cluster.Replicas) != 3 {
		t.Errorf("cluster: %+v", cluster)
	}
	if h := getJSON[watch.History](t, s, run+"/history?after=18"); len(h.Rounds) != 2 || h.Rounds[0].Board != 19 {
		t.Errorf("history: %+v", h.Rounds)
	}
	if net := getJSON[watch.Network](t, s, run+"/network"); len(net.Links) != len(in.Links) || len(net.Geographic) != len(in.Nodes) {
		t.Errorf("network: %+v", net)
	}
	for part, board := range map[string]int{"7": 7, "latest": 20, "99": 20} {
		if frame := getJSON[record.Frame](t, s, run+"/frames/"+part); frame.Round.Board != board || len(frame.Flow) != len(in.Links) {
			t.Errorf("frame %s: %+v", part, frame.Round)
		}
	}
	if d := getJSON[watch.Demands](t, s, run+"/demands?from=London&to=Madrid"); d.Matches != 1 || len(d.Demands[0].Paths) == 0 {
		t.Errorf("demands: %+v", d)
	}
	result, err := network.ReadResult(open(t, s, run+"/result").Body, "result")
	check(t, err)
	check(t, network.Verify(in, result))
	if _, body := get(t, s, "/api/v1/runs/new/history"); strings.Contains(body, "null") {
		t.Errorf("an empty list is null in %s", body)
	}
	for _, id := range []string{"done", "new"} {
		if _, body := get(t, s, "/api/v1/runs/"+id+"/report"); !strings.Contains(body, `[{"history":{"run":{"id":"`+id) {
			t.Errorf("the report of %s lacks its run", id)
		}
	}
}

func TestAPIErrors(t *testing.T) {
	cluster := twoRuns(t)
	s := serve(t, "", cluster)
	for path, want := range map[string]int{
		"/api/v2/runs":                       404,
		"/api/v1/runs/gone":                  404,
		"/api/v1/events?run=gone":            404,
		"/api/v1/events?after=soon":          400,
		"/api/v1/runs/done/history?after=x":  400,
		"/api/v1/runs/done/frames/0":         400,
		"/api/v1/runs/done/demands?limit=-1": 400,
		"/api/v1/runs/new/frames/latest":     409,
		"/api/v1/runs/new/result":            409,
		"/api/v1/runs/new/demands":           409,
	} {
		var p problem
		if status, body := get(t, s, path); status != want || json.Unmarshal([]byte(body), &p) != nil || p.Error == "" {
			t.Errorf("%s: status %d, want %d: %s", path, status, want, body)
		}
	}
	cluster.Break(errors.New("no quorum"))
	eventually(t, "status 503", func() bool {
		status, body := get(t, s, "/api/v1/runs")
		return status == 503 && strings.Contains(body, "no quorum")
	})
}

func TestCSV(t *testing.T) {
	history := watch.History{
		Rounds: []record.Round{
			{Round: 1, Seconds: 0.5, Congestion: 2},
			{Round: 2, Seconds: 1, Congestion: 1.5, LowerBound: 1, Step: 1, Leader: "+b", Slowest: "-a", Gather: 4, Compute: 3, Decide: 2, Commit: 1, Failover: true, Changed: true},
		},
		Curves: []watch.Curve{{Algorithm: "@other", Samples: []network.Sample{{Round: 9, Congestion: 1, LowerBound: 1}}}},
	}
	history.Run.ID, history.Run.Options.Algorithm = "=1+1", `a,"b"`
	var out strings.Builder
	check(t, WriteCSV(&out, []*watch.Archive{{History: history}}))
	rows, err := csv.NewReader(strings.NewReader(out.String())).ReadAll()
	check(t, err)
	want := [][]string{
		{"'=1+1", `a,"b"`, "1", "0.5", "2", "0", "", "", "", "", "", "", "", "", ""},
		{"'=1+1", `a,"b"`, "2", "1", "1.5", "1", "0.5", "1", "'+b", "'-a", "4", "3", "2", "1", "failover changed"},
		{"'=1+1", "'@other", "9", "0", "1", "1", "0", "", "", "", "", "", "", "", ""},
	}
	if !reflect.DeepEqual(rows[1:], want) {
		t.Errorf("got %q", rows[1:])
	}
}

func TestNamesCannotBreakOutOfAReport(t *testing.T) {
	const name = `</script><!--{{script}}`
	result := &network.Result{Algorithm: name, Links: []network.LinkFlow{{From: name, To: hostileName}}}
	result.Extra = map[string]json.RawMessage{name: []byte(`{"</script>": "</script>"}`)}
	var report, empty strings.Builder
	check(t, WriteReport(&report, []*watch.Archive{watch.ArchiveOf(name, name, result, nil)}))
	check(t, WriteReport(&empty, nil))
	if got, want := strings.Count(report.String(), "<"), strings.Count(empty.String(), "<"); got != want {
		t.Errorf("the names added %d angle brackets", got-want)
	}
}
