package verify_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/verify"
	"github.com/mcfboard/mcfboard/network"
)

// commonWitnesses and commonOptional hold for every sample. A price on a link
// that no cheapest path needs can change without changing the bound.
var (
	commonWitnesses = []string{"links.price"}
	commonOptional  = []string{"cost"}
)

// TestEveryFieldIsChecked changes, drops and repeats each value in the file of
// each kind of result. Verify must reject the file, unless its own report names
// the field as unchecked, or the sample says why the result is still true.
func TestEveryFieldIsChecked(t *testing.T) {
	untested := verify.Kinds()
	for _, s := range samples() {
		in, r := s.result(t)
		untested = slices.DeleteFunc(untested, func(kind string) bool { return kind == r.Kind })
		t.Run(s.name, func(t *testing.T) { changeEveryField(t, s, in, r) })
	}
	if len(untested) > 0 {
		t.Errorf("the kinds %q have no sample", untested)
	}
}

func changeEveryField(t *testing.T, s sample, in *network.Instance, r *network.Result) {
	file := tree(t, r)
	report, err := check(t, in, file)
	if err != nil {
		t.Fatalf("the true result is rejected: %v", err)
	}
	witnesses := slices.Concat(commonWitnesses, s.witnesses)
	rejected, accepted := map[string]bool{}, map[string]bool{}
	eachEdit(file, "", func(path, edit string) {
		if covering(report.Unchecked, path) != "" {
			return
		}
		after, err := check(t, in, file)
		switch witness := covering(witnesses, path); {
		case err != nil:
			rejected[witness] = true
		case witness != "":
			accepted[witness] = true
		case covering(slices.Concat(commonOptional, s.optional), path) == "":
			t.Errorf("%s: %s, and the result passed", path, edit)
		case slices.Equal(after.Checked, report.Checked):
			t.Errorf("%s: %s, and the report stayed the same", path, edit)
		}
	})
	for witness := range accepted {
		if !rejected[witness] {
			t.Errorf("%s: no change of it is rejected", witness)
		}
	}
}

// covering returns the name in a list that is the path or leads to it, or "".
func covering(names []string, path string) string {
	for _, name := range names {
		if path == name || strings.HasPrefix(path, name+".") {
			return name
		}
	}
	return ""
}

func text(t *testing.T, r *network.Result) string {
	t.Helper()
	var b strings.Builder
	if err := r.Write(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func tree(t *testing.T, r *network.Result) (file map[string]any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text(t, r)), &file); err != nil {
		t.Fatal(err)
	}
	return file
}

func check(t *testing.T, in *network.Instance, file map[string]any) (*verify.Report, error) {
	t.Helper()
	data, err := json.Marshal(file)
	if err != nil {
		t.Fatal(err)
	}
	r, err := network.ReadResult(bytes.NewReader(data), "r.json")
	if err != nil {
		return nil, err
	}
	return verify.Result(t.Context(), in, r)
}

// eachEdit makes one edit at a time within an object or a list, calls visit, and
// takes the edit back.
func eachEdit(node any, path string, visit func(path, edit string)) {
	replace := func(path string, value any, set func(any)) {
		for _, other := range otherValues(value) {
			set(other)
			visit(path, fmt.Sprintf("%.60s became %.60s", fmt.Sprint(value), fmt.Sprint(other)))
		}
		set(value)
		eachEdit(value, path, visit)
	}
	switch node := node.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(node)) {
			value, at := node[key], strings.TrimPrefix(path+"."+key, ".")
			if !isZero(value) {
				delete(node, key)
				visit(at, "it was dropped")
			}
			replace(at, value, func(other any) { node[key] = other })
		}
	case []any:
		for i, value := range node {
			replace(path, value, func(other any) { node[i] = other })
		}
	}
}

// isZero reports whether a value says the same as its absence, but for rounding.
func isZero(value any) bool {
	switch value := value.(type) {
	case float64:
		return math.Abs(value) < network.Tolerance
	case []any:
		return len(value) == 0
	}
	return value == nil || value == false || value == ""
}

func otherValues(value any) []any {
	switch value := value.(type) {
	case bool:
		return []any{!value}
	case string:
		return []any{value + "x"}
	case float64:
		if value == math.Round(value) || math.Abs(value) < 1e-3 {
			return []any{value + 1, value - 1}
		}
		return []any{value * 1.05, value * 0.95}
	case []any:
		if len(value) > 0 {
			return []any{value[1:], value[:len(value)-1], append(slices.Clone(value), value[len(value)-1])}
		}
	}
	return nil
}
