package comparison

import (
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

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
		`| =a\|\<b\>\\n | radzik | 2 |`:   written(t, f.WriteMarkdown),
		"\"'=a|<b>\n\",radzik,2,2,0,3,":   written(t, f.WriteCSV),
		"other,klein,,,,,,,,refused,no\n": written(t, f.WriteCSV),
		`=a|<b>\n  radzik`:                written(t, f.WriteTable),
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

func TestAnExactAnswerIsPlotted(t *testing.T) {
	plots := sample().Plots()
	if len(plots) != 4 || plots[1].Series[0].Points[0].X != 3 || plots[1].Series[0].Points[0].Y <= 0 {
		t.Errorf("got %+v", plots)
	}
}
