package supervisor

import (
	"encoding/json"
	"os"
	"os/signal"
	"syscall"
)

// IsChild reports whether a supervisor started this process.
func IsChild() bool { return os.Getenv(envChild) != "" }

// A Parent is a child's link to its supervisor.
type Parent struct{ input *json.Decoder }

// Attach returns the link. From then on the process ignores the signals that
// come with a parent's death, so that it lives to clean up.
func Attach() *Parent {
	signal.Ignore(syscall.SIGHUP, syscall.SIGPIPE)
	return &Parent{json.NewDecoder(os.Stdin)}
}

// Receive reads the child's Config, and on later calls a Broadcast. It fails once
// the parent is gone.
func (p *Parent) Receive(into any) error { return p.input.Decode(into) }

// Report passes a value to the Reported hook.
func (p *Parent) Report(report any) {
	if text, err := json.Marshal(report); err == nil {
		send(message{Report: text})
	}
}

// Fatal says why the child is about to exit, and that a restart will not help.
func (p *Parent) Fatal(err error) { send(message{Fatal: err.Error()}) }

// send ignores a write error: it means that the parent is gone, which Receive
// reports. The first newline ends any line that the host program left open.
func send(m message) {
	text, _ := json.Marshal(m)
	_, _ = os.Stdout.WriteString("\n" + string(text) + "\n")
}
