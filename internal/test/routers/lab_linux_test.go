package routers

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// A lab is a set of routers joined by veth pairs.
type lab struct {
	t        *testing.T
	protocol string
	routers  []*router
	circuits []circuit
}

// A router has network, host name, mount and process namespaces of its own. They
// end with the shell that is their first process, and that ends with its input.
type router struct {
	name, id string
	pid      int
	ports    []port
}

type port struct {
	name, address string
	gbps          float64
	metric        int
}

// A circuit has the same interface name at both ends.
type circuit struct {
	ends [2]*router
	name string
	// id is the lower address, by which the TE database's links are known.
	id string
}

// holder gives FRR private folders, and waits.
const holder = `set -e
hostname "$0"
for folder in /run /var/tmp /etc/frr; do mount -t tmpfs tmpfs $folder; done
install -d -o frr -g frr /run/frr
touch /etc/frr/vtysh.conf
echo ready
read -r _`

func newLab(t *testing.T, protocol string) *lab {
	for _, program := range []string{"/usr/lib/frr/zebra", "vtysh", "ip", "nsenter"} {
		if _, err := exec.LookPath(program); err != nil {
			testnet.Skip(t, program+" is not installed")
		}
	}
	return &lab{t: t, protocol: protocol}
}

// router returns the one with a name, and creates it if need be.
func (l *lab) router(name string) *router {
	if i := slices.IndexFunc(l.routers, func(r *router) bool { return r.name == name }); i >= 0 {
		return l.routers[i]
	}
	shell := exec.Command("sh", "-c", holder, name)
	shell.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags: syscall.CLONE_NEWNET | syscall.CLONE_NEWUTS | syscall.CLONE_NEWPID, Unshareflags: syscall.CLONE_NEWNS,
	}
	shell.Stderr = os.Stderr
	input, _ := shell.StdinPipe()   // Start reports what could make these fail
	output, _ := shell.StdoutPipe() // likewise
	if err := shell.Start(); err != nil {
		testnet.Skip(l.t, fmt.Sprint("namespaces need root: ", err))
	}
	l.t.Cleanup(func() {
		_ = input.Close()
		_ = shell.Wait() // the end of input makes read fail
	})
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		testnet.Skip(l.t, "the namespaces of a router could not be set up")
	}
	r := &router{name: name, id: fmt.Sprint("10.255.0.", len(l.routers)+1), pid: shell.Process.Pid}
	l.routers = append(l.routers, r)
	return r
}

// on runs a shell script on a router, and returns what it prints.
func (l *lab) on(r *router, script, input string) []byte {
	l.t.Helper()
	cmd := exec.CommandContext(l.t.Context(), "nsenter", "--target", strconv.Itoa(r.pid), "--net", "--uts", "--mount", "--pid", "sh", "-ec", script)
	var errors strings.Builder
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &errors
	output, err := cmd.Output()
	if err != nil {
		l.t.Fatalf("%s on %s: %v\n%s%s", script, r.name, err, output, &errors)
	}
	return output
}

func (l *lab) connect(from, to string, gbps float64, metric int) {
	k := len(l.circuits) + 1
	c := circuit{ends: [2]*router{l.router(from), l.router(to)}, name: fmt.Sprint("eth", k), id: fmt.Sprintf("10.0.%d.1", k)}
	// Both ends are made inside the routers, so the host's network never sees them.
	link := exec.Command("nsenter", "--target", strconv.Itoa(c.ends[0].pid), "--net",
		"ip", "link", "add", c.name, "type", "veth", "peer", "name", c.name, "netns", strconv.Itoa(c.ends[1].pid))
	if output, err := link.CombinedOutput(); err != nil {
		l.t.Fatalf("%v: %s", err, output)
	}
	for side, r := range c.ends {
		r.ports = append(r.ports, port{name: c.name, address: fmt.Sprintf("10.0.%d.%d/30", k, side+1), gbps: gbps, metric: metric})
	}
	l.circuits = append(l.circuits, c)
}

