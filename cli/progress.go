package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

// A progress shows rounds on stderr: one line that is redrawn on a terminal,
// and plain lines elsewhere. It is safe for concurrent use.
type progress struct {
	w        io.Writer
	label    string
	terminal bool
	style    valueStyle

	mu sync.Mutex
	// eager is how many more rounds get a plain line whatever their pace.
	eager int
	shown time.Time
	// pending is the latest line if it has not been shown, and live is the
	// redrawn line while one stands on the terminal.
	pending, live string
}

const (
	redrawEvery    = 50 * time.Millisecond
	plainLineEvery = time.Second
)

// newProgress returns a display whose plain form gives each of the first eager
// rounds a line, and one round a second after that.
func newProgress(cmd *cobra.Command, label string, eager int) *progress {
	w := cmd.ErrOrStderr()
	return &progress{w: w, label: label, terminal: isTerminal(w), eager: eager, shown: time.Now()}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

// terminalWidth returns the number of columns, or 0 if it is unknown.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok {
		return 0
	}
	width, _, _ := term.GetSize(int(file.Fd())) // it is 0 after an error
	return width
}

// fitLine shortens a line of fields, which two spaces separate, to less than a
// width. The last field, the gap, is kept: the fields before it go one by one, and
// of the first only its end stays, which has the round.
func fitLine(line string, width int) string {
	fields := strings.Split(line, "  ")
	excess := func() int { return utf8.RuneCountInString(strings.Join(fields, "  ")) - width + 1 }
	if width <= 0 || len(fields) < 2 {
		return line
	}
	for excess() > 0 && len(fields) > 2 {
		fields = slices.Delete(fields, len(fields)-2, len(fields)-1)
	}
	if first := []rune(fields[0]); excess() >= len(first) {
		return fields[1]
	} else if excess() > 0 {
		fields[0] = "…" + string(first[excess()+1:])
	}
	return strings.Join(fields, "  ")
}

// round shows the state after a round. It suits Options.Progress.
func (p *progress) round(s network.Sample) {
	p.show(fmt.Sprintf("%s round %d  %s  gap %s", p.label, s.Round, p.style.figures(s), display.Gap(s.Gap())))
}

// show replaces the status line.
func (p *progress) show(line string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = display.Text(line)
	p.eager--
	if since := time.Since(p.shown); since >= plainLineEvery || p.eager >= 0 || p.terminal && since >= redrawEvery {
		p.flush()
	}
}

func (p *progress) flush() {
	if p.terminal {
		p.live = fitLine(p.pending, terminalWidth(p.w))
		// Wrapping is off while the line is drawn, so that it can be erased.
		fmt.Fprintf(p.w, "\r\x1b[K\x1b[?7l%s\x1b[?7h", p.live)
	} else {
		fmt.Fprintln(p.w, p.pending)
	}
	p.pending, p.shown = "", time.Now()
}

// note prints a line that stays, above the status line.
func (p *progress) note(format string, args ...any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.eraseLive()
	fmt.Fprintln(p.w, display.Text(fmt.Sprintf(format, args...)))
}

// erase withdraws the status.
func (p *progress) erase() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = ""
	p.eraseLive()
}

func (p *progress) eraseLive() {
	if p.live != "" {
		fmt.Fprint(p.w, "\r\x1b[K")
		p.live = ""
	}
}

// close leaves the last status standing.
func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.pending != "" {
		p.flush()
	}
	if p.live != "" {
		fmt.Fprintln(p.w)
		p.live = ""
	}
}
