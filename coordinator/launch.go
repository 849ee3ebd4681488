package coordinator

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/mcfboard/mcfboard/coordinator/internal/supervisor"
	"github.com/mcfboard/mcfboard/internal/protocol/transport"
	"github.com/mcfboard/mcfboard/network"
)

// MaxAgentProcesses is the most agent processes that Launch starts.
const MaxAgentProcesses = 256

const (
	defaultReplicas = 3
	maxReplicas     = 9
	// fewCommodities is up to where each gets its own process by default.
	fewCommodities = 32
)

// LaunchConfig describes a cluster on this machine. The zero value is valid.
type LaunchConfig struct {
	// Replicas is the number of billboard processes, named b1, b2 and so on. Zero
	// means as many as DataDir was made with, or else three.
	Replicas int
	// Agents is the number of agent processes, named a1, a2 and so on. Zero means
	// one per core.
	Agents int
	// DataDir keeps the cluster's state for a later Launch. If it is empty, a
	// temporary folder is used and removed.
	DataDir string
	// OnProcess is called at every start of a process, restarts included, with
	// the role "billboard" or "agent".
	OnProcess func(role, name string, pid int)
	// OnNotice is told in words of a process that died. It and OnProcess are
	// called one at a time, and must not call Close.
	OnNotice func(string)
}

// AgentProcesses returns how many agent processes a choice means for a number of
// commodities. The choice is a number, "per-commodity", or empty for one process
// per commodity up to 32 commodities and one per core beyond.
func AgentProcesses(choice string, commodities int) (int, error) {
	switch {
	case choice == "" && commodities > fewCommodities:
		return agentsPerCore(), nil
	case choice == "per-commodity" && commodities > MaxAgentProcesses:
		return 0, network.Invalidf("one process per commodity would be %d processes, and the limit is %d: "+
			"give a number, such as --agent-processes %d; every commodity still has its own agent, and the result is the same",
			commodities, MaxAgentProcesses, agentsPerCore())
	case choice == "", choice == "per-commodity":
		return max(commodities, 1), nil
	}
	n, err := strconv.Atoi(choice)
	if err != nil || n < 1 || n > MaxAgentProcesses {
		return 0, network.Invalidf("the agent processes must be a number from 1 to %d or per-commodity, not %q", MaxAgentProcesses, choice)
	}
	return n, nil
}

func agentsPerCore() int { return min(runtime.GOMAXPROCS(0), MaxAgentProcesses) }

// childConfig is what a launched process is told. Its credentials give its role.
type childConfig struct {
	Name        string
	Credentials *transport.Credentials
	Folder      dataFolder
	Methods     addedMethods
	// Servers has the replicas to which an agent process connects, the preferred first.
	Servers []string
	// Nice is by how many steps it lowers its priority.
	Nice int
}

// childReport is what a launched replica tells.
type childReport struct {
	Ports     *replicaPorts `json:",omitempty"`
	StoreOpen bool          `json:",omitempty"`
}

// Local is a cluster of processes on this machine.
type Local struct {
	config   LaunchConfig
	folder   dataFolder
	secrets  *transport.Credentials
	children *supervisor.Supervisor
	book     *addressBook
	conn     *nats.Conn
	failed   chan error
	close    func() error

	opened map[string]bool // the replicas that have opened their stores
	ready  chan struct{}   // signalled once all have
}

// Launch starts billboard and agent processes that talk over loopback with
// credentials of their own, and restarts those that die. ctx bounds the start
// only. The processes end at Close, or when the calling process ends in any way.
//
// The processes are copies of the running program, which this package takes over
// while it is initialized, before main. So any program or test can call Launch,
// but the init functions of packages that come earlier run in every copy.
func Launch(ctx context.Context, config LaunchConfig) (*Local, error) {
	if supervisor.IsChild() {
		return nil, errors.New("a launched process has reached Launch: the program must register its methods first thing in main")
	}
	if config.Replicas < 0 || config.Replicas > maxReplicas {
		return nil, network.Invalidf("the replicas must number from 1 to %d, not %d", maxReplicas, config.Replicas)
	}
	if config.Agents < 0 || config.Agents > MaxAgentProcesses {
		return nil, network.Invalidf("the agent processes must number from 1 to %d, not %d", MaxAgentProcesses, config.Agents)
	}
	folder, err := openDataFolder(config.DataDir, config.Replicas)
	if err != nil {
		return nil, err
	}
	config.Agents = cmp.Or(config.Agents, agentsPerCore())
	l := &Local{
		config: config, folder: folder, secrets: transport.NewSecrets(), book: newAddressBook(),
		failed: make(chan error, 1), opened: map[string]bool{}, ready: make(chan struct{}, 1),
	}
	l.close = sync.OnceValue(l.stop)
	l.children, err = supervisor.New(supervisor.Hooks{Started: l.started, Reported: l.reported, Restarting: l.restarting, Failed: l.fail})
	if err != nil {
		return nil, err
	}
	if err := l.start(ctx); err != nil {
		_ = l.Close() // the first error says more
		return nil, err
	}
	return l, nil
}

