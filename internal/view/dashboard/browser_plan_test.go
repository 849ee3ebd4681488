package dashboard

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/watch"
	"github.com/mcfboard/mcfboard/network"
)

// Under ECMP both demands into Zürich take the thin circuit, which they fill to
// 120%. Without it they fill Bern -> Zürich to 60%. The optimum is 40%.
const (
	planCircuits = `Circuit ID,From,To,Capacity (Gbps),Metric
thin,Genf,Zürich,50,1
west,Genf,Bern,100,5
east,Bern,Zürich,100,5
spur,Sion,Genf,100,1
`
	planTraffic = "from,to,demand (Gbps)\nGenf,Zürich,45\nSion,Zürich,15\n"
)

// whatIf asks the page a planner's questions about real results.
func whatIf(p tab) {
	s := session{p, testnet.Binary(p), p.TempDir()}
	check(p.T, os.WriteFile(filepath.Join(s.dir, "links.csv"), []byte(planCircuits), 0o600))
	check(p.T, os.WriteFile(filepath.Join(s.dir, "traffic.csv"), []byte(planTraffic), 0o600))
	for name, command := range map[string]string{"today": "ecmp eval", "after": "ecmp eval --fail thin", "sweep": "failures --gap 1e-5"} {
		s.run(append(strings.Fields(command), "links.csv", "traffic.csv", "--undirected", "--out", name+".json")...)
	}
	s.run("report", "today.json", "after.json", "sweep.json")
	p.open("file://" + filepath.Join(s.dir, "report.html"))
	for _, view := range []func(tab){hotLink, twoResults, chosenFailure} {
		view(p)
		p.fits(1366)
		p.fits(390)
	}
}

func hotLink(p tab) {
	p.reads(".title .badge.warn", "200% above the bound")
	p.reads(".title .badge.bad", "1 link overloaded")
	p.reads(".title .badge.good, .runs .chosen .badge.good", "")
	if red := p.drawing(".network").redLinks(); red != 1 {
		p.Errorf("%d links are red, and one is overloaded", red)
	}
	p.search(".network", "genf zurich")
	p.sees(".paths p", "Genf → Zürich [thin] carries 60 Gbps of 50 Gbps (120%) at weight 1. Every routing loads some link to at least 40%, and the best needs only 40")
	p.reads(".paths li", "75%Genf → Zürich, 45 Gbps\n25%Sion → Zürich, 15 Gbps")
	p.redraws("a demand's split", func() { p.click(".demands tbody tr:nth-child(2)") })
	p.reads(".paths li", "100%Sion → Genf [spur]\n100%Genf → Zürich [thin]")

	p.choose(`[aria-label="Run"]`, "after")
	p.sees(".legend", "out of service")
	if red := p.drawing(".network").redLinks(); red != 0 {
		p.Errorf("%d links are red, and the fullest is at 60%%", red)
	}
	p.redraws("relative colours", func() { p.choose(`[aria-label="Colours"]`, "relative") })
	p.sees(".legend", "060%")
}

func twoResults(p tab) {
	value[string](p, `location.hash = "run=today&beside=after"`)
	p.reads(".changed .note", "Fuller: 2 links. Emptier: 1 link. Overloaded: 1 before, 0 after.")
	p.sees(".changed tbody tr", "Genf → Zürich [thin]120.0%down−120.0\nGenf → Bern [west]0.0%60.0%+60.0")
	p.click(".changed header button")
	p.reads(".difference h2", "From after to today")
	p.search(".difference", "Sion")
	p.reads(".changed tbody tr", "Sion → Genf [spur]15.0%15.0%0\nGenf → Sion [spur]0.0%0.0%0")
}

func chosenFailure(p tab) {
	value[string](p, `location.hash = "run=sweep"`)
	p.reads(".network h2", "Intact, optimised")
	p.sees(".links tbody tr", "Genf → Zürich [thin]40.0%")
	p.choose(`[aria-label="Routing"]`, "ecmp")
	p.sees(".links tbody tr", "Genf → Zürich [thin]120.0%")

	choose := func(name string) {
		p.types(".failures input", name)
		p.until(".failures tbody tr", "only "+name, func(rows string) bool { return strings.Contains(rows, name) && !strings.Contains(rows, "\n") })
		p.redraws("the loads without "+name, func() { p.click(".failures tbody tr") })
	}
	choose("thin")
	p.reads(".network h2", "Without Genf -- Zürich [thin], under ECMP")
	p.reads(".effect p", "It overloads no link. It moves 2 demands, 60 Gbps in all.")
	p.sees(".links tbody tr", "Genf → Bern [west]60.0%0.0%60 Gbps")
	p.sees(".links tbody tr", "Genf → Zürich [thin]down120.0%")
	p.choose(`[aria-label="Colours"]`, "change")
	p.sees(".legend", "+120 points")
	choose("spur")
	p.reads(".effect tbody tr", "Sion → Zürich15 Gbpscut off")
	p.click(".failures .tools button")
	p.reads(".network h2", "Intact, under ECMP")
	p.sees(".legend", "Overloaded (1)")
	choose("west")
}

