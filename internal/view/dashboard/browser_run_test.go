package dashboard

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// A session runs the real command in a folder of its own.
type session struct {
	tab
	binary, dir string
}

func (s session) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(s.Context(), s.binary, args...)
	cmd.Dir, cmd.WaitDelay = s.dir, 20*time.Second
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	return cmd
}

func (s session) run(args ...string) {
	s.Helper()
	if out, err := s.command(args...).CombinedOutput(); err != nil {
		s.Fatalf("%v: %v\n%s", args, err, out)
	}
}

// find waits for a pattern in a file, and returns its first group.
func (s session) find(file, pattern string) string {
	s.Helper()
	var match [][]byte
	eventually(s.T, pattern+" in "+file, func() bool {
		data, _ := os.ReadFile(filepath.Join(s.dir, file))
		match = regexp.MustCompile(pattern).FindSubmatch(data)
		return match != nil
	})
	return string(match[1])
}

// killLeader kills the replica that led the latest round.
func (s session) killLeader() {
	data, err := os.ReadFile(filepath.Join(s.dir, "events.jsonl"))
	check(s.T, err)
	var event struct {
		Name, Leader string
		PID          int
	}
	pids := map[string]int{}
	for line := range strings.Lines(string(data)) {
		if json.Unmarshal([]byte(line), &event) == nil {
			pids[event.Name] = event.PID
		}
	}
	if pids[event.Leader] == 0 {
		s.Fatalf("no process of the leader %q in:\n%s", event.Leader, data)
	}
	process, err := os.FindProcess(pids[event.Leader])
	check(s.T, err)
	check(s.T, process.Kill())
}

func (p tab) round() int {
	round, _ := strconv.Atoi(p.text(".figures .round dt + dd"))
	return round
}

// realRun watches `run --http` on the example, with Paris under a hostile name.
// The gap of 0 keeps the run going until it is cancelled.
func realRun(p tab) {
	s := session{p, testnet.Binary(p), p.TempDir()}
	example, err := os.ReadFile(filepath.Join(testnet.Root(p), "examples", "backbone.json"))
	check(p.T, err)
	check(p.T, os.WriteFile(filepath.Join(s.dir, "net.json"), []byte(strings.ReplaceAll(string(example), "Paris", hostileName)), 0o600))
	log, err := os.Create(filepath.Join(s.dir, "log"))
	check(p.T, err)
	defer log.Close()
	run := s.command("run", "net.json", "--http", "127.0.0.1:0", "--gap", "0", "--wait", "--round-interval", "400ms", "--agent-processes", "2",
		"--compare", "equalize", "--compare-timeout", "50ms", "--data-dir", "state", "--events", "events.jsonl")
	run.Stderr = log
	check(p.T, run.Start())
	p.Cleanup(func() { _ = run.Wait() }) // the test's context has interrupted it by then

	p.forgive(unavailable) // an election can outlast a request
	p.open(s.find("log", `dashboard: (\S+)\n`))
	p.until(".figures", "a first round", func(string) bool { return p.round() > 0 })
	first := p.round()
	p.until(".figures", "a later round", func(string) bool { return p.round() > first+1 })
	p.showsHostileNameAsText(".links td")
	p.sees(".replica.good", "leader")
	p.sees(".timing", "Slowest agent process: a")

	s.killLeader()
	p.sees(".gap text.failover", "failover")

	s.run("update", "--cluster", "state", "--fail", "Lisbon,London", "--label", hostileName, "--no-wait")
	p.sees(".legend", "out of service")
	p.until(".gap line.change", "a mark", func(string) bool { return value[int](p, `$$(".gap line.change").length`) == 1 })
	s.run("cancel", "--cluster", "state")
	s.find("log", `(the dashboard stays)`)
	p.showsHostileNameAsText(".changes td")
	p.sees(".race td", "equalize")
	p.fits(1366)
	replayAndPaths(p)

	s.run("report", "--cluster", "state", p.text(".runs td:first-child"), "--out", "run.html")
	p.open("file://" + filepath.Join(s.dir, "run.html"))
	p.reads("#pulse", "report")
	p.showsHostileNameAsText(".links td")
	p.sees(".gap text.failover", "failover")
	replayAndPaths(p)
	if n := value[int](p, `performance.getEntriesByType("resource").length`); n > 0 {
		p.Errorf("the report made %d requests", n)
	}
}

// fits waits until neither the page nor a table scrolls sideways at a width.
func (p tab) fits(width int64) {
	p.Helper()
	p.do(chromedp.EmulateViewport(width, 768))
	defer p.do(chromedp.EmulateViewport(1440, 900))
	eventually(p.T, fmt.Sprint("the page and its tables to fit ", width, " pixels"), func() bool {
		return value[bool](p, `innerWidth === %d && [document.documentElement, ...$$(".scroll")].every((box) => box.scrollWidth <= box.clientWidth)`, width)
	})
}

