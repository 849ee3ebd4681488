package format

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network"
)

func FuzzJSON(f *testing.F) { fuzzFiles(f, "square.json", "square.node-link.json") }
func FuzzTable(f *testing.F) {
	fuzzFiles(f, "links.csv demands.csv", "links.csv matrix.csv", "links.csv hourly.csv")
}
func FuzzREPETITA(f *testing.F) { fuzzFiles(f, "square.graph square.demands") }
func FuzzTNTP(f *testing.F) {
	fuzzFiles(f, "square_net.tntp square_trips.tntp square_node.tntp")
}
func FuzzSNDlib(f *testing.F) { fuzzFiles(f, "square.sndlib.txt") }
func FuzzXML(f *testing.F)    { fuzzFiles(f, "square.sndlib.xml", "square.graphml") }
func FuzzGML(f *testing.F)    { fuzzFiles(f, "square.gml square.demands.csv") }
func FuzzYATES(f *testing.F)  { fuzzFiles(f, "square.dot square.hosts square.matrices.txt") }

// fileBreak stands between the files of one fuzzed input.
const fileBreak = "\f"

// fuzzFiles checks that any input gives an ErrInvalid, or else valid instances
// that our JSON holds exactly.
func fuzzFiles(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		var texts []string
		for name := range strings.FieldsSeq(seed) {
			text, err := os.ReadFile(filepath.Join("..", "..", "examples", name))
			if err != nil {
				f.Fatal(err)
			}
			texts = append(texts, string(text))
		}
		f.Add(strings.Join(texts, fileBreak), byte(0))
		f.Add(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(strings.Join(texts, fileBreak)), byte(7))
	}
	f.Fuzz(func(t *testing.T, input string, flags byte) {
		opts := Options{
			AllowNoDemands: true, DefaultCapacity: float64(flags & 1), DropUnreachable: flags&2 != 0,
			Undirected: flags&4 != 0, Gravity: flags&8 != 0, SeparateDemands: flags&16 != 0,
		}
		series, _, err := LoadTexts(opts, true, strings.SplitN(input, fileBreak, 3)...)
		if err != nil && !errors.Is(err, network.ErrInvalid) {
			t.Fatalf("the error %q does not match ErrInvalid", err)
		}
		for _, in := range series[:min(len(series), 3)] {
			var text bytes.Buffer
			if _, err := Write(&text, in, JSON); err != nil {
				t.Fatal(err)
			}
			back, _, err := Read(Options{AllowNoDemands: true}, &text, in.Name)
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(in.Nodes, back.Nodes) || !reflect.DeepEqual(in.Links, back.Links) ||
				!reflect.DeepEqual(in.LinkAttrs, back.LinkAttrs) || !reflect.DeepEqual(in.DemandAttrs, back.DemandAttrs) ||
				len(in.Demands)+len(back.Demands) > 0 && !reflect.DeepEqual(in.Demands, back.Demands) {
				t.Fatalf("read %+v, and after writing it %+v", in, back)
			}
		}
	})
}
