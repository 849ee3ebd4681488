package clustertest

import (
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// sandboxVariable is set in a test process that has namespaces of its own.
const sandboxVariable = "MCFBOARD_TEST_SANDBOX"

// sandboxed reports whether the test runs in user, network, mount and process
// namespaces of its own, where it may make hosts and disks without being root and
// can reach nothing else. If not, it runs the test again in such, and reports false.
func sandboxed(t *testing.T) bool {
	if os.Getenv(sandboxVariable) != "" {
		prepareSandbox()
		return true
	}
	slow(t)
	for _, tool := range []string{"ip", "tc"} {
		if _, err := exec.LookPath(tool); err != nil {
			testnet.Skip(t, "it needs ip and tc, of iproute2")
		}
	}
	cmd := exec.Command(must(os.Executable()), "-test.run=^"+t.Name()+"$")
	flag.Visit(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") || f.Name == "test.v" || f.Name == "test.timeout" || f.Name == "test.parallel" {
			cmd.Args = append(cmd.Args, "-"+f.Name+"="+strings.Replace(f.Value.String(), "test2json", "true", 1))
		}
	})
	cmd.Env = append(os.Environ(), sandboxVariable+"=1", programVariable+"="+program(t))
	cmd.Stdout = indented{t.Output()}
	cmd.Stderr = cmd.Stdout
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWNS | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		Pdeathsig:   syscall.SIGKILL,
	}
	runtime.LockOSThread() // Pdeathsig follows the thread
	defer runtime.UnlockOSThread()
	if err := cmd.Start(); err != nil {
		testnet.Skip(t, "it needs user namespaces: "+err.Error())
	}
	if err := cmd.Wait(); err != nil {
		t.Errorf("in its sandbox: %v", err)
	}
	return false
}

// indented keeps tools from taking the inner test's lines for the outer one's.
type indented struct{ io.Writer }

func (w indented) Write(p []byte) (int, error) {
	_, err := io.WriteString(w.Writer, strings.NewReplacer("=== ", "== ", "--- ", "-- ").Replace(string(p)))
	return len(p), err
}

// prepareSandbox makes the test process the router between all hosts.
var prepareSandbox = sync.OnceFunc(func() {
	for _, device := range must(net.Interfaces()) {
		if device.Flags&net.FlagUp != 0 || os.Getpid() != 1 {
			panic(sandboxVariable + " is set outside a new sandbox")
		}
	}
	must(0, syscall.Mount("", "/", "", syscall.MS_REC|syscall.MS_PRIVATE, ""))
	must(0, syscall.Mount("proc", "/proc", "proc", 0, ""))
	must(0, os.WriteFile("/proc/sys/net/ipv4/ip_forward", []byte("1"), 0))
	batch("ip", "link set lo up")
})

// batch gives commands to ip or tc.
func batch(tool string, commands ...string) {
	cmd := exec.Command(tool, "-batch", "-")
	cmd.Stdin = strings.NewReader(strings.Join(commands, "\n") + "\n")
	if out, err := cmd.CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%s %q: %v: %s", tool, commands, err, out))
	}
}

// A host is a network namespace with one link, to the router.
type host struct {
	namespace *os.File
	// device is the router's end of the link.
	address, device string
}

var hostCount atomic.Int32

func currentNamespace() *os.File { return must(os.Open("/proc/thread-self/ns/net")) }

// inNamespace calls do on a thread that enter has moved to another network namespace.
func inNamespace(enter func() error, do func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	home := currentNamespace()
	defer home.Close()
	must(0, enter())
	defer func() { must(0, unix.Setns(int(home.Fd()), unix.CLONE_NEWNET)) }()
	do()
}

func newHost(t testing.TB) *host {
	n := uint16(hostCount.Add(1))
	subnet := fmt.Sprintf("10.%d.%d.", n>>8, n&255)
	h := &host{address: subnet + "2", device: fmt.Sprint("host", n)}
	inNamespace(func() error { return unix.Unshare(unix.CLONE_NEWNET) }, func() { h.namespace = currentNamespace() })
	batch("ip", fmt.Sprintf("link add %s type veth peer name eth0 netns /proc/1/fd/%d", h.device, h.namespace.Fd()),
		"address add "+subnet+"1/24 dev "+h.device, "link set "+h.device+" up")
	h.do(func() {
		batch("ip", "link set lo up", "address add "+h.address+"/24 dev eth0", "link set eth0 up", "route add default via "+subnet+"1")
	})
	t.Cleanup(func() {
		batch("ip", "link delete "+h.device)
		h.namespace.Close()
	})
	return h
}

// do calls a function whose sockets and processes are the host's.
func (h *host) do(do func()) {
	inNamespace(func() error { return unix.Setns(int(h.namespace.Fd()), unix.CLONE_NEWNET) }, do)
}

// throttle limits what reaches the host, until the function that it returns is called.
func (h *host) throttle(kbitPerSecond int) (heal func()) {
	batch("tc", fmt.Sprintf("qdisc add dev %s root tbf rate %dkbit burst 16kb latency 50ms", h.device, kbitPerSecond))
	return func() { batch("tc", "qdisc delete dev "+h.device+" root") }
}

var ruleCount atomic.Int32

// dropPackets makes the router drop, without a word to either end, the packets that
// match any of some selectors of ip-rule(8), until the function that it returns is called.
func dropPackets(selectors ...string) (heal func()) {
	const priorities = 32000 // those before the main table's
	var add, remove []string
	for _, selector := range selectors {
		priority := 1 + ruleCount.Add(1)%priorities
		add = append(add, fmt.Sprintf("rule add priority %d %s blackhole", priority, selector))
		remove = append(remove, fmt.Sprintf("rule delete priority %d", priority))
	}
	batch("ip", add...)
	return func() { batch("ip", remove...) }
}

// mountDisk puts an empty file system of so many MiB at a path.
func mountDisk(t testing.TB, path string, mib int) {
	must(0, os.MkdirAll(path, 0o700))
	must(0, syscall.Mount("disk", path, "tmpfs", 0, fmt.Sprintf("size=%dm", mib)))
	t.Cleanup(func() { must(0, syscall.Unmount(path, syscall.MNT_DETACH)) })
}

func freeBytes(path string) int64 {
	var stat syscall.Statfs_t
	must(0, syscall.Statfs(path, &stat))
	return int64(stat.Bavail) * stat.Bsize
}

// fillDisk takes a disk's last byte, as another program might, until the function
// that it returns is called.
func fillDisk(path string) (heal func()) {
	file := must(os.CreateTemp(path, "filler"))
	defer file.Close()
	for size, free := int64(0), freeBytes(path); free > 0; free = freeBytes(path) {
		if syscall.Fallocate(int(file.Fd()), 0, size, free) == nil {
			size += free
		}
	}
	return func() { must(0, os.Remove(file.Name())) }
}
