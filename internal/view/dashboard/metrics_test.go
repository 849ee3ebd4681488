package dashboard

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func TestMetrics(t *testing.T) {
	cluster := twoRuns(t)
	odd := cluster.Submit(t, "a\"b\\c\nd", testnet.Example(t))
	odd.Advance(3)
	odd.Edit(func(h *record.History) { h.Run.Last.LowerBound = 0 })
	_, body := get(t, serve(t, "", cluster), "/metrics")
	if problems, err := promlint.New(strings.NewReader(body)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("Prometheus's linter: %v, %v", problems, err)
	}
	for _, line := range []string{
		`mcfboard_build_info{version="v1.2.3"} 1`,
		`mcfboard_has_leader 1`,
		`mcfboard_replica_leader{replica="b2"} 0`,
		`mcfboard_replica_lag_entries{replica="b3"} 2`,
		`mcfboard_agent_compute_seconds{agent="a2"} 0.004`,
		`mcfboard_runs{state="starting"} 1`,
		`mcfboard_run_rounds_total{run="done",algorithm="equalize"} 20`,
		`mcfboard_run_gap{run="a\"b\\c\nd",algorithm="equalize"} +Inf`,
	} {
		if !strings.Contains(body, line+"\n") {
			t.Errorf("missing: %s", line)
		}
	}
	manual, err := os.ReadFile(filepath.Join(testnet.Root(t), "docs", "http-api.md"))
	check(t, err)
	for line := range strings.Lines(body) {
		if words := strings.Fields(line); words[1] == "TYPE" {
			if name, ours := strings.CutPrefix(words[2], "mcfboard_"); !ours || !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("%s lacks the prefix, or is not in docs/http-api.md", words[2])
			}
		}
	}
}

func TestMetricsForgetOldRunsAndOutliveTheLeader(t *testing.T) {
	cluster := twoRuns(t)
	for i := range endedRuns {
		run := cluster.Submit(t, strconv.Itoa(i), testnet.Random(1))
		run.Advance(1)
		run.Finish()
	}
	s := serve(t, "", cluster)
	if _, body := get(t, s, "/metrics"); strings.Count(body, "mcfboard_run_gap{") != endedRuns || strings.Contains(body, `run="done"`) {
		t.Errorf("the series are not those of the newest runs:\n%s", body)
	}
	cluster.Elect("")
	eventually(t, "metrics without a leader", func() bool {
		_, body := get(t, s, "/metrics")
		return strings.Contains(body, "mcfboard_has_leader 0\n") && strings.Contains(body, `mcfboard_replica_up{replica="b1"} 1`)
	})
}
