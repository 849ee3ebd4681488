package format_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// awkward names mean something to one format or another.
var awkward = []string{
	"New York", "New_York", "a,b", "a;b", "a|b", `say "hi"`, `back\slash\`, "=1+1", "'=x", "-5", "#hash", "<&>", "Zürich", "東京",
	"from", "label", "node", "EDGES", "007", "1,500", "a->b", "{", "/* x", "~", "it's", "null",
}

// awkwardInstance has odd names, and numbers of every size.
func awkwardInstance(seed uint64) *network.Instance {
	r := rand.New(rand.NewPCG(seed, 1))
	scale := math.Pow(10, float64(r.IntN(41)-20))
	in := testnet.Scaled(testnet.Random(seed), scale, scale*r.Float64())
	in.Name = awkward[r.IntN(len(awkward))]
	for v, pick := range r.Perm(len(awkward))[:len(in.Nodes)] {
		if in.Nodes[v].ID = awkward[pick]; r.IntN(2) == 0 {
			in.Nodes[v].Position = &network.Point{X: r.NormFloat64(), Y: r.NormFloat64()}
		}
	}
	for e := range in.Links {
		in.Links[e].Weight = float64(r.IntN(4)) / 3
	}
	return in
}

func writeFiles(t *testing.T, in *network.Instance, f format.Format) (texts []string, notices string) {
	t.Helper()
	var net, demands strings.Builder
	lost, err := format.Write(&net, in, f)
	if err != nil {
		t.Fatal(err)
	} else if f == format.JSON {
		return []string{net.String()}, strings.Join(lost, "\n")
	}
	more, err := format.WriteDemands(&demands, in, f)
	if err != nil {
		t.Fatal(err)
	}
	return []string{net.String(), demands.String()}, strings.Join(append(lost, more...), "\n")
}

// Whatever a writer does not say it lost comes back exactly.
func TestRoundTrip(t *testing.T) {
	for _, f := range []format.Format{format.JSON, format.CSV, format.REPETITA, format.GraphML, format.DOT} {
		for seed := range uint64(200) {
			in := awkwardInstance(seed)
			texts, notices := writeFiles(t, in, f)
			said := func(what string) bool { return strings.Contains(notices, what) }
			series, _, err := format.LoadTexts(opts{SeparateDemands: said("--separate-demands")}, false, texts...)
			if err != nil {
				t.Fatalf("%s, seed %d: %v\n%s", f, seed, err, texts)
			}
			back := series[0]
			for v := range in.Nodes {
				if said("transit") {
					in.Nodes[v].NoTransit = false
				}
				if said("underscores") {
					in.Nodes[v].ID = back.Nodes[v].ID
				}
			}
			if describe(back) != describe(in) || f != format.CSV && !reflect.DeepEqual(back.Nodes, in.Nodes) {
				t.Fatalf("%s, seed %d:\n got %s\nwant %s", f, seed, describe(back), describe(in))
			}
			if f == format.JSON && (notices != "" || !reflect.DeepEqual(back, in)) || len(back.Nodes) != len(in.Nodes) && !said("without links") {
				t.Fatalf("%s, seed %d: got %+v with the notices %q", f, seed, back, notices)
			}
		}
	}
}

func table(t *testing.T, text *bytes.Buffer) [][]string {
	t.Helper()
	rows, err := csv.NewReader(text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

// The paths in one table add up to the loads in the other.
func TestResultTablesRoundTrip(t *testing.T) {
	for seed := range uint64(100) {
		in := awkwardInstance(seed)
		r := rand.New(rand.NewPCG(seed, 2))
		paths := make([][]network.Path, len(in.Demands))
		for i, d := range in.Demands {
			paths[i] = []network.Path{{Links: []int32{r.Int32N(int32(len(in.Links))), r.Int32N(int32(len(in.Links)))}, Flow: d.Amount}}
		}
		result := network.NewResult(in, paths, nil, 0)
		var loadText, pathText bytes.Buffer
		if err := errors.Join(format.WriteLoads(&loadText, result), format.WritePaths(&pathText, result)); err != nil {
			t.Fatal(err)
		}
		sums := map[string]float64{}
		for _, row := range table(t, &pathText) {
			flow, _ := strconv.ParseFloat(row[4], 64)
			for link := range strings.FieldsSeq(row[8]) {
				sums[link] += flow
			}
		}
		rows := table(t, &loadText)
		for e, link := range result.Links {
			row := rows[e]
			if flow, _ := strconv.ParseFloat(row[4], 64); flow != link.Flow || flow != sums[row[0]] ||
				string(textfile.Name([]byte(row[1]))) != link.From || strings.ContainsAny(row[1][:1], "=+-@") {
				t.Fatalf("seed %d: the row %q is not the link %+v with %g on its paths", seed, row, link, sums[row[0]])
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.ErrUnsupported }

func TestWritersReportErrors(t *testing.T) {
	in := testnet.Example(t)
	_, err := format.Write(fullDisk{}, in, format.JSON)
	if !errors.Is(err, errors.ErrUnsupported) || !errors.Is(format.WriteLP(fullDisk{}, in, format.MPS, format.MinCost), errors.ErrUnsupported) {
		t.Error("a failed write went unreported")
	}
	result := network.NewResult(in, nil, nil, 0)
	result.Demands[0].Paths = []network.Path{{Links: []int32{1 << 20}}}
	if err := format.WritePaths(&bytes.Buffer{}, result); !errors.Is(err, network.ErrInvalid) {
		t.Errorf("a path over a missing link gave %v", err)
	}
}
