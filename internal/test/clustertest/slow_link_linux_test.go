package clustertest

import (
	"path/filepath"
	"testing"

	"github.com/mcfboard/mcfboard/coordinator"
)

// On these links a chunk takes longer than a process waits for the leader's answer,
// and than it stays with a server through which none comes.
func TestAnAgentAndAClientWorkBehindSlowLinks(t *testing.T) {
	if !sandboxed(t) {
		return
	}
	s := planSite(t, 48)
	for _, name := range founders {
		s.startReplica(name)
	}
	s.awaitReady(3)
	for _, name := range []string{"a1", "client"} {
		s.host(name).throttle(1_000)
	}
	s.startAgent("a1")
	id := must(s.client().Submit(t.Context(), bulky(1, 600_000), coordinator.Job{Options: tortureOptions(2)}))
	// It exits with 3, since two rounds do not prove the gap.
	s.startRole("client", s.env("operator"), []string{"attach", id, "--out", filepath.Join(t.TempDir(), "result.json")}).exits(3)
}
