//go:build unix

package objective_test

import (
	"flag"
	"fmt"
	"syscall"
	"testing"
	"time"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/objective"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
)

var benchVerify = flag.Bool("verify", true, "verify the results of benchmarks, which can take longer than the solves")

// cpuTime returns that of this process, or of its children that have ended.
func cpuTime(who int) time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(who, &usage) // it fails only for another who
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// bench times the solve alone, and then checks its result.
func (ref reference) bench(b *testing.B) {
	in := ref.load(b)
	var r *network.Result
	before := cpuTime(syscall.RUSAGE_SELF)
	for b.Loop() {
		r = ref.solve(b, in)
	}
	b.ReportMetric((cpuTime(syscall.RUSAGE_SELF)-before).Seconds()/float64(b.N), "cpu-s/op")
	b.ReportMetric(float64(r.Rounds), "rounds")
	if ref.check(b, r); r.Kind != "" && *benchVerify {
		if err := objective.Verify(in, r); err != nil {
			b.Error(err)
		}
	}
}

func BenchmarkMinCost(b *testing.B) {
	for _, ref := range minCosts(b) {
		b.Run(ref.name, ref.bench)
	}
}

func BenchmarkEquilibrium(b *testing.B) {
	for _, ref := range equilibria(b) {
		b.Run(ref.name, ref.bench)
	}
}

// BenchmarkKdl sets other problems beside the plain one, all to 1%.
func BenchmarkKdl(b *testing.B) {
	in, optimum := testnet.Shared(b, "Kdl")
	load := optimum.High
	for _, c := range []struct {
		name string
		load float64
		opts algorithms.Options
	}{
		{"plain", 1, algorithms.Options{}},
		{"hops-58", 1, algorithms.Options{MaxHops: 58}},
		{"proportional-as-given", load, algorithms.Options{Objective: option.ProportionalFair}},
		{"proportional-2x", 2, algorithms.Options{Objective: option.ProportionalFair}},
	} {
		scaled := func(testing.TB) *network.Instance { return testnet.Scaled(in, 1, c.load/load) }
		b.Run(c.name, reference{name: c.name, load: scaled, opts: c.opts}.bench)
	}
}

// BenchmarkMaxMin scores the rates against a sequence of LPs, and times both.
func BenchmarkMaxMin(b *testing.B) {
	needClp(b)
	for _, name := range []string{"Abilene", "Geant2012"} {
		for _, load := range maxMinLoads {
			b.Run(fmt.Sprintf("%s-%gx", name, load), func(b *testing.B) {
				in, ref := atLoad(b, name, load), reference{opts: algorithms.Options{Objective: option.MaxMinFair}}
				var r *network.Result
				before := cpuTime(syscall.RUSAGE_SELF)
				for b.Loop() {
					r = ref.solve(b, in)
				}
				own, before := (cpuTime(syscall.RUSAGE_SELF)-before).Seconds()/float64(b.N), cpuTime(syscall.RUSAGE_CHILDREN)
				exact, programs := maxMinByLPs(b, in)
				clp := (cpuTime(syscall.RUSAGE_CHILDREN) - before).Seconds()
				b.ReportMetric(own, "cpu-s/op")
				b.ReportMetric(clp, "clp-cpu-s")
				b.ReportMetric(clp/own, "times-sooner")
				b.ReportMetric(float64(programs), "LPs")
				b.ReportMetric(score(r, exact), "score")
			})
		}
	}
}
