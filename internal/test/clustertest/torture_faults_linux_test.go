package clustertest

import (
	"context"
	"slices"
	"syscall"
	"time"
)

// A fault harms one process, and returns what heals it.
type fault struct {
	name  string
	apply func(s *schedule, victim string) (heal func())
}

func (s *schedule) others(victim string) []string {
	return without(append([]string{s.spare}, s.members...), victim)
}

// processFaults can befall replicas and agent processes alike.
var processFaults = []fault{
	{"kill", func(s *schedule, victim string) func() {
		s.processes[victim].kill()
		return func() { s.launch(victim, true) }
	}},
	{"stop", func(s *schedule, victim string) func() {
		s.stop(victim)
		return func() { s.launch(victim, true) }
	}},
	{"pause", func(s *schedule, victim string) func() {
		s.processes[victim].signal(syscall.SIGSTOP)
		return func() { s.processes[victim].signal(syscall.SIGCONT) }
	}},
	{"partition from the replicas", func(s *schedule, victim string) func() {
		return s.partition([]string{victim}, s.others(victim))
	}},
	{"partial partition", func(s *schedule, victim string) func() {
		return s.partition([]string{victim}, []string{pick(s, without(s.members, victim))})
	}},
	{"partition of what it sends", func(s *schedule, victim string) func() {
		return dropPackets("from " + s.host(victim).address)
	}},
	{"slow link", func(s *schedule, victim string) func() {
		return s.host(victim).throttle(pick(s, []int{2_000, 10_000}))
	}},
}

var replicaFaults = append([]fault{
	{"partition of what it receives", func(s *schedule, victim string) func() {
		return dropPackets(s.packets(slices.Concat(s.others(victim), s.agents), []string{victim})...)
	}},
	{"partition of the calls to it", func(s *schedule, victim string) func() {
		return dropPackets(s.packets(s.others(victim), []string{victim}, routePort, raftPort)...)
	}},
	{"partition of Raft alone", func(s *schedule, victim string) func() {
		return s.partition([]string{victim}, s.others(victim), raftPort)
	}},
	{"partition of NATS alone", func(s *schedule, victim string) func() {
		return s.partition([]string{victim}, s.others(victim), routePort)
	}},
	{"full disk", func(s *schedule, victim string) func() {
		free := fillDisk(s.disk(victim))
		return func() {
			// Whether it will still exit for a write that has failed cannot be seen.
			free()
			s.stop(victim)
			s.launch(victim, true)
		}
	}},
}, processFaults...)

// wipeFault needs all other replicas ready.
var wipeFault = fault{"wiped store", func(s *schedule, victim string) func() {
	s.processes[victim].kill()
	s.wipe(victim)
	join := s.rng.IntN(2) == 0
	return func() { s.launch(victim, join) }
}}

func pick[T any](s *schedule, from []T) T { return from[s.rng.IntN(len(from))] }

func (s *schedule) sleepUpTo(most time.Duration) {
	time.Sleep(time.Duration(s.rng.Int64N(int64(most))))
}

// pickReplica returns one of some replicas, and more often than not the leader.
func (s *schedule) pickReplica(from []string) string {
	victim := pick(s, from)
	if s.rng.IntN(2) == 0 {
		if status, _ := s.operator.Status(s.t.Context()); slices.Contains(from, status.Leader) {
			return status.Leader
		}
	}
	return victim
}

func (s *schedule) inflict(f fault, victim string) (heal func()) {
	if s.processes[victim].hasEnded() {
		s.t.Fatalf("%s has ended", victim)
	}
	s.logf("%s: %s", victim, f.name)
	s.count(f.name)
	undo := f.apply(s, victim)
	return func() {
		s.logf("%s: the end of %s", victim, f.name)
		undo()
	}
}

func (s *schedule) episode() {
	switch n := s.rng.IntN(12); {
	case n == 0:
		s.killEverything()
	case n <= 2:
		s.replaceMember()
	case n <= 4:
		s.awaitAll()
		s.harm(wipeFault)
	default:
		s.harm(pick(s, replicaFaults))
	}
	s.sleepUpTo(500 * time.Millisecond)
}

// harm applies a fault to a replica, and perhaps others to a second one and to an
// agent process. Work must go on meanwhile, unless a majority is harmed.
func (s *schedule) harm(first fault) {
	victim := s.pickReplica(s.members)
	tolerated := s.rng.IntN(3) > 0
	if tolerated {
		s.awaitAll() // or an earlier victim may not count yet
	}
	heals := []func(){s.inflict(first, victim)}
	if s.rng.IntN(2) == 0 {
		s.sleepUpTo(500 * time.Millisecond)
		heals = append(heals, s.inflict(pick(s, processFaults), pick(s, s.agents)))
	}
	if s.sleepUpTo(time.Second); tolerated {
		s.probe()
	} else {
		heals = append(heals, s.inflict(pick(s, replicaFaults), s.pickReplica(without(s.members, victim))))
		s.sleepUpTo(2 * time.Second)
	}
	for _, i := range s.rng.Perm(len(heals)) {
		heals[i]()
		s.sleepUpTo(200 * time.Millisecond)
	}
	if !tolerated {
		s.probe()
	}
}

func (s *schedule) killEverything() {
	s.logf("every process is killed")
	s.count("kill of everything")
	all := slices.Concat(s.members, s.agents)
	for _, name := range all {
		s.processes[name].signal(syscall.SIGKILL)
	}
	for _, i := range s.rng.Perm(len(all)) {
		s.processes[all[i]].kill()
		s.launch(all[i], true)
		s.sleepUpTo(200 * time.Millisecond)
	}
	s.probe()
}

// replaceMember adds the spare replica and removes another, each under a passing
// fault. The removed one may be left running.
func (s *schedule) replaceMember() {
	s.awaitAll()
	leaving, joining := s.pickReplica(s.members), s.spare
	s.logf("%s replaces %s", joining, leaving)
	s.count("change of members")
	if old := s.processes[joining]; old != nil {
		old.kill()
	}
	s.wipe(joining)
	s.launch(joining, true)
	s.underFault("adding "+joining, func(ctx context.Context) error { return s.operator.AddReplica(ctx, joining, s.addresses[joining]) })
	s.underFault("removing "+leaving, func(ctx context.Context) error { return s.operator.RemoveReplica(ctx, leaving) })
	s.members, s.spare = append(without(s.members, leaving), joining), leaving
	if s.rng.IntN(2) == 0 {
		s.stop(leaving)
	}
}

// underFault starts a change while a fault lasts, and repeats it if it fails.
func (s *schedule) underFault(what string, change func(context.Context) error) {
	outcome := make(chan error, 1)
	go func() { outcome <- change(s.t.Context()) }()
	s.sleepUpTo(100 * time.Millisecond)
	heal := s.inflict(pick(s, processFaults), pick(s, s.members))
	s.sleepUpTo(time.Second)
	heal()
	within(s.t, what, func(ctx context.Context) error {
		select {
		case err := <-outcome:
			if err != nil {
				s.logf("%s: %v", what, err)
				go func() { outcome <- change(ctx) }()
			}
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}