func (l *Local) start(ctx context.Context) error {
	l.children.Broadcast(map[string]replicaPorts{})
	for _, spec := range l.specs() {
		if err := cmp.Or(l.children.Start(spec), ctx.Err()); err != nil {
			return err
		}
	}
	select {
	case <-l.ready:
	case err := <-l.failed:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
	var err error
	l.conn, err = l.book.connect(ctx, "coordinator", replicaNames(l.folder.Replicas), l.secrets.For(transport.Operator))
	return err
}

func (l *Local) specs() []supervisor.Spec {
	var specs []supervisor.Spec
	add := func(role transport.Role, name string, servers, env []string) {
		config := childConfig{Name: name, Credentials: l.secrets.For(role), Folder: l.folder, Methods: methodsOfParent(), Servers: servers}
		if role == transport.Agent {
			config.Nice = agentNice(l.config.Agents, runtime.GOMAXPROCS(0))
		}
		specs = append(specs, supervisor.Spec{Role: string(role), Name: name, Config: config, Env: env})
	}
	for _, name := range replicaNames(l.folder.Replicas) {
		add(transport.Billboard, name, nil, nil)
	}
	env := agentEnvironment(l.config.Agents)
	for i := range l.config.Agents {
		add(transport.Agent, "a"+strconv.Itoa(i+1), agentServers(l.folder.Replicas, i, l.config.Agents), env)
	}
	return specs
}

// agentEnvironment divides the cores among the agent processes. Where there are more
// processes than cores, each has little to hold, and huge pages would waste memory.
func agentEnvironment(agents int) []string {
	cores := runtime.GOMAXPROCS(0)
	env := []string{"GOMAXPROCS=" + strconv.Itoa((cores+agents-1)/agents)}
	if agents > cores {
		env = append(env, "GODEBUG=disablethp=1,"+os.Getenv("GODEBUG"))
	}
	return env
}

func replicaNames(replicas int) []string {
	names := make([]string, replicas)
	for i := range names {
		names[i] = "b" + strconv.Itoa(i+1)
	}
	return names
}

func (l *Local) started(spec supervisor.Spec, pid int) {
	if l.config.OnProcess != nil {
		l.config.OnProcess(spec.Role, spec.Name, pid)
	}
}

func (l *Local) reported(spec supervisor.Spec, text json.RawMessage) {
	var report childReport
	if json.Unmarshal(text, &report) != nil {
		return
	}
	if report.Ports != nil {
		l.children.Broadcast(l.book.add(spec.Name, *report.Ports))
	}
	if !report.StoreOpen {
		return
	}
	if l.opened[spec.Name] = true; len(l.opened) < l.folder.Replicas {
		return
	}
	// Holding every store's lock, this cluster is the only one in the folder.
	ports, _ := l.book.read()
	if err := l.folder.advertise(l.secrets, ports); err != nil {
		l.fail(err)
		return
	}
	select {
	case l.ready <- struct{}{}:
	default:
	}
}

func (l *Local) restarting(spec supervisor.Spec, cause error) {
	if l.config.OnNotice != nil {
		l.config.OnNotice(fmt.Sprintf("%s %s died (%v); restarting it", spec.Role, spec.Name, cause))
	}
}

func (l *Local) fail(err error) {
	select {
	case l.failed <- err:
	default:
	}
}

// Conn returns an operator's connection to the cluster. Close closes it.
func (l *Local) Conn() *nats.Conn { return l.conn }

// Failed delivers the error of a process that cannot be restarted: its store is
// unusable, or it has crashed 4 times or been killed 26 times.
func (l *Local) Failed() <-chan error { return l.failed }

// Close ends the processes and removes a temporary folder. All that a DataDir
// needs is on disk already.
func (l *Local) Close() error { return l.close() }

func (l *Local) stop() error {
	if l.conn != nil {
		l.conn.Close()
	}
	// The folder goes first where the system allows it. Were this process killed
	// just after its children, nobody would be left to remove it.
	l.children.Stop(func() { _ = l.folder.release(l.secrets) })
	return l.folder.release(l.secrets)
}
