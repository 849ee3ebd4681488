package format_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/network/format"
)

const swissDemands = "Zürich>Genève=7.5e+09 Bern>Genève=5e+08"

func TestWorkbooksOfOtherPrograms(t *testing.T) {
	for _, name := range []string{"openpyxl.xlsx", "libreoffice.xlsx"} {
		book := fixture(t, name)
		checkReadings(t, []reading{
			{name, opts{}, files(book), swiss + swissDemands, "f1[Old]: left out: the sheet is hidden"},
			{name + " with a hidden sheet", opts{Sheets: "links\nOld"}, files(book), swiss + "Basel>Genève=1e+09", "f1[Links]:7: read 1 row that a filter"},
			{name + " with other demands", opts{}, files(book, "from,to,demand\nBern,Genève,1G\n"), swiss + "Bern>Genève=1e+09", "replaced the file's own demands with those of f2"},
			{name + " with a date for a weight", opts{Columns: "Links:weight=In service"}, files(book), `f1[Links]:4: weight "2024-03-01" is not a number`, ""},
			{name + " without the sheet", opts{Sheets: "Link"}, files(book), `there is no such sheet, only "Read me", "Links"`, ""},
			{name + " cut short", opts{}, files(book[:len(book)-100]), "it is truncated or damaged", ""},
		})
		series, _, err := format.LoadTexts(opts{}, false, book)
		if err != nil {
			t.Fatal(err)
		}
		in := series[0]
		if got := fmt.Sprintln(in.Unit, in.LinkAttrs.ID, in.Delays(), in.RiskGroups(), in.Nodes[0].Position); got != "Gbps [C1 C2 C3 C4] [1.125 2 1 3] [[duct] [duct] [] []] &{8.5 47.4}\n" {
			t.Errorf("%s: got %s", name, got)
		}
	}
	checkReadings(t, []reading{{"a formula", opts{}, files(fixture(t, "openpyxl-formula.xlsx")), `f1[Links]:5: capacity "=E4" is a formula without its value`, ""}})
}

func TestSheetsOfOtherFigures(t *testing.T) {
	book := files(fixture(t, "other-sheets.xlsx"))
	checkReadings(t, []reading{
		{"other names", opts{}, book, abcRead + "a>c=1", "f1[Budget]: left out: its rows and columns name no node"},
		{"words", opts{}, book, abcRead + "a>c=1", `f1[Status]: left out: it looks like a matrix, but is none: [Status]:2: amount "late"`},
		{"other numbers", opts{}, book, abcRead + "a>c=1", "f1[Latency]: left out: another sheet has the demands"},
		{"chosen", opts{Sheets: "Circuits\nLatency"}, book, abcRead + "a>b=7 a>c=9 b>c=2", ""},
		{"the example", opts{}, files(example(t, "swiss.xlsx")), swiss + swissDemands, `ignored the column "Monthly cost"`},
	})
}

// sheet returns a workbook with a header of links, and more XML.
func sheet(rows, after string) []string {
	header := `<row><c t="str"><v>from</v></c><c t="str"><v>to</v></c><c t="str"><v>capacity</v></c></row>`
	return files(format.Workbook(map[string]string{"xl/sheet.xml": "<worksheet><sheetData>" + header + rows + "</sheetData>" + after + "</worksheet>"}))
}

