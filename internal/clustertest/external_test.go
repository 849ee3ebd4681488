//go:build unix

package clustertest

import (
	"os"
	"strconv"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
)

// natsServerArgument turns the test binary into a NATS server.
const natsServerArgument = "nats-server"

func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == natsServerArgument {
		serveNATS(os.Args[2], must(strconv.Atoi(os.Args[3])))
		return
	}
	m.Run()
}

// serveNATS does what `nats-server -c nats.conf -a 127.0.0.1 -p PORT` does in a folder.
func serveNATS(folder string, port int) {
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
		return startProgram(t, nil, must(os.Executable()), natsServerArgument, c.folder, port)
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
