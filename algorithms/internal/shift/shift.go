// Package shift is the default billboard algorithm.
package shift

import (
	"github.com/mcfboard/mcfboard/internal/graph"
	"github.com/mcfboard/mcfboard/internal/rounds"
	"slices"
	"sync"
)

var lanes = int(tune("G", 8))

type method struct {
	rounds.Common
	g *graph.Graph
	// scale converts flows.
	scale      rounds.Scale
	workspaces sync.Pool

	// router is built when an agent first needs it. metric is the latest that
	// any shard asked for, which the others will want next.
	router func() *graph.Router
	mu     sync.Mutex
	metric *graph.Metric
}

// New sets up the method for one network.
func New(c rounds.Common) (rounds.Method, error) {
	m := &method{Common: c, g: c.Graph, scale: rounds.ScaleFor(c.TotalDemand)}
	m.workspaces.New = func() any { return newWorkspace(c.Graph) }
	m.router = sync.OnceValue(func() *graph.Router { return graph.NewRouter(m.g, min(c.Commodities, m.g.Nodes)) })
	return m, nil
}

func (m *method) metricFor(length []float64) *graph.Metric {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.metric == nil || !slices.Equal(m.metric.Length, length) {
		m.metric = m.router().NewMetric()
		m.metric.Set(length)
	}
	return m.metric
}

// The scalars at the start of a notice.
const (
	atReach = iota
	atMargin
	atFloor
	atCostScale
	noticeHead
)

// A notice is what agents read, as views of one flat vector.
type notice struct {
	head []float64
	// step is how much of its last proposal each lane carries out.
	step []float64
	// length is each link's price, and stiffness how fast a move changes it.
	length, stiffness []float64
	// metric finds shortest paths under length. Only agents need it.
	metric *graph.Metric
}

func (m *method) noticeSize() int { return noticeHead + lanes + 2*m.g.Links }

func (m *method) notice(v []float64) notice {
	links := v[noticeHead+lanes:]
	return notice{v[:noticeHead], v[noticeHead : noticeHead+lanes], links[:m.g.Links], links[m.g.Links:], nil}
}

// A post is what agents add up, as views of one flat vector.
type post struct {
	// cost is Σ amount·distance, in two words: whole units and 2⁻³⁰ units.
	cost []int64
	// flow is the flow on each link, and crowd the flow that wants to enter or leave it.
	flow, crowd []int64
	// change holds, lane after lane, the proposed change of each link's flow.
	change []int64
}

const costFraction = 1 << 30

func (m *method) Width() int { return 2 + (2+lanes)*m.g.Links }

func (m *method) post(v []int64) post {
	n := m.g.Links
	return post{v[:2], v[2 : 2+n], v[2+n : 2+2*n], v[2+2*n:]}
}
