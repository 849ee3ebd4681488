// Package record defines what a cluster tells about itself and its runs.
package record

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/network"
)

// State says where a run stands.
type State string

// The states of a run. The last two are final.
const (
	Starting State = "starting" // its instance or its agents are not there yet
	Running  State = "running"
	Waiting  State = "waiting"  // it has a result, and stays up for changes
	Finished State = "finished" // it has a result; Run.Status says how good
	Failed   State = "failed"   // it has no result; Run.Error says why
)

// Final reports whether a run in this state has ended.
func (s State) Final() bool { return s == Finished || s == Failed }

// A Run is one job on a cluster. It solves one instance, and then each changed
// one in a step of its own.
type Run struct {
	ID string `json:"id"`
	// Name is the instance's.
	Name    string         `json:"name"`
	Options option.Options `json:"options"`
	Created time.Time      `json:"created"`

	State  State          `json:"state"`
	Status network.Status `json:"status,omitempty"`
	Error  string         `json:"error,omitempty"`
	// Note says what holds the run up, if anything does.
	Note string `json:"note,omitempty"`

	// Step numbers the present instance, from 0, and these are its sizes.
	Step        int `json:"step"`
	Nodes       int `json:"nodes"`
	Links       int `json:"links"`
	Commodities int `json:"commodities"`
	Shards      int `json:"shards"`
	// Steps counts the steps that have ended, and Queued the changes to come.
	Steps  int `json:"steps"`
	Queued int `json:"queued"`
	// Last is the latest committed round, or zero before the first.
	Last Round `json:"last"`
	// Uncollected counts the shards whose paths are due, after a step's last round.
	Uncollected int `json:"uncollected,omitempty"`
}

// A Round is one committed board. Times are in seconds.
type Round struct {
	// Board counts the run's boards, from 1 and without gaps.
	Board int `json:"board"`
	// Round counts on through all steps. It jumps where a method skips idle rounds.
	Round int `json:"round"`
	Step  int `json:"step"`
	// Seconds is the time since the run's first notice to its agents.
	Seconds    float64 `json:"seconds"`
	Congestion float64 `json:"congestion"`
	// LowerBound holds for this step's instance only.
	LowerBound float64 `json:"lower_bound"`
	Leader     string  `json:"leader"`

	// Gather is the time from the notice to the last post, and Compute is the
	// part of it for which the Slowest agent process was stepping its agents.
	Gather  float64 `json:"gather"`
	Compute float64 `json:"compute"`
	Slowest string  `json:"slowest"`
	// Decide is the time of the board's own step. Commit is that of the Raft
	// commit before this one, since an entry cannot hold its own.
	Decide float64 `json:"decide"`
	Commit float64 `json:"commit"`
	// NoticeBytes is the size of the notice's numbers, and PostBytes that of all posts.
	NoticeBytes int `json:"notice_bytes"`
	PostBytes   int `json:"post_bytes"`

	// Failover marks the first round of a new leader, Reassigned the first after
	// shards changed hands, and Changed the first of a changed instance.
	Failover   bool `json:"failover,omitempty"`
	Reassigned bool `json:"reassigned,omitempty"`
	Changed    bool `json:"changed,omitempty"`

	// Value and Bound are those of an objective other than congestion.
	Value float64 `json:"value,omitempty"`
	Bound float64 `json:"bound,omitempty"`

	// Paced is the part of Seconds in which the run only waited for its round interval.
	Paced float64 `json:"paced,omitempty"`
}

// Sample returns the round in the form that solvers report, whose time leaves Paced out.
func (r Round) Sample() network.Sample {
	return network.Sample{Round: r.Round, Seconds: r.Seconds - r.Paced, Congestion: r.Congestion, LowerBound: r.LowerBound, Value: r.Value, Bound: r.Bound}
}

// A Step is the part of a run that solved one instance.
type Step struct {
	Step int `json:"step"`
	// Change describes what made this instance of the one before.
	Change string `json:"change,omitempty"`
	// Restarted says that the method could not go on from the earlier flows.
	Restarted bool `json:"restarted,omitempty"`
	// Status is network.Interrupted if the next change cut the step short.
	Status     network.Status `json:"status"`
	Rounds     int            `json:"rounds"`
	Seconds    float64        `json:"seconds"`
	Congestion float64        `json:"congestion"`
	LowerBound float64        `json:"lower_bound"`
	// Demand is the sum of all amounts. Churn is how much of it moved: for each
	// demand of both steps, its amount times the share that changed paths.
	Demand float64 `json:"demand"`
	Churn  float64 `json:"churn"`
	// Skipped has the reason for each entry of the series that was passed over
	// just before this step, because a live change had made it invalid.
	Skipped []string `json:"skipped,omitempty"`
	// Note is set if the step began again, because an upgrade changed its method.
	Note string `json:"note,omitempty"`
	// Value and Bound are those of an objective other than congestion.
	Value float64 `json:"value,omitempty"`
	Bound float64 `json:"bound,omitempty"`
}

