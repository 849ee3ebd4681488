//go:build unix

package clustertest

import (
	"os"
	"strconv"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// TestMain turns the test binary into the program that its first argument names.
func TestMain(m *testing.M) {
	programs := map[string]func(args []string){"nats-server": serveNATS, "bare-replica": serveBareReplica, "bare-agent": serveBareAgent}
	if len(os.Args) > 1 && programs[os.Args[1]] != nil {
		programs[os.Args[1]](os.Args[2:])
		return
	}
	m.Run()
}

// serveNATS does what `nats-server -c nats.conf -a 127.0.0.1 -p PORT` does in a folder.
func serveNATS(args []string) {
	folder, port := args[0], must(strconv.Atoi(args[1]))
	must(0, os.Chdir(folder))
	options := must(server.ProcessConfigFile("nats.conf"))
	options.Host, options.Port = "127.0.0.1", port
	s := must(server.NewServer(options))
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
}

func TestExternalNATSServer(t *testing.T) {
	t.Parallel()
	c, j, port := planCluster(t, "--external-nats"), longJob(t), strconv.Itoa(reservePorts(t))
	startServer := func() *process {
		return startProgram(t, nil, must(os.Executable()), "nats-server", c.folder, port)
	}
	c.url = "tls://127.0.0.1:" + port
	c.replicaEnv = []string{"MCFBOARD_NATS=" + c.url}
	external := startServer()
	r := c.up().run(j.with(pace)...)
	c.operate("status", "--cluster", c.addresses["b1"]).exits(1, "cannot reach")

	leader := r.advances(5).Leader
	c.processes[leader].kill()
	r.replaces(leader)
	external.kill()
	startServer()
	j.checkRun(r)
}
