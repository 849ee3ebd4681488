package child

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/method"
)

// A process is one running child. It is for one goroutine at a time.
type process struct {
	owner  *stepper
	cmd    *exec.Cmd
	stdin  io.WriteCloser
	stdout *os.File
	lines  *bufio.Scanner
	stderr lastWords
	// unwritten has the text that is next for stdin.
	unwritten chan []byte
	// ended is closed once the child has exited.
	ended chan struct{}

	// board is the last that it was sent, and expiry runs while it is idle.
	board  method.Board
	expiry *time.Timer
}

const (
	maxLine = 64 << 20
	// exitTime is how long a child may take to exit, once it has no input or output.
	exitTime = time.Second
)

// start runs a child and sets it up.
func start(s *stepper) (*process, error) {
	p := &process{owner: s, cmd: exec.Command(s.command.Args[0], s.command.Args[1:]...), ended: make(chan struct{})}
	p.unwritten = make(chan []byte, 2) // a child may answer its setup before it reads that
	// Our own variables name keys and tokens.
	p.cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "MCFBOARD_") })
	p.cmd.SysProcAttr, p.cmd.Stderr, p.cmd.WaitDelay = ownGroup(), &p.stderr, exitTime
	// Wait would close a pipe of the command's own before its last line is read.
	stdout, childEnd, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	p.stdout, p.cmd.Stdout, p.lines = stdout, childEnd, bufio.NewScanner(stdout)
	p.lines.Buffer(nil, maxLine)
	p.lines.Split(linesInOnePass())
	if p.stdin, err = p.cmd.StdinPipe(); err == nil {
		err = p.cmd.Start()
	}
	if err := errors.Join(err, childEnd.Close()); err != nil {
		return nil, errors.Join(err, stdout.Close())
	}
	go func() {
		_ = p.cmd.Wait() // ProcessState has the outcome
		killGroup(p.cmd.Process)
		close(p.ended)
	}()
	go p.keepWriting()
	if err := p.setUp(s.setup); err != nil {
		p.kill()
		return nil, err
	}
	return p, nil
}

// linesInOnePass is [bufio.ScanLines] without its search from the line's start after
// every read, which takes quadratic time on a long line from a pipe.
func linesInOnePass() bufio.SplitFunc {
	searched := 0
	return func(data []byte, atEOF bool) (int, []byte, error) {
		if !atEOF && bytes.IndexByte(data[searched:], '\n') < 0 {
			searched = len(data)
			return 0, nil, nil
		}
		searched = 0
		return bufio.ScanLines(data, atEOF)
	}
}

// timeoutTicks cuts the wait for an answer into pieces. A pause of this process or
// of the whole machine then counts as one of them.
const timeoutTicks = 8

// write does not wait for the child, which may have to be read from first.
func (p *process) write(text []byte) error {
	select {
	case p.unwritten <- text:
		return nil
	default:
		return errors.New("it answers without reading its input")
	}
}

func (p *process) keepWriting() {
	for {
		select {
		case text := <-p.unwritten:
			_, _ = p.stdin.Write(text) // a child that has left may still have said why
		case <-p.ended:
			return
		}
	}
}

// readLine waits for a line. After an error the child must be killed.
func (p *process) readLine() ([]byte, error) {
	answered := make(chan bool, 1)
	go func() { answered <- p.lines.Scan() }()
	timeout := p.owner.command.Timeout
	ticker := time.NewTicker(max(timeout/timeoutTicks, time.Millisecond))
	defer ticker.Stop()
	for range timeoutTicks {
		select {
		case <-ticker.C:
		case ok := <-answered:
			if !ok {
				return nil, p.whySilent()
			}
			return p.lines.Bytes(), nil
		}
	}
	return nil, fmt.Errorf("it gave no answer within %v; it must flush each line, and --method-timeout gives it longer", timeout)
}

func (p *process) whySilent() error {
	if errors.Is(p.lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("it printed a line of over %d MiB", maxLine>>20)
	}
	select {
	case <-p.ended:
		return fmt.Errorf("its process ended (%v)%s", p.cmd.ProcessState, p.stderr.quote())
	case <-time.After(2 * exitTime):
		return errors.New("it closed its output")
	}
}

// stop lets the child see the end of its input first.
func (p *process) stop() {
	_ = p.stdin.Close()
	select {
	case <-p.ended:
	case <-time.After(exitTime):
	}
	p.kill()
}

// kill ends the child, and with it all that it has started.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may have ended
	<-p.ended
	_ = p.stdout.Close()
}

// lastWords passes a child's stderr on, and keeps its end.
type lastWords struct {
	mu   sync.Mutex
	tail []byte
}

func (w *lastWords) Write(text []byte) (int, error) {
	const kept = 400
	_, _ = os.Stderr.Write(text)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.tail = append(w.tail, text...)
	w.tail = w.tail[max(0, len(w.tail)-kept):]
	return len(text), nil
}

// quote returns the last line, for the end of a message.
func (w *lastWords) quote() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	text := bytes.TrimSpace(w.tail)
	if len(text) == 0 {
		return ""
	}
	return fmt.Sprintf(" after printing %q", text[bytes.LastIndexByte(text, '\n')+1:])
}