func TestWorkbookCells(t *testing.T) {
	const ends = `<c><v>1</v></c><c><v>2</v></c>`
	checkReadings(t, []reading{
		{"runs of text", opts{}, sheet(`<row><c t="inlineStr"><is><r><t>New </t></r><r><t>York</t></r><rPh><t>x</t></rPh></is></c><c><v>2</v></c><c><v>1</v></c></row>`, ""), "New York>2:1 |", ""},
		{"a number beside text with a comma", opts{}, sheet(`<row>`+ends+`<c t="str"><v>2,5</v></c></row><row>`+ends+`<c><v>1.125</v></c></row>`, ""), "1>2:2.5 1>2:1.125 |", ""},
		{"the noise of a sum", opts{}, sheet(`<row>`+ends+`<c><v>0.30000000000000004</v></c></row>`, ""), "1>2:0.3 |", ""},
		{"a failed lookup", opts{}, sheet(`<row><c t="e"><v>#N/A</v></c><c><v>2</v></c><c><v>1</v></c></row>`, ""), "#N/A>2:1 |", "a formula has failed in 1 cell, first in A2"},
		{"a column without a heading", opts{}, sheet(`<row>`+ends+`<c><v>1</v></c><c r="F2"><v>7</v></c></row>`, ""), "1>2:1 |", "f1[S]:2: ignored column 6"},
		{"a matrix whose first row is empty", opts{}, files(numeric, format.Workbook(map[string]string{"xl/sheet.xml": `<worksheet><sheetData>` +
			`<row><c/>` + ends + `</row><row><c><v>2</v></c></row><row><c><v>1</v></c><c/><c><v>4</v></c></row></sheetData></worksheet>`})), "1>2:10 2>3:5 | 1>2=4", ""},
		{"a lost string", opts{}, sheet(`<row><c t="s"><v>3</v></c></row>`, ""), "lacks the text of cell A2", ""},
		{"a cell far out", opts{}, sheet(`<row><c r="ZZZ2"><v>3</v></c></row>`, ""), "outside the limits", ""},
		{"deep nesting", opts{}, sheet(strings.Repeat("<a>", 200), ""), "nested deeper", ""},
		{"merges without end", opts{}, sheet("", "<mergeCells>"+strings.Repeat(`<mergeCell ref="A1:A1048576"/>`, 30)+"</mergeCells>"), "more cells than the limit", ""},
		{"a sheet that unpacks too far", opts{}, sheet(strings.Repeat(" ", 33<<20), ""), "unpacks to 33 MiB", ""},
	})
}

func TestNumPyArrays(t *testing.T) {
	const once, twice = abcRead + "a>b=1 a>c=2 b>c=3", abcRead + "a>b=2 a>c=4 b>c=6"
	const order = "took its rows to be the 3 nodes of f1"
	matrix := fixture(t, "matrix.npy")
	edit := func(old, replacement string) []string {
		return files(abc, strings.Replace(matrix, old, replacement, 1))
	}
	checkReadings(t, []reading{
		{"a matrix", opts{}, files(abc, matrix), once, order},
		{"gzipped", opts{}, files(abc, zipped(matrix)), once, order},
		{"a series in Fortran's order, big-endian", opts{Matrix: 2}, files(abc, fixture(t, "fortran.npy")), twice, order},
		{"a matrix a row", opts{Matrix: 2}, files(abc, fixture(t, "rows.npy")), twice, order},
		{"an archive", opts{Sheets: "night"}, files(abc, fixture(t, "two.npz")), twice, order},
		{"hosts and transposed", opts{Transpose: true}, files(abc, "c\nb\na\n", matrix), abcRead + "b>c=1 a>c=2 a>b=3", "of amount 0"},
		{"another size", opts{}, files("from,to,bw\na,b,1\n", fixture(t, "fortran.npy")), "the matrices are 3 by 3, which does not fit the 2 nodes", ""},
		{"cut short", opts{}, files(abc, matrix[:len(matrix)-1]), "is it truncated?", ""},
		{"saved twice", opts{}, files(abc, matrix+matrix), "more data follows", ""},
		{"objects", opts{}, edit("<f8", "|O "), "no plain integers or floats", ""},
		{"NaN", opts{}, edit("\x00\x40", "\xf8\x7f"), "the amount at [0, 2] is NaN", ""},
		{"a huge shape", opts{}, edit("(3, 3), }          ", "(999999, 999999), }"), "more demands than the limit", ""},
	})
}

func TestPyNTMModels(t *testing.T) {
	model := example(t, "square.pyntm.tsv")
	const links = "a>b:10 b>d:10/2 a>c:2.5 c>d:2.5/3 | "
	checkReadings(t, []reading{
		{"tunnels", opts{}, files(model + "\nRSVP_LSP_TABLE\nsource\tdest\tname\na\td\tx\n"), links + "a>d=7.5 b>d=0.5", "without its 1 RSVP tunnel"},
		{"other demands", opts{}, files(model, "from,to,demand\na,b,1\n"), links + "a>b=1", "replaced the file's own demands"},
		{"a bad row", opts{}, files(strings.Replace(model, "7.5", "x", 1)), `f1[DEMANDS_TABLE]:15: amount "x" is not a number`, ""},
		{"a table twice", opts{}, files(model + "NODES_TABLE\n"), "f1:17: the model has a second NODES_TABLE", ""},
	})
	series, _, err := format.LoadTexts(opts{}, false, model)
	if err != nil {
		t.Fatal(err)
	}
	if in := series[0]; in.LinkInterface(0) != "eth0" || in.LinkID(3) != "4" || !slices.Equal(in.DemandAttrs.ID, []string{"video", ""}) {
		t.Errorf("got the attributes %+v and %+v", in.LinkAttrs, in.DemandAttrs)
	}
}