// start brings up every router's interfaces and daemons.
func (l *lab) start() {
	for i, r := range l.routers {
		script := fmt.Sprintf("ip link set lo up\nip address add %s/32 dev lo\n", r.id)
		for _, p := range r.ports {
			script += fmt.Sprintf("ip address add %s dev %s\nip link set %[2]s up\n", p.address, p.name)
		}
		for _, daemon := range []string{"zebra", l.protocol + "d"} {
			script += fmt.Sprintf("/usr/lib/frr/%s -d -P 0 -f /dev/null >/dev/null 2>&1\n", daemon)
		}
		l.on(r, script, "")
		l.configure(r, l.baseConfig(r, i+1))
	}
	// FRR 8.4 advertises no link parameters for an IS-IS circuit that comes up
	// after TE is switched on.
	l.await("a route between all routers", func() string {
		if hops, pairs := len(l.nextHops()), len(l.routers)*(len(l.routers)-1); hops < pairs {
			return fmt.Sprintf("there are %d next hops for %d pairs", hops, pairs)
		}
		return ""
	})
	for _, r := range l.routers {
		process := map[string]string{"isis": "router isis 1", "ospf": "router ospf"}[l.protocol]
		l.configure(r, process+"\n mpls-te on\n mpls-te router-address "+r.id+"\nexit\n")
	}
}

func (l *lab) configure(r *router, text string) {
	l.t.Helper()
	l.on(r, "cat >/run/commands; vtysh -f /run/commands", text)
}

// baseConfig has quick timers, but for those whose expiry would drop a neighbour
// on a busy machine.
func (l *lab) baseConfig(r *router, number int) string {
	process := fmt.Sprintf("router isis 1\n net 49.0001.0000.0000.%04d.00\n is-type level-2-only\n lsp-gen-interval 1\n spf-interval 1\n", number)
	loopback := " ip router isis 1\n isis passive\n"
	link := " ip router isis 1\n isis network point-to-point\n isis hello-interval 1\n isis hello-multiplier 100\n isis metric %d\n"
	if l.protocol == "ospf" {
		process = "router ospf\n ospf router-id " + r.id + "\n capability opaque\n timers throttle lsa all 0\n timers lsa min-arrival 0\n"
		loopback = " ip ospf area 0\n"
		link = " ip ospf area 0\n ip ospf network point-to-point\n ip ospf hello-interval 1\n ip ospf dead-interval 100\n ip ospf retransmit-interval 1\n ip ospf cost %d\n"
	}
	text := process + "exit\ninterface lo\n" + loopback + "exit\n"
	for _, p := range r.ports {
		text += fmt.Sprintf("interface %s\n"+link+" link-params\n  enable\n  max-bw %g\n exit-link-params\nexit\n", p.name, p.metric, p.gbps*1e9/8)
	}
	return text
}

// node returns a router's name in the TE database. OSPF carries no host names.
func (l *lab) node(r *router) string {
	if l.protocol == "ospf" {
		return r.id
	}
	return r.name
}

// nextHops lists what the kernels forward on, as "router destination gateway".
func (l *lab) nextHops() (hops []string) {
	type gateway struct{ Gateway string }
	for _, r := range l.routers {
		var routes []struct {
			Dst string
			gateway
			Nexthops []gateway
		}
		if err := json.Unmarshal(l.on(r, "ip -json route", ""), &routes); err != nil {
			l.t.Fatal(err)
		}
		for _, route := range routes {
			i := slices.IndexFunc(l.routers, func(r *router) bool { return r.id == route.Dst })
			for _, hop := range append(route.Nexthops, route.gateway) {
				if i >= 0 && hop.Gateway != "" {
					hops = append(hops, l.node(r)+" "+l.node(l.routers[i])+" "+hop.Gateway)
				}
			}
		}
	}
	slices.Sort(hops)
	return hops
}

// await polls until a check finds no fault.
func (l *lab) await(what string, fault func() string) {
	l.t.Helper()
	began := time.Now()
	for found := fault(); found != ""; found = fault() {
		if time.Since(began) > 3*time.Minute {
			l.t.Fatalf("%s: %s", what, found)
		}
		time.Sleep(500 * time.Millisecond)
	}
	l.t.Logf("%s after %v", what, time.Since(began).Round(time.Second/10))
}
