//go:build unix

package clustertest

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/internal/protocol/transport"
)

func TestExpiryOfCertificatesIsAnnounced(t *testing.T) {
	slow(t)
	address := fmt.Sprint("127.0.0.1:", reservePorts(t))
	answers := func(path string, code int, phrase string) bool {
		got, body := get("http://" + address + path)
		return got == code && strings.Contains(body, phrase)
	}
	// A loaded machine may need certificates that last longer.
	for validity, wasReady := 4*time.Second, false; !wasReady; validity *= 2 {
		c := newCluster(t)
		c.url = c.plan("b1")
		for name, text := range must(transport.MakeKeys(transport.KeyOptions{Validity: validity})) {
			must(0, os.WriteFile(filepath.Join(c.folder, name), text, 0o600))
		}
		expiry := must(transport.LoadCredentials(filepath.Join(c.folder, "billboard.json"))).Expiry()
		p := c.startReplica("b1", "--http", address)
		eventually(t, "it is ready or too late", func() bool {
			wasReady = answers("/readyz", http.StatusOK, "")
			return wasReady || time.Now().After(expiry)
		})
		if wasReady {
			p.says("the certificate of b1 ends on")
			p.while("a metric", func() bool { return answers("/metrics", http.StatusOK, "certificate_expiry_timestamp_seconds{") })
			p.while("it is not ready", func() bool { return answers("/readyz", http.StatusServiceUnavailable, "") })
			p.while("the reason", func() bool { return answers("/api/v1/cluster", http.StatusOK, "certificate expired") })
			c.operate("status").exits(1, "has expired")
		}
		p.kill()
	}
}

// The steps are those of docs/security.md.
func TestKeysRotateWhileARunGoesOn(t *testing.T) {
	slow(t)
	c, j, next := planCluster(t, "--days=10").up(), longJob(t), t.TempDir()
	c.operate("status").exits(0, "mcfboard keys --rotate")
	id := strings.TrimSpace(c.operate(append([]string{"run"}, j.with("--round-interval=80ms", "--detach")...)...).exits(0))
	forgotten := c.client()
	start(t, nil, "keys", next, "--rotate", filepath.Join(c.folder, "billboard.json")).exits(0)
	for step := 1; step <= transport.RotationSteps; step++ {
		for _, role := range transport.Roles() {
			file := string(role) + ".json"
			must(0, os.Rename(filepath.Join(next, fmt.Sprint(step), file), filepath.Join(c.folder, file)))
		}
		for _, name := range []string{"b1", "b2", "a1", "b3"} {
			c.restart(name)
		}
	}
	c.processes["a2"].says("keys and the cluster's do not match")
	eventually(t, "a client with the old keys says so", func() bool {
		_, err := forgotten.Status(t.Context())
		return err != nil && strings.Contains(err.Error(), "does not take this client's keys")
	})
	c.attach(id, j)
	status := c.operate("status")
	if status.exits(0); strings.Contains(status.stderr.String(), "certificate") {
		t.Errorf("status still says %q", status.stderr.String())
	}
}