// Sample returns the figures at the end of the step.
func (s Step) Sample() network.Sample {
	return network.Sample{Round: s.Rounds, Seconds: s.Seconds, Congestion: s.Congestion, LowerBound: s.LowerBound, Value: s.Value, Bound: s.Bound}
}

// Gap returns the certified gap at the end of the step.
func (s Step) Gap() float64 { return s.Sample().Gap() }

// A History is what a cluster keeps of a run's past.
type History struct {
	Run Run `json:"run"`
	// Rounds has the first and the latest rounds in full, every marked round,
	// and ever fewer of those between.
	Rounds []Round `json:"rounds"`
	Steps  []Step  `json:"steps"`
	// Frames lists, by Round.Board, the rounds whose link flows are kept.
	Frames []int `json:"frames"`
}

// A Frame is the state of every link after one round, in the instance's order.
type Frame struct {
	Round Round     `json:"round"`
	Flow  []float32 `json:"flow"`
	// Capacity is the one of that round's step, and 0 on a failed link.
	Capacity []float32 `json:"capacity"`
}

// A Cluster is the state of the replicas and the agent processes.
type Cluster struct {
	// ID tells the cluster from every other, and from its own past before a recovery.
	ID string `json:"id,omitempty"`
	// Leader is empty while there is none. Agents and Runs are then unknown.
	Leader   string    `json:"leader"`
	Replicas []Replica `json:"replicas"`
	Agents   []Agent   `json:"agents"`
	// Runs counts the runs that have not ended.
	Runs int `json:"runs"`
}

// The roles of a replica that did not answer, and of one whose store belongs to
// another cluster.
const (
	Unreachable = "unreachable"
	Foreign     = "foreign"
)

// Missing returns the names of the replicas that did not answer, or are foreign.
func (c Cluster) Missing() (names []string) {
	for _, member := range c.Replicas {
		if member.Role == Unreachable || member.Role == Foreign {
			names = append(names, member.Name)
		}
	}
	return names
}

// Outage says why the cluster has no leader, and is empty if it has one.
func (c Cluster) Outage() string {
	c.Replicas = slices.DeleteFunc(slices.Clone(c.Replicas), func(r Replica) bool { return !r.Voter })
	lost, all := c.Missing(), len(c.Replicas)
	switch up := all - len(lost); {
	case c.Leader != "":
		return ""
	case all == 0:
		return "no quorum: the replicas that answer have not been added to a cluster"
	case 2*up <= all:
		return fmt.Sprintf("no quorum: %d of %d replicas answer and %d must (missing: %s)", up, all, all/2+1, strings.Join(lost, ", "))
	}
	return "no leader: a majority of the replicas is up, but cannot elect one (a replica that has lost its disk has no vote yet)"
}

// A Replica is one billboard process.
type Replica struct {
	Name string `json:"name"`
	// Address is where its peers reach it.
	Address string `json:"address"`
	// Role is leader, follower, candidate, joining while it catches up from an
	// empty store, unreachable or foreign.
	Role string `json:"role"`
	// Voter is false while a replica that is being added catches up.
	Voter bool   `json:"voter"`
	Term  uint64 `json:"term"`
	// Applied is the last log entry that it has applied, and Lag is how many
	// entries that is behind the foremost replica.
	Applied uint64 `json:"applied"`
	Lag     uint64 `json:"lag"`
	// LogEntries and StoreBytes are the sizes of its log and of its file.
	LogEntries uint64 `json:"log_entries"`
	StoreBytes int64  `json:"store_bytes"`

	// Version is its build's, and empty for one that is too old to say. Such a
	// build leaves out all that follows too.
	Version string `json:"version,omitempty"`
	// Cluster is the ID of the cluster that its store belongs to, once it has one.
	Cluster string `json:"cluster,omitempty"`
	// Problem says why it is not ready, and is empty if it is.
	Problem string `json:"problem,omitempty"`
	// FreeBytes is what its store can still take. With less than ReserveBytes it
	// wants no new runs.
	FreeBytes    int64 `json:"free_bytes,omitempty"`
	ReserveBytes int64 `json:"reserve_bytes,omitempty"`
	// CertificateExpiry is zero without TLS.
	CertificateExpiry time.Time `json:"certificate_expiry,omitzero"`
}

// An Agent is one process that hosts agents.
type Agent struct {
	Name  string `json:"name"`
	Cores int    `json:"cores"`
	// Shards is how many it owns, over all runs.
	Shards int `json:"shards"`
	// Compute is the time of its latest step, and Silent the time since it was
	// last heard, in seconds.
	Compute float64 `json:"compute"`
	Silent  float64 `json:"silent"`
	// Version is its build's, and empty for one that is too old to say.
	Version string `json:"version,omitempty"`
}
