package testnet

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

// Example returns examples/backbone.json.
func Example(t testing.TB) *network.Instance {
	t.Helper()
	return load(t, format.Options{}, filepath.Join(Root(t), "examples", "backbone.json"))
}

func load(t testing.TB, opts format.Options, paths ...string) *network.Instance {
	t.Helper()
	in, _, err := format.Load(opts, paths...)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// SharedPath returns the path of a file in ../shared/data, the folder of public
// networks beside the module, and skips the test if that folder is absent.
func SharedPath(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared", "data")
	if _, err := os.Stat(dir); err != nil {
		Skip(t, "the public networks in ../shared/data are absent")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// A Reference is one row of optima.csv.
type Reference struct {
	Name string
	// Files are the network and, if it has one, its file of demands.
	Files   []string
	Gravity bool

	Links, Commodities int
	// The optimum lies between Low and High, up to rounding of 1e-6.
	Low, High float64
}

// References returns every row of optima.csv.
func References(t testing.TB) []Reference {
	t.Helper()
	file, err := os.Open(SharedPath(t, "optima.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(s string) float64 {
		x, err := strconv.ParseFloat(s, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	var refs []Reference
	for _, row := range rows[1:] {
		ref := Reference{
			Name: row[0], Files: []string{SharedPath(t, row[1])}, Gravity: row[2] == "gravity",
			Links: int(number(row[3])), Commodities: int(number(row[4])), Low: number(row[5]), High: number(row[6]),
		}
		if row[2] != "" && !ref.Gravity {
			ref.Files = append(ref.Files, SharedPath(t, row[2]))
		}
		refs = append(refs, ref)
	}
	return refs
}

// Shared returns the instance and the reference with this name in optima.csv.
func Shared(t testing.TB, name string) (*network.Instance, Reference) {
	t.Helper()
	for _, ref := range References(t) {
		if ref.Name == name {
			return ref.Load(t), ref
		}
	}
	t.Fatalf("optima.csv has no row %q", name)
	return nil, Reference{}
}

// Load reads the reference's instance.
func (ref Reference) Load(t testing.TB) *network.Instance {
	t.Helper()
	return load(t, format.Options{Gravity: ref.Gravity}, ref.Files...)
}

// Check fails the test unless the result verifies, certifies the gap, and has
// the reference optimum between its bound and its congestion.
func (ref Reference) Check(t testing.TB, in *network.Instance, r *network.Result, gap float64) {
	t.Helper()
	if err := network.Verify(in, r); err != nil {
		t.Errorf("%s on %s: %v", r.Algorithm, ref.Name, err)
	}
	if r.Status != network.Converged || r.Gap > gap {
		t.Errorf("%s on %s: %s at a gap of %g after %d rounds, want at most %g", r.Algorithm, ref.Name, r.Status, r.Gap, r.Rounds, gap)
	}
	if r.LowerBound > ref.High*(1+1e-6) || r.Congestion < ref.Low*(1-1e-6) {
		t.Errorf("%s on %s: [%v, %v] misses the optimum in [%v, %v]", r.Algorithm, ref.Name, r.LowerBound, r.Congestion, ref.Low, ref.High)
	}
}
