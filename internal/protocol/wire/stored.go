package wire

import (
	"reflect"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/change"
)

// storedTypes gives each public struct the private one that is encoded in its
// place. Fields are matched by name, so a public type may gain or reorder fields
// without changing a byte. A new one is kept once its stored type has it, with
// a number as [layout] describes.
var storedTypes = map[reflect.Type]reflect.Type{
	reflect.TypeFor[network.Node]():             reflect.TypeFor[storedNode](),
	reflect.TypeFor[network.Point]():            reflect.TypeFor[storedPoint](),
	reflect.TypeFor[network.Link]():             reflect.TypeFor[storedLink](),
	reflect.TypeFor[network.LinkAttributes]():   reflect.TypeFor[storedLinkAttributes](),
	reflect.TypeFor[network.BPR]():              reflect.TypeFor[storedBPR](),
	reflect.TypeFor[network.DemandAttributes](): reflect.TypeFor[storedDemandAttributes](),
	reflect.TypeFor[change.Change]():            reflect.TypeFor[storedChange](),
	reflect.TypeFor[change.Demand]():            reflect.TypeFor[storedDemandChange](),
	reflect.TypeFor[change.Link]():              reflect.TypeFor[storedLinkChange](),
	reflect.TypeFor[record.Run]():               reflect.TypeFor[storedRun](),
	reflect.TypeFor[record.Round]():             reflect.TypeFor[storedRound](),
	reflect.TypeFor[record.Step]():              reflect.TypeFor[storedStep](),
	reflect.TypeFor[record.History]():           reflect.TypeFor[storedHistory](),
	reflect.TypeFor[record.Frame]():             reflect.TypeFor[storedFrame](),
	reflect.TypeFor[record.Cluster]():           reflect.TypeFor[storedCluster](),
	reflect.TypeFor[record.Replica]():           reflect.TypeFor[storedReplica](),
	reflect.TypeFor[record.Agent]():             reflect.TypeFor[storedAgent](),
}

// firstOptions are the solver options of version 1. Options go as JSON, so a new
// one needs nothing here.
var firstOptions = []string{
	"Algorithm", "Gap", "MaxRounds", "Seed", "Constants", "Epsilon", "Randomized", "MinCostFlow", "IncreaseLimit",
}

type storedNode struct {
	ID        string
	NoTransit bool
	Position  *network.Point
}

type storedPoint struct{ X, Y float64 }

type storedLink struct {
	From, To         int
	Capacity, Weight float64
}

type storedLinkAttributes struct {
	ID           []string      `wire:"1"`
	Delay        []float64     `wire:"2"`
	RiskGroups   [][]string    `wire:"3"`
	UpgradePrice []float64     `wire:"4"`
	BPR          []network.BPR `wire:"5"`
	Interface    []string      `wire:"6"`
	Address      []string      `wire:"7"`
}

type storedBPR struct{ FreeFlowTime, B, Power, Length, Toll float64 }

type storedDemandAttributes struct {
	ID       []string    `wire:"1"`
	Priority []int       `wire:"2"`
	MaxHops  []int       `wire:"3"`
	MaxDelay []float64   `wire:"4"`
	Paths    [][][]int32 `wire:"5"`
}

type storedChange struct {
	Label   string
	Replace bool
	Demands []change.Demand
	Links   []change.Link

	DemandAttrs network.DemandAttributes `wire:"1"`
}

type storedDemandChange struct {
	From, To string
	Amount   float64
}

type storedLinkChange struct {
	From, To string
	Parallel int
	Action   change.Action
	Capacity float64
}

type storedRun struct {
	ID, Name                                string
	Options                                 option.Options
	Created                                 time.Time
	State                                   record.State
	Status                                  network.Status
	Error, Note                             string
	Step, Nodes, Links, Commodities, Shards int
	Steps, Queued                           int
	Last                                    record.Round
	Uncollected                             int `wire:"1,optional"`
}

type storedRound struct {
	Board, Round, Step              int
	Seconds, Congestion, LowerBound float64
	Leader                          string
	Gather, Compute                 float64
	Slowest                         string
	Decide, Commit                  float64
	NoticeBytes, PostBytes          int
	Failover, Reassigned, Changed   bool

	Paced float64 `wire:"1,optional"`
	Value float64 `wire:"20"`
	Bound float64 `wire:"21"`
}

type storedStep struct {
	Step                            int
	Change                          string
	Restarted                       bool
	Status                          network.Status
	Rounds                          int
	Seconds, Congestion, LowerBound float64
	Demand, Churn                   float64
	Skipped                         []string

	Note  string  `wire:"1,optional"`
	Value float64 `wire:"20"`
	Bound float64 `wire:"21"`
}

type storedHistory struct {
	Run    record.Run
	Rounds []record.Round
	Steps  []record.Step
	Frames []int
}

type storedFrame struct {
	Round          record.Round
	Flow, Capacity []float32
}

type storedCluster struct {
	Leader   string
	Replicas []record.Replica
	Agents   []record.Agent
	Runs     int
	ID       string `wire:"1,optional"`
}

type storedReplica struct {
	Name, Address, Role            string
	Voter                          bool
	Term, Applied, Lag, LogEntries uint64
	StoreBytes                     int64
	Version                        string    `wire:"1,optional"`
	Cluster                        string    `wire:"2,optional"`
	Problem                        string    `wire:"3,optional"`
	FreeBytes                      int64     `wire:"4,optional"`
	ReserveBytes                   int64     `wire:"5,optional"`
	CertificateExpiry              time.Time `wire:"6,optional"`
}

type storedAgent struct {
	Name            string
	Cores, Shards   int
	Compute, Silent float64
	Version         string `wire:"1,optional"`
}
