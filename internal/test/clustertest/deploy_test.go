//go:build unix

package clustertest

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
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
