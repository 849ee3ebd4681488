package clustertest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A site is a standing cluster in a sandbox, with a host for each process and a
// disk for each replica. Operators sit on the router, and reach every host.
type site struct {
	*cluster
	hosts   map[string]*host
	diskMiB int
}

// The ports of every replica of a site.
const clientPort, routePort, raftPort = 4222, 4223, 4224

// planSite is planCluster on hosts.
func planSite(t testing.TB, diskMiB int) *site {
	s := &site{cluster: newCluster(t), hosts: map[string]*host{}, diskMiB: diskMiB}
	s.at = func(name string, do func()) { s.host(name).do(do) }
	s.url = strings.Join([]string{s.plan("b1"), s.plan("b2"), s.plan("b3")}, ",")
	return s
}

func (s *site) host(name string) *host {
	if s.hosts[name] == nil {
		s.hosts[name] = newHost(s.t)
	}
	return s.hosts[name]
}

func (s *site) plan(replica string) string {
	mountDisk(s.t, s.disk(replica), s.diskMiB)
	s.addresses[replica] = fmt.Sprint(s.host(replica).address, ":", clientPort)
	s.peers = append(s.peers, replica+"="+s.addresses[replica])
	return s.addresses[replica]
}

func (s *site) disk(replica string) string { return filepath.Join(s.folder, replica) }

// wipe deletes all that a stopped replica has stored.
func (s *site) wipe(replica string) {
	for _, path := range must(filepath.Glob(filepath.Join(s.disk(replica), "billboard.*"))) {
		must(0, os.Remove(path))
	}
}

// packets selects those from some hosts to others, and with a port those sent to it.
func (s *site) packets(from, to []string, ports ...int) (selectors []string) {
	for _, a := range from {
		for _, b := range to {
			selector := "from " + s.host(a).address + " to " + s.host(b).address
			for _, port := range ports {
				selectors = append(selectors, fmt.Sprint(selector, " ipproto tcp dport ", port))
			}
			if len(ports) == 0 {
				selectors = append(selectors, selector)
			}
		}
	}
	return selectors
}

// partition cuts two groups of hosts apart, altogether or on some ports.
func (s *site) partition(some, others []string, ports ...int) (heal func()) {
	return dropPackets(slices.Concat(s.packets(some, others, ports...), s.packets(others, some, ports...))...)
}
