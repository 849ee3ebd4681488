package format_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

func sharedPaths(t testing.TB, names string) (paths []string) {
	for name := range strings.FieldsSeq(names) {
		paths = append(paths, testnet.SharedPath(t, name))
	}
	return paths
}

func TestReferencesHaveTheirCounts(t *testing.T) {
	for _, ref := range testnet.References(t) {
		if in := ref.Load(t); len(in.Links) != ref.Links || len(in.Demands) != ref.Commodities {
			t.Errorf("%s: got %d links and %d commodities, want %d and %d", ref.Name, len(in.Links), len(in.Demands), ref.Links, ref.Commodities)
		}
	}
}

// Each of these is refused as it is, and loads with the repair that the error names.
func TestPublicNetworksThatNeedRepair(t *testing.T) {
	capacity := opts{DefaultCapacity: 1e9, AllowNoDemands: true}
	for _, c := range []struct {
		files  string
		repair opts
		fault  string
		links  int
	}{
		{"tntp/munich_net.tntp tntp/munich_trips.tntp", opts{DropUnreachable: true}, "no path for 248 of", 1872},
		{"topology-zoo/Uninett2010.graphml", capacity, "3 of 101 links", 202},
		{"topology-zoo/Geant2012.gml", capacity, "22 of 61 links", 122},
		{"topology-zoo/Colt.graphml", capacity, "191 of 191 links", 382},
		{"topology-zoo/Interoute.gml", capacity, "158 of 158 links", 316},
		{"node-link/topohub-cost266.json", opts{DefaultCapacity: 1}, "57 of 57 links", 114},
		{"node-link/topohub-germany50.json", opts{DefaultCapacity: 1}, "88 of 88 links", 176},
	} {
		paths := sharedPaths(t, c.files)
		if _, _, err := format.Load(opts{AllowNoDemands: true}, paths...); err == nil || !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s: got %v, want an error with %q", c.files, err, c.fault)
		}
		in, notices, err := format.Load(c.repair, paths...)
		if err != nil || len(in.Links) != c.links || !strings.Contains(strings.Join(notices, "\n"), c.fault) {
			t.Errorf("%s: want %d links and a notice with %q, got the error %v and the notices %q", c.files, c.links, c.fault, err, notices)
		}
	}
}

func TestSNDlibFormatsAgree(t *testing.T) {
	native, _ := testnet.Shared(t, "polska")
	if xml, _, err := format.Load(opts{}, testnet.SharedPath(t, "sndlib/polska.xml")); err != nil || !reflect.DeepEqual(xml, native) {
		t.Errorf("polska.xml differs from polska.txt (error: %v)", err)
	}
}

func checkOptimum(t *testing.T, in *network.Instance, ref testnet.Reference) {
	t.Helper()
	const gap = 0.002
	result, err := algorithms.Solve(t.Context(), in, algorithms.Options{Gap: gap})
	if err != nil {
		t.Fatal(err)
	}
	ref.Check(t, in, result, gap)
}

// The tests of package algorithms solve the REPETITA and TNTP rows.
func TestSolvesAgreeWithReferences(t *testing.T) {
	for _, ref := range testnet.References(t) {
		if kind := filepath.Ext(ref.Files[0]); kind != ".graph" && kind != ".tntp" && (!testing.Short() || ref.Commodities < 100_000) {
			checkOptimum(t, ref.Load(t), ref)
		}
	}
}

func TestYATESSeriesHasItsOptima(t *testing.T) {
	series, _, err := format.LoadSeries(opts{}, sharedPaths(t, "yates/abilene.dot yates/abilene.hosts yates/abilene_hourly.txt")...)
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(testnet.SharedPath(t, "yates/abilene_hourly.optima.csv"))
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(rows)-1 != len(series) {
		t.Fatalf("got %d matrices for %d optima (error: %v)", len(series), len(rows)-1, err)
	}
	for i, in := range series {
		optimum, _ := strconv.ParseFloat(rows[i+1][1], 64)
		checkOptimum(t, in, testnet.Reference{Name: "matrix " + rows[i+1][0], Low: optimum, High: optimum})
	}
}

func BenchmarkPublic(b *testing.B) {
	for _, ref := range testnet.References(b) {
		if ref.Name == "Abilene" || ref.Name == "rf1239" || ref.Name == "ChicagoSketch" || ref.Name == "ASN2k" {
			b.Run(ref.Name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					ref.Load(b)
				}
			})
		}
	}
}

func TestPublicSamplesOfOtherFormats(t *testing.T) {
	for _, c := range []struct {
		files                              string
		matrices, links, unlimited, demand int
		capacity                           float64 // in all
	}{
		{"gmns/Lima", 1, 6115, 20, 12735, 13_257_002},
		{"pyntm/model_test_topology_flexmodel.csv", 1, 40, 0, 12, 5300},
		{"pyntm/sample_network_model_file.csv", 1, 28, 0, 11, 3600},
		{"roadef/setA-01-net.json.gz roadef/setA-01-tm.json.gz", 2, 80, 0, 39, 45218},
		{"min-cost/grid/grid1.txt.gz", 1, 80, 0, 50, 23191},
		{"min-cost/planar/planar30.txt.gz", 1, 150, 0, 92, 11288},
		{"min-cost/intermodal/SUBWAY-308-0.txt.gz", 1, 36730, 12442, 301, 571328},
	} {
		series, _, err := format.LoadSeries(opts{SeparateDemands: strings.HasPrefix(c.files, "min-cost")}, sharedPaths(t, c.files)...)
		if err != nil {
			t.Errorf("%s: %v", c.files, err)
			continue
		}
		got, in := c, series[0]
		got.matrices, got.links, got.unlimited, got.demand, got.capacity = len(series), len(in.Links), 0, len(in.Demands), 0
		for _, link := range in.Links {
			if link.IsUnlimited() {
				got.unlimited++
			} else {
				got.capacity += link.Capacity
			}
		}
		if got.capacity = math.Round(got.capacity); got != c {
			t.Errorf("got %+v, want %+v", got, c)
		}
	}
}