// unkeptLoads must not pass the intact loads off as those after a failure.
func unkeptLoads(p tab) {
	in := testnet.Example(p)
	r, err := failures.Sweep(p.Context(), in, failures.Options{Groups: []failures.Failure{{Name: hostileName, Nodes: []string{"Paris"}}}, Listed: 1})
	check(p.T, err)
	delete(r.Extra, "failure_loads")
	p.openReport(watch.ArchiveOf("id", "name", r, in.Nodes))
	p.sees(".links td", "%")
	p.click(".failures tbody tr")
	p.showsHostileNameAsText(".effect h2")
	p.sees(".effect p", "keeps no loads for this failure")
	p.sees(".legend", "load not kept")
	p.until(".links td:nth-child(2)", "the one listed overload", func(loads string) bool { return strings.Count(loads, "%") == 1 })
	if title := p.drawing(".network").Title; !strings.Contains(title, hostileName) {
		p.Errorf("the saved map has the title %q", title)
	}
}

// crowdedMap has 36 nodes in the middle ninth of the map, and four in its corners.
func crowdedMap(p tab) {
	in := &network.Instance{}
	for v := range 40 {
		sin, cos := math.Sincos(2.4 * float64(v))
		at := &network.Point{X: 100 + math.Sqrt(float64(v))*cos, Y: 100 + math.Sqrt(float64(v))*sin}
		if v >= 36 {
			at = &network.Point{X: float64(80 + 40*(v%2)), Y: float64(80 + 40*(v/38))}
		}
		in.Nodes = append(in.Nodes, network.Node{ID: fmt.Sprintf("city %02d", v), Position: at})
		in.Links = append(in.Links, network.Link{From: v, To: (v + 13) % 40, Capacity: 1})
	}
	r := network.NewResult(in, nil, nil, 0)
	r.Rounds, r.History = 3, []network.Sample{{Round: 1, Congestion: 2, LowerBound: 1}, {Round: 2, Congestion: 1.5, LowerBound: 1.2}}
	p.openReport(watch.ArchiveOf("id", "name", r, in.Nodes))
	p.sees(".legend", "Utilization")
	labels := p.drawing(".network").Labels
	if len(labels) < 24 {
		p.Errorf("only %d of 40 nodes are named", len(labels))
	}
	for i, a := range labels {
		// Seven letters are over 30 pixels wide in any font.
		if k := slices.IndexFunc(labels[:i], func(b label) bool { return math.Abs(a.X-b.X) < 36 && math.Abs(a.Y-b.Y) < 15 }); k >= 0 {
			p.Errorf("%v runs into %v", a, labels[k])
		}
	}
	p.redraws("the node found", func() { p.search(".network", "CITY 07") })
	if labels = p.drawing(".network").Labels; len(labels) == 0 || labels[0].Text != "city 07" {
		p.Errorf("after the search the labels are %v", labels)
	}
	p.types(".search input", "nowhere")
	p.reads(".search li", "No node or link has that name")

	if chart := string(p.saved(".bounds", "SVG")); strings.Count(chart, "<polyline") != 2 || !strings.Contains(chart, ">lower bound<") || strings.Contains(chart, "var(") {
		p.Errorf("the saved chart lacks its curves, legend or colours: %s", chart)
	}
	image, err := png.DecodeConfig(bytes.NewReader(p.saved(".network", "PNG")))
	if width := value[int](p, `$("canvas").clientWidth`); err != nil || image.Width < 2*width {
		p.Errorf("the PNG of a map of %d pixels has %d: %v", width, image.Width, err)
	}
}

// types replaces the text of a field.
func (p tab) types(selector, text string) {
	p.Helper()
	value[bool](p, `const e = $(%q); e.focus(); e.value = %q; e.dispatchEvent(new Event("input"))`, selector, text)
}

// search takes the first match in a card's search.
func (p tab) search(card, text string) {
	p.Helper()
	p.types(card+" .search input", text)
	p.do(chromedp.KeyEvent(kb.Enter))
}

// saved presses a card's button for a type of file, and returns the file.
func (p tab) saved(card, kind string) []byte {
	p.Helper()
	value[bool](p, `window.create ??= URL.createObjectURL; window.file = "";
		URL.createObjectURL = (blob) => {
			const reader = new FileReader();
			reader.onload = () => (window.file = reader.result.split(",")[1]);
			reader.readAsDataURL(blob);
			return create(blob);
		};
		HTMLAnchorElement.prototype.click = () => {}; true`)
	p.click(fmt.Sprintf(`%s [title="Save as %s"]`, card, kind))
	eventually(p.T, "a saved file", func() bool { return value[string](p, `file`) != "" })
	data, err := base64.StdEncoding.DecodeString(value[string](p, `file`))
	check(p.T, err)
	return data
}

// A drawing is a map that was saved as SVG.
type drawing struct {
	Title  string  `xml:"text"`
	Labels []label `xml:"svg>text"`
	Paths  []struct {
		Stroke string `xml:"stroke,attr"`
	} `xml:"svg>path"`
}

type label struct {
	X    float64 `xml:"x,attr"`
	Y    float64 `xml:"y,attr"`
	Text string  `xml:",chardata"`
}

func (p tab) drawing(card string) (d drawing) {
	p.Helper()
	eventually(p.T, "a map in "+card, func() bool { return value[bool](p, `$(%q)?.hasAttribute("width") ?? false`, card+" canvas") })
	check(p.T, xml.Unmarshal(p.saved(card, "SVG"), &d))
	return d
}

func (d drawing) redLinks() (n int) {
	for _, path := range d.Paths {
		var red, green, blue int
		if _, err := fmt.Sscanf(path.Stroke, "rgb(%d,%d,%d)", &red, &green, &blue); err == nil && red > 2*max(green, blue) {
			n++
		}
	}
	return n
}
