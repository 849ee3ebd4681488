package dashboard

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// TestBrowser runs every test of the page in one Chromium.
func TestBrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("a browser is too slow for -short")
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		testnet.Skip(t, "chromium is not installed")
	}
	// The sandbox does not start as root, and the pages are our own.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.NoSandbox, chromedp.DisableGPU,
		chromedp.WindowSize(1440, 1000), chromedp.WSURLReadTimeout(patience))
	ctx, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	ctx, stop = chromedp.NewContext(ctx)
	defer stop()
	// The browser lives as long as the context of its first action.
	check(t, chromedp.Do(ctx, chromedp.Navigate("about:blank")))
	console := &console{}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && message.Type != "debug" {
				console.add(message.Text)
			}
		}
	}()
	for name, test := range map[string]func(tab){
		"real run": realRun, "states": states, "long run": longRun, "series": series, "side by side": sideBySide,
		"planning report": planningReport, "real reports": realReports, "token": withToken,
		"what if": whatIf, "unkept loads": unkeptLoads, "crowded map": crowdedMap,
	} {
		t.Run(name, func(t *testing.T) {
			page := tab{t, ctx, console, new([]string)}
			// Even after a failure, so that no test inherits a page or its messages.
			defer func() {
				page.open("about:blank")
				if logged := page.complaints(); len(logged) > 0 {
					t.Errorf("the console has: %q", logged)
				}
			}()
			test(page)
		})
	}
}

type console struct {
	mu    sync.Mutex
	lines []string
}

func (c *console) add(lines ...string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lines = append(c.lines, lines...)
}

func (c *console) take() (lines []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	lines, c.lines = c.lines, nil
	return lines
}

// A tab drives the page as a user would, and fails its test at the first error.
type tab struct {
	*testing.T
	ctx      context.Context
	console  *console
	forgiven *[]string
}

// unavailable is how the browser words the API's answer while the cluster gives none.
const unavailable = "the server responded with a status of 503"

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	check(p.T, chromedp.Do(ctx, steps...))
}

func (p tab) open(url string) {
	p.Helper()
	p.do(chromedp.Navigate(url))
}

// value evaluates JavaScript in which $ and $$ select one element and all.
func value[T any](p tab, format string, args ...any) T {
	p.Helper()
	script := "{ const $ = (s) => document.querySelector(s), $$ = (s) => [...document.querySelectorAll(s)]; " + fmt.Sprintf(format, args...) + " }"
	v, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	check(p.T, err)
	return v
}

// text returns the text of the visible elements that a selector finds, a line each.
func (p tab) text(selector string) string {
	p.Helper()
	return value[string](p, `$$(%q).filter((e) => e.checkVisibility()).map((e) => e.textContent).join("\n")`, selector)
}

// until waits for the text under a selector to pass a test.
func (p tab) until(selector, what string, pass func(string) bool) {
	p.Helper()
	for deadline := time.Now().Add(patience); !pass(p.text(selector)); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.Fatalf("%s shows %q, not %s; the console has %q", selector, p.text(selector), what, p.console.take())
		}
	}
}

func (p tab) sees(selector, part string) {
	p.Helper()
	p.until(selector, part, func(text string) bool { return strings.Contains(text, part) })
}

func (p tab) reads(selector, whole string) {
	p.Helper()
	p.until(selector, fmt.Sprintf("%q", whole), func(text string) bool { return text == whole })
}

// click clicks the middle of an element. It finds and clicks in one step, since
// an answer that arrives between the two can move the element.
func (p tab) click(selector string) {
	p.Helper()
	eventually(p.T, selector, func() bool {
		return value[bool](p, `const e = $(%q), b = e?.getBoundingClientRect();
			Boolean(b?.width) && e.dispatchEvent(new MouseEvent("click", {bubbles: true, clientX: b.x + b.width / 2, clientY: b.y + b.height / 2}))`, selector)
	})
}

func (p tab) choose(selector, option string) {
	p.Helper()
	eventually(p.T, option+" in "+selector, func() bool {
		return value[bool](p, `$$(%q).some((option) => option.value === %q)`, selector+":enabled option", option)
	})
	value[bool](p, `const e = $(%q); e.value = %q; e.dispatchEvent(new Event("change"))`, selector, option)
}

// point moves the mouse to a place in an element, given in shares of its size.
func (p tab) point(selector string, x, y float64) {
	p.Helper()
	box := value[[4]float64](p, `const e = $(%q); e.scrollIntoView({block: "nearest"}); const b = e.getBoundingClientRect(); [b.x, b.y, b.width, b.height]`, selector)
	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, box[0]+x*box[2], box[1]+y*box[3]))
}

// hovers points until the tip has a text. The scroll that brings an element into
// view hides the tip, and its event may come after the pointer's.
func (p tab) hovers(selector string, x, y float64, part string) {
	p.Helper()
	p.until("#tip > *", part, func(text string) bool {
		p.point(selector, x, y)
		return strings.Contains(text, part)
	})
}

// picture returns a checksum of the map.
func (p tab) picture() float64 {
	p.Helper()
	return value[float64](p, `[...$("canvas").toDataURL()].reduce((sum, c) => (31 * sum + c.charCodeAt(0)) | 0, 0)`)
}

// redraws waits for an action to change the map.
func (p tab) redraws(what string, action func()) {
	p.Helper()
	before := p.picture()
	action()
	eventually(p.T, "the map to show "+what, func() bool { return p.picture() != before })
}

// showsHostileNameAsText also checks that the name made no element.
func (p tab) showsHostileNameAsText(selector string) {
	p.Helper()
	p.sees(selector, hostileName)
	if n := value[int](p, `$$("img").length`); n > 0 {
		p.Errorf("the page has %d img elements", n)
	}
}

// forgive excuses, for the rest of the test, the browser's own note of a request
// that failed for this reason.
func (p tab) forgive(reason string) {
	*p.forgiven = append(*p.forgiven, "Failed to load resource: "+reason)
}

// complaints takes the console's lines, less those forgiven.
func (p tab) complaints() []string {
	return slices.DeleteFunc(p.console.take(), func(line string) bool {
		return slices.ContainsFunc(*p.forgiven, func(start string) bool { return strings.HasPrefix(line, start) })
	})
}
