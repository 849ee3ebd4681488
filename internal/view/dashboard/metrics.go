package dashboard

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/view/watch"
)

// A metric has one sample for each thing of its kind.
type metric[T any] struct {
	name, help string
	value      func(T) float64
}

func replicaMetrics() []metric[record.Replica] {
	type r = record.Replica
	return []metric[r]{
		{"replica_up", "Whether the replica answered, and belongs to this cluster.", func(x r) float64 { return bit(isUp(x)) }},
		{"replica_leader", "Whether the replica is the leader.", func(x r) float64 { return bit(x.Role == "leader") }},
		{"replica_term", "The replica's Raft term, which every election raises.", func(x r) float64 { return float64(x.Term) }},
		{"replica_applied_index", "The last log entry that the replica has applied.", func(x r) float64 { return float64(x.Applied) }},
		{"replica_lag_entries", "Entries behind the foremost replica.", func(x r) float64 { return float64(x.Lag) }},
		{"replica_log_entries", "Entries in the replica's log.", func(x r) float64 { return float64(x.LogEntries) }},
		{"replica_store_bytes", "Size of the replica's store.", func(x r) float64 { return float64(x.StoreBytes) }},
		{"replica_voter", "Whether the replica has a vote.", func(x r) float64 { return bit(x.Voter) }},
		{"replica_ready", "Whether the replica keeps up with a leader, and nothing else is wrong with it.", func(x r) float64 { return bit(isUp(x) && x.Problem == "") }},
	}
}

func isUp(r record.Replica) bool { return r.Role != record.Unreachable && r.Role != record.Foreign }

// exposeHealth leaves out what a replica has not said, so that no alert takes it for 0.
func exposeHealth(out *strings.Builder, replicas []record.Replica) {
	type r = record.Replica
	having := func(has func(r) bool) []r {
		return slices.DeleteFunc(slices.Clone(replicas), func(x r) bool { return !has(x) })
	}
	name := func(x r) string { return labelSet("replica", x.Name) }
	expose(out, []metric[r]{
		{"replica_free_bytes", "What the replica's store can still take.", func(x r) float64 { return float64(x.FreeBytes) }},
		{"replica_reserve_bytes", "The free space below which new runs are refused.", func(x r) float64 { return float64(x.ReserveBytes) }},
	}, having(func(x r) bool { return x.ReserveBytes > 0 }), name)
	expose(out, []metric[r]{
		{"replica_certificate_expiry_timestamp_seconds", "When the replica's certificate ends.", func(x r) float64 { return float64(x.CertificateExpiry.Unix()) }},
	}, having(func(x r) bool { return !x.CertificateExpiry.IsZero() }), name)
	expose(out, []metric[r]{{"replica_build_info", "The replica's version.", func(r) float64 { return 1 }}},
		having(isUp), func(x r) string { return labelSet("replica", x.Name, "version", record.VersionName(x.Version)) })
}

func agentMetrics() []metric[record.Agent] {
	type a = record.Agent
	return []metric[a]{
		{"agent_shards", "Shards that the agent process owns.", func(x a) float64 { return float64(x.Shards) }},
		{"agent_compute_seconds", "Time of the agent process's latest step.", func(x a) float64 { return x.Compute }},
		{"agent_silent_seconds", "Time since the agent process was last heard.", func(x a) float64 { return x.Silent }},
	}
}

func runMetrics() []metric[watch.Run] {
	type r = watch.Run
	return []metric[r]{
		{"run_congestion", "Highest link utilization.", func(x r) float64 { return x.Last.Congestion }},
		{"run_lower_bound", "Proven lower bound on congestion.", func(x r) float64 { return x.Last.LowerBound }},
		{"run_gap", "Congestion / lower bound - 1.", gapOrInfinity},
		{"run_rounds_total", "Rounds so far.", func(x r) float64 { return float64(x.Last.Round) }},
		{"run_steps_total", "Instances solved so far: the first, and one for each change.", func(x r) float64 { return float64(x.Steps) }},
		{"run_elapsed_seconds", "Time from the run's start to its latest round.", func(x r) float64 { return x.Last.Seconds }},
		{"round_gather_seconds", "Latest round: time from the notice to the last post.", func(x r) float64 { return x.Last.Gather }},
		{"round_compute_seconds", "Latest round: the slowest agent process's step.", func(x r) float64 { return x.Last.Compute }},
		{"round_decide_seconds", "Latest round: the board's step.", func(x r) float64 { return x.Last.Decide }},
		{"round_commit_seconds", "Latest round: the Raft commit before it.", func(x r) float64 { return x.Last.Commit }},
		{"round_notice_bytes", "Latest round: size of the notice.", func(x r) float64 { return float64(x.Last.NoticeBytes) }},
		{"round_post_bytes", "Latest round: size of all posts.", func(x r) float64 { return float64(x.Last.PostBytes) }},
	}
}

