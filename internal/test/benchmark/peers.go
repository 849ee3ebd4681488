package main

import (
	"context"
	_ "embed"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/mcfboard/mcfboard/internal/base/display"
	"github.com/mcfboard/mcfboard/network"
)

//go:embed highs.py
var highsScript string

// A peer is an LP solver's showing. If it did not finish, seconds is the time
// that it was given, and ratios to it are lower bounds.
type peer struct {
	seconds, optimum float64
	finished         bool
}

func (p peer) String() string { return p.atLeast() + display.Seconds(p.seconds) }

func (p peer) atLeast() string {
	if p.finished {
		return ""
	}
	return "> "
}

// against shows a time of ours, and how many times faster than the peer it is.
func (p peer) against(t trial) string {
	return fmt.Sprintf("%s (%s%s)", display.Seconds(t.seconds), p.atLeast(), times(p.seconds/t.seconds))
}

// agrees checks that our results bracket the peer's optimum.
func (p peer) agrees(results ...*network.Result) error {
	for _, r := range results {
		if p.finished && (r.LowerBound > p.optimum*(1+1e-6) || r.Congestion < p.optimum*(1-1e-6)) {
			return fmt.Errorf("%s gives [%v, %v], but the LP's optimum is %v", r.Algorithm, r.LowerBound, r.Congestion, p.optimum)
		}
	}
	return nil
}

// clp returns the faster of Clp's barrier and dual simplex methods.
func (b *bench) clp(mps string) (peer, error) {
	best := peer{seconds: b.patience.Seconds()}
	for _, method := range []string{"-dualsimplex", "-barrier"} {
		p, err := runPeer(best.seconds, "Optimal objective", "clp", mps, method)
		if err != nil {
			return p, err
		}
		if p.finished {
			best = p
		}
	}
	return best, nil
}

// highs returns the time of HiGHS under its own choice of method.
func (b *bench) highs(mps string) (peer, error) {
	return runPeer(b.patience.Seconds(), "optimum", b.python, "-c", highsScript, mps)
}

// runPeer times a process that prints its optimum after marker.
func runPeer(limit float64, marker, name string, args ...string) (peer, error) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Duration(limit*float64(time.Second)))
	defer cancel()
	began := time.Now()
	out, err := exec.CommandContext(ctx, name, args...).CombinedOutput()
	if ctx.Err() != nil {
		return peer{seconds: limit}, nil
	}
	p := peer{seconds: time.Since(began).Seconds(), finished: true}
	if _, rest, _ := strings.Cut(string(out), marker); err == nil {
		_, err = fmt.Sscan(rest, &p.optimum)
	}
	if err != nil {
		return p, fmt.Errorf("%s found no optimum: %w: %s", name, err, out)
	}
	return p, nil
}
