package format_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// example returns the text of a file in examples/.
func example(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", "..", "examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// save writes texts to files called f1, f2 and so on, so that no extension hints
// at a format.
func save(t testing.TB, texts ...string) (paths []string) {
	t.Helper()
	dir := t.TempDir()
	for i, text := range texts {
		paths = append(paths, filepath.Join(dir, fmt.Sprint("f", i+1)))
		if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// outcome loads texts, and returns the instance in brief with its notices, or
// else the error. It checks what Load promises of either.
func outcome(t testing.TB, opts format.Options, texts ...string) (brief, notices, failure string) {
	t.Helper()
	series, list, err := format.LoadTexts(opts, false, texts...)
	checkStream(t, opts, 1, texts...)
	if err != nil {
		if !errors.Is(err, network.ErrInvalid) {
			t.Errorf("the error %q does not match ErrInvalid", err)
		}
		return "", "", err.Error()
	}
	in := series[0]
	if err := in.Validate(); err != nil {
		t.Errorf("Load returned an invalid instance: %v", err)
	}
	return describe(in), strings.Join(list, "\n"), ""
}

// describe spells an instance as "a>b:capacity/weight ... | a>b=amount ...",
// without the weights of 1, and with "!" after a node that bans transit.
func describe(in *network.Instance) string {
	name := func(v int) string {
		if in.Nodes[v].NoTransit {
			return in.Nodes[v].ID + "!"
		}
		return in.Nodes[v].ID
	}
	var words []string
	for _, l := range in.Links {
		words = append(words, strings.TrimSuffix(fmt.Sprintf("%s>%s:%g/%g", name(l.From), name(l.To), l.Capacity, l.Weight), "/1"))
	}
	words = append(words, "|")
	for _, d := range in.Demands {
		words = append(words, fmt.Sprintf("%s>%s=%g", name(d.From), name(d.To), d.Amount))
	}
	return strings.Join(words, " ")
}

// A sample is a set of files in examples/ and what they hold.
type sample struct {
	files string
	opts  format.Options
	want  string
}

func (s sample) texts(t testing.TB) (texts []string) {
	for name := range strings.FieldsSeq(s.files) {
		texts = append(texts, example(t, name))
	}
	return texts
}

const (
	swiss      = "Zürich>Bern:1e+10 Bern>Genève:1e+10/2 Zürich>Basel:2.5e+09 Basel>Genève:2.5e+09/3 | "
	bothWays   = "a>b:10 b>a:10 b>d:10 d>b:10 a>c:2.5 c>a:2.5 c>d:2.5 d>c:2.5 | a>d=7.5 b>d=0.5"
	squareTNTP = "1!>2:1000 2>4:1000/2 1!>3:250 3>4:250/3 | 1!>4=750 2>4=50"
)

var samples = []sample{
	{files: "square.json", want: "a>b:10 b>d:10/2 a>c:2.5 c>d:2.5/3 | a>d=7.5 b>d=0.5"},
	{files: "square.node-link.json", want: bothWays},
	{files: "links.csv demands.csv", want: swiss + "Zürich>Genève=7.5e+09 Bern>Genève=5e+08"},
	{files: "links.csv matrix.csv", want: swiss + "Zürich>Genève=7.5e+09 Bern>Genève=5e+08"},
	{files: "links.csv hourly.csv", opts: format.Options{Matrix: 2}, want: swiss + "Zürich>Genève=9e+09 Bern>Genève=1e+09"},
	{files: "square.graph square.demands", want: "a>b:10000 b>d:10000/2 a>c:2500 c>d:2500/3 | a>d=7500 b>d=500"},
	{files: "square_net.tntp square_trips.tntp", want: squareTNTP},
	{files: "square_net.tntp square_trips.tntp square_node.tntp", want: squareTNTP},
	{files: "square.sndlib.txt", want: "a>b:10 b>a:10 b>d:10/2 d>b:10/2 a>c:2.5 c>a:2.5 c>d:2.5/3 d>c:2.5/3 | a>d=7.5 b>d=0.5"},
	{files: "square.sndlib.xml", want: bothWays},
	{files: "square.graphml square.demands.csv", want: bothWays},
	{files: "square.gml square.demands.csv", want: bothWays},
	{files: "square.pyntm.tsv", want: "a>b:10 b>d:10/2 a>c:2.5 c>d:2.5/3 | a>d=7.5 b>d=0.5"},
	{files: "square.min-cost.txt", want: "1>2:10 2>4:10/2 1>3:1e+30 3>4:1e+30/3 | 1>4=12 2>4=1"},
	{files: "square.roadef-net.json square.roadef-tm.json", opts: format.Options{Matrix: 2}, want: "0>1:10 1>3:10/2 0>2:2.5 2>3:2.5/3 | 0>3=9 1>3=1"},
	{files: "gmns/link.csv gmns/node.csv gmns/demand.csv", want: "1>2:3600/2 2>4:3600/4 1>3:900/3 3>1:900/3 3>4:900/6 | 1>4=3000 2>4=200"},
	{files: "square.dot square.hosts square.matrices.txt", opts: format.Options{Matrix: 2},
		want: "a>b:1e+10 b>d:1e+10 a>c:2.5e+09 c>d:2.5e+09 | a>d=9e+09 b>d=1e+09"},
}

// fixture returns the content of a file in testdata, unpacked.
func fixture(t testing.TB, name string) string {
	t.Helper()
	return format.Unpacked(t, filepath.Join("testdata", name))
}

// A reading is an input, and what must become of it.
type reading struct {
	name  string
	opts  opts
	files []string
	// want is the instance as describe spells it, or else a part of the error.
	want string
	// notice is a part of the notices, or "" for none at all.
	notice string
}

func checkReadings(t *testing.T, readings []reading) {
	t.Helper()
	for _, c := range readings {
		c.opts.AllowNoDemands = true
		got, notices, failure := outcome(t, c.opts, c.files...)
		if got != c.want && (failure == "" || !strings.Contains(failure, c.want)) || !strings.Contains(notices, c.notice) || c.notice == "" && notices != "" {
			t.Errorf("%s:\n got %s%s\nwant %s\n got notices %q\nwant %q", c.name, got, failure, c.want, notices, c.notice)
		}
	}
}