func bit(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func gapOrInfinity(run watch.Run) float64 {
	if gap := run.Last.Sample().Gap(); gap < math.MaxFloat64 {
		return gap
	}
	return math.Inf(1)
}

// serveMetrics writes Prometheus's text format itself, because linking the
// client library adds its package initialisation to the start of every command.
// The tests read the answer with that library's parser and linter.
func (s *Server) serveMetrics(w http.ResponseWriter, r *http.Request) {
	var out strings.Builder
	single := func(name, help, labels string, value float64) {
		expose(&out, []metric[float64]{{name, help, func(x float64) float64 { return x }}}, []float64{value}, func(float64) string { return labels })
	}
	cluster, _ := s.watcher.Cluster(r.Context()) // a cluster that does not answer has no leader
	single("build_info", "The version of this process.", labelSet("version", s.version), 1)
	single("has_leader", "Whether the cluster has a leader.", "", bit(cluster.Leader != ""))
	expose(&out, replicaMetrics(), cluster.Replicas, func(x record.Replica) string { return labelSet("replica", x.Name) })
	exposeHealth(&out, cluster.Replicas)
	if cluster.Leader != "" {
		single("agent_processes", "Agent processes that the leader knows.", "", float64(len(cluster.Agents)))
		expose(&out, agentMetrics(), cluster.Agents, func(x record.Agent) string { return labelSet("agent", x.Name) })
		if runs, err := s.watcher.Runs(r.Context()); err == nil {
			exposeRuns(&out, runs)
		}
	}
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	fmt.Fprint(w, out.String())
}

// endedRuns is how many of the newest ended runs keep their series.
const endedRuns = 20

func exposeRuns(out *strings.Builder, runs []watch.Run) {
	counts := map[record.State]float64{}
	var shown []watch.Run
	for _, run := range slices.Backward(runs) {
		counts[run.State]++
		if run.Last.Board > 0 && (!run.State.Final() || counts[record.Finished]+counts[record.Failed] <= endedRuns) {
			shown = append(shown, run)
		}
	}
	states := []record.State{record.Starting, record.Running, record.Waiting, record.Finished, record.Failed}
	expose(out, []metric[record.State]{{"runs", "Runs in each state.", func(s record.State) float64 { return counts[s] }}},
		states, func(s record.State) string { return labelSet("state", string(s)) })
	expose(out, runMetrics(), shown, func(x watch.Run) string { return labelSet("run", x.ID, "algorithm", x.Options.Algorithm) })
}

func expose[T any](out *strings.Builder, metrics []metric[T], things []T, labels func(T) string) {
	if len(things) == 0 {
		return
	}
	for _, m := range metrics {
		name, kind := "mcfboard_"+m.name, "gauge"
		if strings.HasSuffix(name, "_total") {
			kind = "counter"
		}
		fmt.Fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, m.help, name, kind)
		for _, thing := range things {
			fmt.Fprintf(out, "%s%s %s\n", name, labels(thing), exact(m.value(thing)))
		}
	}
}

// labelSet takes names and values in turn.
func labelSet(pairs ...string) string {
	escape := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	var parts []string
	for pair := range slices.Chunk(pairs, 2) {
		parts = append(parts, pair[0]+`="`+escape.Replace(strings.ToValidUTF8(pair[1], "?"))+`"`)
	}
	return "{" + strings.Join(parts, ",") + "}"
}
