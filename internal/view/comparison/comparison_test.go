package comparison

import (
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/protocol/wire"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/internal/solve/rounds"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/internal/view/chart"
	"github.com/mcfboard/mcfboard/network"
)

func sample() *File {
	f := New(0.01)
	f.Rows = []Row{
		{Instance: "=a|<b>\n", Label: "radzik", Status: network.Converged, Result: &network.Result{
			Congestion: 2, LowerBound: 2, Rounds: 3, History: []network.Sample{{Round: 3, Seconds: 1, Congestion: 2, LowerBound: 2}},
		}},
		{Instance: "other", Label: "klein", Status: Refused, Error: "no"},
	}
	return f
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestNamesAreEscaped(t *testing.T) {
	f := sample()
	for want, got := range map[string]string{
		`| =a\|\<b\>\\n | radzik | 2 |`:     written(t, f.WriteMarkdown),
		"\"'=a|<b>\n\",radzik,2,2,0,3,":     written(t, f.WriteCSV),
		"other,klein,,,,,,,,refused,no,,\n": written(t, f.WriteCSV),
		`=a|<b>\n  radzik`:                  written(t, f.WriteTable),
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

func TestReadsWhatItWrites(t *testing.T) {
	f, err := Read(strings.NewReader(written(t, sample().Write)), "c.json")
	if err != nil || !reflect.DeepEqual(f, sample()) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestRefusesOtherFiles(t *testing.T) {
	for text, want := range map[string]string{
		`{"rows": 1, "format": "mcfboard-comparison", "version": 2}`: "version 2",
		`{"format": "mcfboard-result", "version": 1}`:                "the format is",
		`{"format"`: "c.json: unexpected EOF",
	} {
		if _, err := Read(strings.NewReader(text), "c.json"); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestAnExactAnswerIsPlottedBelowTheTarget(t *testing.T) {
	xs, _ := ParseX([]string{"bytes", "rounds:linear"})
	ys, _ := ParseY([]string{"gap"})
	plots := sample().Figure(xs, ys).Plots
	if len(plots) != 4 || len(plots[0].Series) != 0 || plots[1].X.Log || plots[1].Level.Value != 0.01 ||
		plots[1].Series[0].Points[0] != (chart.Point{X: 3, Y: 0.0001}) {
		t.Errorf("got %+v", plots)
	}
}

// With few agents and rounds nothing is sampled, so the traffic is that of a run in
// which every agent is a shard.
func TestTrafficIsThatOfOneMachineForEachAgent(t *testing.T) {
	in := testnet.Example(t)
	for _, name := range []string{"shift", "gdr"} {
		opts, _ := option.Options{Algorithm: name, MaxRounds: 5}.Complete()
		row := Runner{}.Row(t.Context(), "backbone", in, Variant{Options: opts})

		p, _ := solver.NewProblem(in, opts)
		entry, _ := registry.Find(name)
		method, _ := entry.Method(rounds.CommonOf(p))
		var agents []rounds.Agents
		for i := range p.Commodities {
			agents = append(agents, rounds.AgentsOf(method, p, solver.Span{Lo: i, Hi: i + 1}))
		}
		board, bytes := method.First(nil), 0
		for range opts.MaxRounds {
			sum := make([]int64, method.Width())
			for _, agent := range agents {
				post := make([]int64, len(sum))
				agent.Step(board.Notice, post)
				sent := wire.AppendSum(nil, post)
				_ = wire.AddSum(sum, sent)
				bytes += 8*len(board.Notice) + len(sent)
			}
			board = rounds.Advance(method, opts, board, sum)
		}
		if want := (Traffic{Messages: int64(2 * len(agents)), Bytes: int64(bytes+2) / 5}); row.Traffic == nil || *row.Traffic != want {
			t.Errorf("%s: got %+v, want %+v", name, row.Traffic, want)
		}
	}
}
