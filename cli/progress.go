package cli

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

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

// round shows the state after a round. It suits Options.Progress.
func (p *progress) round(s network.Sample) {
	p.show(fmt.Sprintf("%s round %d  congestion %s  lower bound %s  gap %s",
		p.label, s.Round, display.Number(s.Congestion), display.Number(s.LowerBound), display.Gap(s.Gap())))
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
		p.live = p.pending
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
	if p.live != "" {
		fmt.Fprint(p.w, "\r\x1b[K")
		p.live = ""
	}
	fmt.Fprintln(p.w, display.Text(fmt.Sprintf(format, args...)))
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
