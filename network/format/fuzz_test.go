package format

import (
	"bytes"
	"errors"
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

func FuzzFRR(f *testing.F) {
	fuzzFiles(f, "testdata/frr-isis-lan.json.gz", "testdata/frr-ospf.json.gz")
}
func FuzzPyNTM(f *testing.F)   { fuzzFiles(f, "square.pyntm.tsv") }
func FuzzMinCost(f *testing.F) { fuzzFiles(f, "square.min-cost.txt") }
func FuzzROADEF(f *testing.F)  { fuzzFiles(f, "square.roadef-net.json square.roadef-tm.json") }
func FuzzGMNS(f *testing.F)    { fuzzFiles(f, "gmns/link.csv gmns/node.csv gmns/demand.csv") }
func FuzzNumPy(f *testing.F) {
	fuzzFiles(f, "testdata/cases/od-header/l.csv testdata/matrix.npy", "testdata/cases/od-header/l.csv testdata/fortran.npy")
}
func FuzzArchive(f *testing.F) { fuzzFiles(f, "testdata/openpyxl.xlsx", "testdata/two.npz") }

// FuzzWorkbook changes the XML inside the archive, which FuzzArchive cannot get
// past the checksums.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<row r="1"><c t="s"><v>0</v></c><c t="inlineStr"><is><t>to</t></is></c><c r="C1" t="str"><v>bw</v></c></row>`+
		`<row hidden="1"><c><v>1</v></c><c><f>A2+1</f><v>2</v></c><c s="0"><v>2.125</v></c></row>`, "A2:A3", `0.0 &quot;Gbps&quot;;[Red]\-0`)
	f.Fuzz(func(t *testing.T, rows, merged, numberFormat string) {
		checkInput(t, Options{AllowNoDemands: true}, Workbook(map[string]string{
			"xl/sheet.xml":   `<worksheet><sheetData>` + rows + `</sheetData><mergeCells><mergeCell ref="` + merged + `"/></mergeCells></worksheet>`,
			"xl/strings.xml": `<sst><si><t>from</t></si></sst>`,
			"xl/styles.xml":  `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="` + numberFormat + `"/></numFmts><cellXfs><xf numFmtId="164"/></cellXfs></styleSheet>`,
		}))
	})
}

// fileBreak stands between the files of one fuzzed input.
const fileBreak = "\f\f\f"

// fuzzFiles takes its seeds from examples/, or from the path that a name has.
func fuzzFiles(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		var texts []string
		for name := range strings.FieldsSeq(seed) {
			if !strings.HasPrefix(name, "testdata/") {
				name = filepath.Join("..", "..", "examples", name)
			}
			texts = append(texts, Unpacked(f, name))
		}
		f.Add(strings.Join(texts, fileBreak), byte(0))
		f.Add(strings.NewReplacer(",", ";", ".", ",", "\n", "\r\n").Replace(strings.Join(texts, fileBreak)), byte(7))
	}
	f.Fuzz(func(t *testing.T, input string, flags byte) {
		opts := Options{
			AllowNoDemands: true, DefaultCapacity: float64(flags & 1), DropUnreachable: flags&2 != 0,
			Undirected: flags&4 != 0, Gravity: flags&8 != 0, SeparateDemands: flags&16 != 0,
		}
		checkInput(t, opts, strings.SplitN(input, fileBreak, 3)...)
	})
}

// checkInput checks that any input gives an ErrInvalid, or else valid instances
// that our JSON holds exactly.
func checkInput(t *testing.T, opts Options, texts ...string) {
	series, _, err := LoadTexts(opts, true, texts...)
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
}
