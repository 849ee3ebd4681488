package dashboard

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/internal/view/watch/watchtest"
	"github.com/mcfboard/mcfboard/network"
)

// states takes one page from no cluster to a failed run, without a reload.
func states(p tab) {
	s, cluster := serve(p.T, "", nil), watchtest.New()
	p.open(s.URL())
	p.reads("#banner", "Waiting: the cluster is starting.")
	s.watcher.Connect(cluster)
	p.reads("h1", "No runs yet")
	run := cluster.Submit(p, "r", testnet.Example(p))
	p.sees(".sentence", "Waiting for the agents")
	run.Advance(3)
	p.reads(".replay output", "round 3")

	cluster.Elect("")
	p.sees("#banner", "no leader")
	cluster.Elect("b2")
	p.reads("#banner", "")
	p.sees(".replica.good", "b2")
	p.forgive(unavailable)
	cluster.Break(errors.New("no replica answers"))
	p.sees("#banner", "no replica answers")
	cluster.Break(nil)
	p.reads("#banner", "")

	p.forgive("net::ERR_")
	check(p.T, s.Close())
	p.sees("#banner", "Disconnected")
	p.reads(".replay output", "round 3")
	run.Advance(2)
	serveAt(p.T, s.address.String(), "", cluster)
	p.reads(".replay output", "round 5")
	p.reads("#banner", "")

	run.Edit(func(h *record.History) { h.Run.State, h.Run.Error = record.Failed, hostileName })
	p.showsHostileNameAsText(".sentence.bad")
	value[string](p, `location.hash = "run=gone"`)
	p.reads("h1", "That run is not here")
}

func longRun(p tab) {
	cluster := watchtest.New()
	run := cluster.Submit(p, "r", testnet.Example(p))
	p.open(serve(p.T, "", cluster).URL())
	for rounds := 900; rounds <= 6300; rounds += 900 {
		run.Advance(900)
		p.until(".figures .round dt + dd", "the newest round", func(text string) bool {
			return text == value[string](p, `(%d).toLocaleString("en")`, rounds)
		})
	}
	run.Advance(50_000 - 6300)
	p.reads(".replay output", "round 50,000")
	if points := value[int](p, `$(".gap .curve").points.length`); points < 400 || points > 4000 {
		p.Errorf("the curve has %d points", points)
	}
	p.hovers(".gap .chart", 0.999, 0.9, "Round 50,000")
	p.sees(".legend", "binding") // a click picks a round only once there is a map
	p.click(".gap .chart")
	p.sees(".sentence", "Replaying round 2")
}

// series plays more steps than the charts can show round by round.
func series(p tab) {
	cluster := watchtest.New()
	run := cluster.Submit(p, "r", testnet.Example(p))
	for step := range 30 {
		run.Edit(func(h *record.History) { h.Run.Step = step })
		run.Advance(5)
		run.Edit(func(h *record.History) {
			h.Steps = append(h.Steps, record.Step{Step: step, Change: "matrix", Rounds: 5, Congestion: 1, LowerBound: 0.9, Demand: 8, Churn: 2})
		})
	}
	p.open(serve(p.T, "", cluster).URL())
	p.reads(".bounds h2", "At the end of each step")
	p.sees(".gap text.change", "change 29")
	p.sees(".changes td", "25%")
	if points := value[[]int](p, `$$(".stack .curve").map((curve) => curve.points.length)`); !slices.Equal(points, []int{30, 30, 35}) {
		p.Errorf("the curves have %v points", points)
	}
	p.click(".changes tbody tr:nth-child(8)")
	p.reads(".replay output", "round 115")
}

func sideBySide(p tab) {
	cluster := twoRuns(p.T)
	cluster.Submit(p, "third", testnet.Example(p)).Advance(7)
	p.open(serve(p.T, "", cluster).URL())
	p.reads(".runs td:first-child", "third\nnew\ndone")
	p.choose(`[aria-label="Run beside it"]`, "done")
	p.reads(".pair .replay output", "round 7\nround 20")
	p.reads(".race .key", "third · equalize\ndone · equalize")

	p.do(chromedp.EmulateViewport(360, 740))
	defer p.do(chromedp.EmulateViewport(1440, 900))
	eventually(p.T, "the page to fit a phone of 360 pixels", func() bool { return value[int](p, `document.documentElement.scrollWidth`) <= 360 })
}

func (p tab) openReport(archives ...*watch.Archive) {
	var page strings.Builder
	check(p.T, WriteReport(&page, archives))
	path := filepath.Join(p.TempDir(), "report.html")
	check(p.T, os.WriteFile(path, []byte(page.String()), 0o600))
	p.open("file://" + path)
}

// planningReport opens a result with one link, which crosses the middle of the map.
func planningReport(p tab) {
	result := &network.Result{
		Algorithm: "tool", Kind: "plan", Status: network.Converged, Congestion: 0.5,
		Links: []network.LinkFlow{{From: hostileName, To: "b", Capacity: 10, Flow: 5, Weight: 77}},
	}
	type row = map[string]any
	check(p.T, result.SetExtra(row{
		"node_load": 1.25,
		"next_hops": []row{{"node": hostileName, "load": 1.25, "next_hop": "b", "link": 0, "ratio": 0.5}},
		"scenarios": []row{{"name": "x", "congestion": 2, "links": []int{0}}, {"name": "y", "congestion": 3}},
	}))
	p.openReport(watch.ArchiveOf("id", "name", result, nil))
	p.reads(".fields div", "Node load1.25")
	p.showsHostileNameAsText(".extra td")
	p.sees(".legend", "Node load")
	p.hovers("canvas", 0.5, 0.5, hostileName+" → b\nUtilization50%, fullest\nFlow5\nCapacity10\nWeight77")
	p.redraws("a failure's link", func() { p.point(".extra tbody tr", 0.5, 0.5) })
	p.sees(".extra tr", "2x\n3y")
	p.click(".cards .extra th button")
	p.sees(".extra tr", "3y\n2x")
}

// withToken logs in as a browser's prompt would, and the page's own requests follow.
func withToken(p tab) {
	s := serve(p.T, testToken, twoRuns(p.T))
	p.open(strings.Replace(s.URL(), "//", "//anyone:"+testToken+"@", 1) + "#run=done")
	p.reads(".replay output", "round 20")
}
