package methodtest

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/network"
)

// A verdict is a test that keeps its first fatal message.
type verdict struct {
	testing.TB
	message string
}

func (v *verdict) Fatalf(format string, args ...any) {
	v.message = fmt.Sprintf(format, args...)
	runtime.Goexit()
}

type step func(method.Commodity) []network.Path

func (s step) Step(c method.Commodity, _ method.Board) (method.Move, error) {
	return method.Move{Paths: s(c)}, nil
}

func TestCheckFindsEachKindOfFault(t *testing.T) {
	var calls atomic.Int64
	idle := func(c method.Commodity) []network.Path { return c.Paths }
	for _, c := range []struct {
		step step
		gap  float64
		want string
	}{
		{idle, 0, ""},
		{idle, 0.01, "the gap is still"},
		{func(method.Commodity) []network.Path { return nil }, 0, "its paths carry 0"},
		{func(c method.Commodity) []network.Path {
			c.Paths[0].Flow = c.Amount * (1 + 1e-13*float64(calls.Add(1)%1000))
			return c.Paths
		}, 0, "on the shards or on a checkpoint"},
	} {
		v := &verdict{TB: t}
		var checking sync.WaitGroup
		checking.Go(func() {
			Check(v, method.Method{Name: "mine", New: func(method.Setup) (method.Stepper, error) { return c.step, nil }}, c.gap)
		})
		if checking.Wait(); !strings.Contains(v.message, c.want) || c.want == "" && v.message != "" {
			t.Errorf("got %q, want %q", v.message, c.want)
		}
	}
}
