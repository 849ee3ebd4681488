//go:build unix

package clustertest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
)

func deployFile(t *testing.T, name string) string {
	return string(must(os.ReadFile(filepath.Join(testnet.Root(t), "deploy", name))))
}

func TestManifestsSetOnlyRealFlags(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"billboard", "agent"} {
		help := start(t, nil, role, "--help").exits(0)
		text := deployFile(t, "kubernetes/"+role+".yaml") + deployFile(t, "systemd/mcfboard-"+role+".service")
		for _, match := range regexp.MustCompile(`MCFBOARD_(\w+)`).FindAllStringSubmatch(text, -1) {
			if flag := "--" + strings.ToLower(strings.ReplaceAll(match[1], "_", "-")); !strings.Contains(help, "  "+flag+" ") {
				t.Errorf("%s is set, but %s has no %s", match[0], role, flag)
			}
		}
	}
}

func TestSystemdRestartsAfterACrash(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.url = c.plan("b1")
	for role, p := range map[string]*process{"billboard": c.startReplica("b1"), "agent": c.startAgent("a1")} {
		p.says(" started")
		p.signal(syscall.SIGABRT) // Go's runtime ends as it does for a panic
		unit := deployFile(t, "systemd/mcfboard-"+role+".service")
		exempt := regexp.MustCompile(fmt.Sprintf(`(?m)^(RestartPrevent|Success)ExitStatus=.*\b%d\b`, p.wait()))
		if p.wait() == 0 || exempt.MatchString(unit) || !strings.Contains(unit, "\nRestart=on-failure\n") || !strings.Contains(unit, "\nStartLimitIntervalSec=0\n") {
			t.Errorf("a crash has the exit code %d, after which this unit may stay down:\n%s", p.wait(), unit)
		}
		if role == "billboard" {
			c.startReplica("b1")
		}
	}
}

func TestSystemdAcceptsTheUnits(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		testnet.Skip(t, "it needs systemd-analyze")
	}
	for _, unit := range []string{"mcfboard-billboard.service", "mcfboard-agent.service"} {
		path := filepath.Join(t.TempDir(), unit)
		text := strings.ReplaceAll(deployFile(t, "systemd/"+unit), "/usr/local/bin/mcfboard", program(t))
		must(0, os.WriteFile(path, []byte(text), 0o644))
		// An unknown key is only a warning, and other units may draw their own.
		if out, err := exec.Command("systemd-analyze", "verify", path).CombinedOutput(); err != nil || strings.Contains(string(out), unit) {
			t.Errorf("%s: %v\n%s", unit, err, out)
		}
	}
}

func TestAlertsUseRealMetrics(t *testing.T) {
	t.Parallel()
	c, address := newCluster(t), fmt.Sprint("127.0.0.1:", reservePorts(t))
	c.url = c.plan("b1")
	c.startReplica("b1", "--http", address)
	for _, name := range regexp.MustCompile(`mcfboard_\w+`).FindAllString(deployFile(t, "prometheus/alerts.yaml"), -1) {
		eventually(t, "a replica has the metric "+name, func() bool {
			_, metrics := get("http://" + address + "/metrics")
			return strings.Contains(metrics, "# TYPE "+name+" ")
		})
	}
}

func TestAlertsFire(t *testing.T) {
	slow(t)
	if _, err := exec.LookPath("promtool"); err != nil {
		testnet.Skip(t, "it needs promtool")
	}
	if out, err := exec.Command("promtool", "test", "rules", filepath.Join(testnet.Root(t), "deploy/prometheus/alerts_test.yaml")).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
