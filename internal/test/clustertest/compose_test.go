//go:build unix

package clustertest

import (
	"crypto/rand"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/billboard/record"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

// A composeProject is deploy/compose.yaml under a name, an image and ports of its own.
type composeProject struct {
	*cluster
	name string
	env  []string
}

func startCompose(t *testing.T) *composeProject {
	if testing.Short() {
		t.Skip("it builds an image")
	}
	if exec.Command("docker", "version").Run() != nil {
		testnet.Skip(t, "it needs Docker")
	}
	p := &composeProject{cluster: &cluster{t: t, folder: t.TempDir()}, name: "mcfboardtest" + strings.ToLower(rand.Text()[:10])}
	p.env = []string{
		"COMPOSE_PROJECT_NAME=" + p.name, "MCFBOARD_IMAGE=" + p.name, "MCFBOARD_KEYS=" + p.folder,
		"MCFBOARD_B1_PORT=", "MCFBOARD_B2_PORT=", "MCFBOARD_B3_PORT=",
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(p.compose("logs", "--tail", "30"))
		}
		p.compose("down", "--volumes", "--timeout", "1")
		p.docker("image", "rm", p.name)
	})
	_, exported, _ := strings.Cut(p.compose(), "export MCFBOARD_CLUSTER=")
	p.url, _, _ = strings.Cut(exported, "\n")
	return p
}

// tool runs a program without a time limit, since a first build may be long.
func (p *composeProject) tool(path string, args ...string) string {
	p.t.Helper()
	cmd := exec.Command(path, args...)
	var stderr strings.Builder
	cmd.Env, cmd.Stderr = append(cmd.Environ(), p.env...), &stderr
	out, err := cmd.Output()
	if err != nil {
		p.t.Fatalf("%s %q: %v\n%s", path, args, err, stderr.String())
	}
	return strings.TrimSpace(string(out))
}

func (p *composeProject) docker(args ...string) string { return p.tool("docker", args...) }

func (p *composeProject) compose(args ...string) string {
	return p.tool(filepath.Join(testnet.Root(p.t), "deploy", "compose.sh"), args...)
}

func (p *composeProject) containers(service string) []string {
	return strings.Fields(p.docker("ps", "--quiet",
		"--filter", "label=com.docker.compose.project="+p.name, "--filter", "label=com.docker.compose.service="+service))
}

func TestComposeClusterSurvivesAPartition(t *testing.T) {
	j := newJob(t, 0.01, 0, repetita(t, "rf1755")...)
	p := startCompose(t)
	p.compose("up", "--detach", "--scale", "agent=3")
	p.reaches("the containers are up", func(s record.Cluster) bool { return len(s.Agents) == 3 && healthy(s, 3) })
	if user := p.docker("inspect", "--format", "{{.Config.User}}", p.containers("b1")[0]); user != "65532:65532" {
		t.Errorf("the containers run as %q", user)
	}

	r := p.run(j.with("--round-interval", (15 * time.Second / time.Duration(j.want.Rounds)).String())...)
	leader := r.advances(1).Leader
	cutOff, network := p.containers(leader)[0], p.name+"_default"
	p.docker("network", "disconnect", network, cutOff)
	p.docker("rm", "--force", p.containers("agent")[0])
	if r.latest().Round == j.want.Rounds {
		t.Fatal("the run ended before the faults")
	}
	j.checkRun(r)
	if r.latest().Leader == leader {
		t.Errorf("%s led to the end, though it was cut off", leader)
	}

	p.docker("network", "connect", "--alias", leader, network, cutOff)
	p.reaches("the old leader is back", func(s record.Cluster) bool { return len(s.Agents) == 2 && healthy(s, 3) })
}
