package network_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/mcfboard/mcfboard/network"
)

func written(t *testing.T, r *network.Result) string {
	t.Helper()
	var b bytes.Buffer
	if err := r.Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestResultRoundTrip(t *testing.T) {
	type extra struct {
		Load float64 `json:"node_load"`
	}
	r := diamondOptimum()
	r.Kind, r.Work.ShortestPaths, r.History = "test", 3, []network.Sample{{Round: 1, Congestion: 2, LowerBound: 1}}
	r.Demands[0].From, r.Demands[0].Paths[0].Flow = "\"s\"\n<é>", 1e-7/3
	if err := r.SetExtra(extra{1.5}); err != nil {
		t.Fatal(err)
	}
	text := written(t, r)
	if !json.Valid([]byte(text)) {
		t.Fatalf("not JSON: %s", text)
	}
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text, "\ufeff" + text, utf16} {
		got, err := network.ReadResult(strings.NewReader(saved), "r.json")
		if err != nil || !reflect.DeepEqual(got, r) {
			t.Fatalf("got %+v, %v\nwant %+v", got, err, r)
		}
		var e extra
		if err := got.DecodeExtra(&e); err != nil || e.Load != 1.5 {
			t.Errorf("extra fields: %v, %v", e, err)
		}
	}
}

func TestSummaryIsTheResultWithoutItsLists(t *testing.T) {
	var summary bytes.Buffer
	var short, full map[string]any
	err := errors.Join(diamondOptimum().WriteSummary(&summary),
		json.Unmarshal(summary.Bytes(), &short), json.Unmarshal([]byte(written(t, diamondOptimum())), &full))
	delete(full, "links")
	delete(full, "demands")
	if err != nil || !reflect.DeepEqual(short, full) || short["format"] != "mcfboard-result" {
		t.Errorf("summary %v, result %v, error %v", short, full, err)
	}
}

func TestReadResultNamesLineAndCause(t *testing.T) {
	text := written(t, diamondOptimum())
	for want, bad := range map[string]string{
		"r.json:1: the result has version 2":          strings.Replace(text, `"version":1`, `"version":2`, 1),
		`r.json:1: the format is "mcfboard-instance"`: strings.Replace(text, "mcfboard-result", "mcfboard-instance", 1),
		`r.json:5: field "links": item 2`:             strings.Replace(text, `"capacity":4`, `"capacity":"four"`, 1),
		`r.json:4: field "links": item 1`:             strings.Replace(text, `"capacity":10`, `"capacity":NaN`, 1),
		`"gap": it appears twice`:                     strings.Replace(text, `"gap":0`, `"gap":0,"gap":1`, 1),
		"r.json:12: the file ends":                    text[:len(text)-9],
		"r.json:1: the file ends":                     "",
		"text follows":                                text + "{}",
		"expected a result":                           "[]",
	} {
		if _, err := network.ReadResult(strings.NewReader(bad), "r.json"); !errors.Is(err, network.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an ErrInvalid with %q", err, want)
		}
	}
}

func FuzzReadResult(f *testing.F) {
	var b bytes.Buffer
	if err := diamondOptimum().Write(&b); err != nil {
		f.Fatal(err)
	}
	f.Add(b.String())
	f.Fuzz(func(t *testing.T, text string) {
		r, err := network.ReadResult(strings.NewReader(text), "r.json")
		if err == nil && network.Verify(diamond(), r) == nil && (r.LowerBound > 0.5+1e-8 || r.Congestion < 0.5-1e-8) {
			t.Errorf("verified [%v, %v], which misses the optimum 0.5", r.LowerBound, r.Congestion)
		}
	})
}