// replayAndPaths moves the slider of a run that has ended, and picks a demand.
func replayAndPaths(p tab) {
	p.sees(".demands .note", "24 demands")
	last := p.round()
	p.redraws("the first round", func() {
		p.do(chromedp.Focus(chromedp.CSS(".replay input")), chromedp.KeyEvent(kb.Home))
		p.reads(".replay output", "round 1")
	})
	p.sees(".sentence", "Replaying round 1 of")
	p.do(chromedp.KeyEvent(kb.ArrowRight))
	// A long run keeps only every few rounds.
	p.until(".figures", "the next kept round", func(string) bool { return p.round() > 1 && p.round() <= 2+last/32 })
	p.do(chromedp.KeyEvent(kb.End))
	p.reads(".figures .round dt + dd", strconv.Itoa(last))

	p.redraws("the paths", func() {
		p.choose(`[aria-label="Source"]`, hostileName)
		p.choose(`[aria-label="Target"]`, "Milan")
		p.sees(".paths p", hostileName+" → Milan sends 42 on")
	})
	p.showsHostileNameAsText(".paths li")
}

const twoRoads = `<NUMBER OF ZONES> 2
<NUMBER OF NODES> 2
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 2
<END OF METADATA>
1 2 10 1 1 0.15 4 0 0 1 ;
2 1 10 1 1 0.15 4 0 0 1 ;
`

// realReports opens one report of what each tool writes, so that a field which a
// tool renames cannot go missing unseen.
func realReports(p tab) {
	s := session{p, testnet.Binary(p), p.TempDir()}
	example := filepath.Join(testnet.Root(p), "examples", "backbone.json")
	tools := []struct{ name, command, sentence, selector, text string }{
		{"ecmp", "ecmp eval", "ECMP under these weights has at most 13", ".links th", "Weight"},
		{"furcate", "furcate --degree 2 --sink Paris", "reaches Paris over at most 2 next hops", ".extra h2", "Next hops"},
		{"unsplit", "unsplit --max-rounds 2", "These single paths", ".fields", "Optimum with free splitting1.06"},
		{"failures", "failures", "The worst of 20 failures is Madrid -- Paris", ".failures th", "Under ECMP"},
		{"most", "solve --objective max-flow", "The total flow is proven within", ".figures .value", "Total flow6"},
		{"uncapped", "solve --objective max-flow-uncapped", "The total flow is proven within", ".bounds h2", "Total flow and bound"},
		{"fair", "solve --objective proportional-fair", "The geometric mean rate is proven within", ".demands th", "Gets"},
		{"level", "solve --objective max-min-fair", "The lowest level is proven within", ".figures .bound", "Upper bound"},
		{"delay", "solve --objective delay --scale 0.5", "The number of packets queued is proven within", ".bounds h2", "Packets queued and bound"},
		{"unfit", "solve --objective min-cost", "The demands do not fit", ".title .badge.bad", "infeasible"},
		{"short", "solve --max-hops 3", "of the best on allowed paths", ".figures .bound", "no routing on allowed paths does better"},
		{"why", "solve --explain", "The routing is proven within", ".extra h2", "Binding links"},
		{"worst", "ecmp eval --failures links", "The worst of 21 scenarios under these weights is Madrid -- Paris down", ".figures .congestion", "Worst congestion3.525"},
		{"steered", "segments --max-rounds 5", "than the best with up to 3 segments", ".demands td", "ECMP via "},
		{"split", "solve --max-segments 2", "of the best within the limit on segments", ".demands td", "segments"},
		{"upgrade", "upgrade --target 0.8 --gap 0.1", "keeps every link within 80% in 1 scenario", ".legend", "upgraded ("},
		{"plan", "migrate --from ecmp.json --to why.json", "with a peak of 250%", ".extra.wide th", "Next hop"},
		{"shift", "compare --algorithms equalize,shift", "The routing is proven within", ".race .key", "equalize\nshift"},
	}
	roads := filepath.Join(s.dir, "roads.tntp")
	check(p.T, os.WriteFile(roads, []byte(twoRoads), 0o600))
	s.run("solve", roads, "--demands", "gravity", "--objective", "equilibrium", "--out", "roads.json")
	report := []string{"report", "roads.json"}
	for _, tool := range tools {
		// A tool that a limit stops exits with 3, and a missing file fails the report.
		_ = s.command(append(strings.Fields(tool.command), example, "--out", tool.name+".json")...).Run()
		report = append(report, tool.name+".json")
	}
	s.run(report...)
	page, err := os.ReadFile(filepath.Join(s.dir, "report.html"))
	check(p.T, err)
	for _, kind := range verify.Kinds() {
		if kind != "" && !bytes.Contains(page, fmt.Appendf(nil, `"kind":%q`, kind)) {
			p.Errorf("no tool here makes a result of kind %s", kind)
		}
	}
	p.open("file://" + filepath.Join(s.dir, "report.html"))
	p.sees(".sentence", "The Beckmann objective is proven within")
	for _, tool := range tools {
		p.choose(`[aria-label="Run"]`, tool.name)
		p.reads(".runs .chosen td:first-child", tool.name)
		p.sees(".sentence", tool.sentence)
		p.sees(tool.selector, tool.text)
		if text := p.text("main"); strings.Contains(text, "undefined") || strings.Contains(text, "NaN") {
			p.Errorf("%s shows: %s", tool.name, text)
		}
	}
}
