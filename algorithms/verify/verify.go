// Package verify rechecks a result of any kind from the instance alone, and says
// what it has checked.
package verify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/jsonkeys"
	"github.com/mcfboard/mcfboard/network"
)

// ErrUnknownKind marks, for [errors.Is], a result that this release cannot check.
var ErrUnknownKind = errors.New("unknown kind of result")

// A Report gives the scope of a check that a result has passed.
type Report struct {
	// Checked has a sentence for each claim that holds, with its counts.
	Checked []string `json:"checked"`
	// Unchecked names the result's fields that are taken on trust, by their JSON
	// keys. A dot leads into an object, or into the items of a list.
	Unchecked []string `json:"unchecked"`
}

// Result rechecks every claim of a result but those in the report's Unchecked.
// It returns the first that is false as an error.
//
// The status is checked as far as the result bears on it. It does not record the
// gap that was asked for, so read Gap rather than trust [network.Converged].
// Only a sweep of failures takes long enough to heed ctx.
func Result(ctx context.Context, in *network.Instance, r *network.Result) (*Report, error) {
	return Series(ctx, []*network.Instance{in}, r)
}

// Matrices returns the number of the first matrix of a series that a result is
// for, and how many they are. The count is 0 for a result of one matrix.
func Matrices(r *network.Result) (first, count int) {
	if json.Unmarshal(r.Extra["first_matrix"], &first) != nil || json.Unmarshal(r.Extra["matrices"], &count) != nil {
		return 0, 0
	}
	return first, count
}

// Series is [Result] for the matrices that [Matrices] names.
func Series(ctx context.Context, series []*network.Instance, r *network.Result) (*Report, error) {
	k, known := kinds()[r.Kind]
	if !known {
		return nil, network.Invalidf("%w %q", ErrUnknownKind, r.Kind)
	}
	if err := k.admits(r); err != nil {
		return nil, err
	}
	checked, err := k.run(ctx, series, r)
	if err == nil {
		err = network.VerifyCost(series[0], r)
	}
	if err != nil {
		return nil, err
	}
	return &Report{Checked: checked, Unchecked: unchecked(series[0], r, k)}, nil
}

// admits checks a result's keys and status.
func (k kind) admits(r *network.Result) error {
	if err := verifyKeys(r, k); err != nil {
		return err
	}
	if !slices.Contains(commonStatuses, r.Status) && !slices.Contains(k.statuses, r.Status) {
		return fmt.Errorf("%s cannot have the status %q", describeKind(r.Kind), r.Status)
	}
	return nil
}

func (k kind) run(ctx context.Context, series []*network.Instance, r *network.Result) ([]string, error) {
	switch {
	case k.checkSeries != nil:
		return k.checkSeries(ctx, series, r)
	case len(series) != 1:
		return nil, fmt.Errorf("%s is for one matrix, not %d", describeKind(r.Kind), len(series))
	}
	return k.check(ctx, series[0], r)
}

// Kinds returns every Result.Kind that [Result] checks, in order. The first is
// "", that of a least-congestion flow.
func Kinds() []string { return slices.Sorted(maps.Keys(kinds())) }

func describeKind(name string) string {
	if name == "" {
		return "a least-congestion result"
	}
	return fmt.Sprintf("a result of kind %q", name)
}

// commonStatuses are the ways in which any solve may end.
var commonStatuses = []network.Status{
	network.Converged, network.TimedOut, network.RoundLimit, network.Interrupted, network.Exhausted, network.Stalled,
}

// commonFields are the top-level keys that a result of any kind may have.
var commonFields = append(keysOf(network.Result{}), "format", "version", "links", "demands")

// verifyKeys rejects what would let a false value pass unread: a key that is
// another's but for case, and a field that only another kind's check reads.
func verifyKeys(r *network.Result, k kind) error {
	var keys jsonkeys.Checker
	if err := json.NewEncoder(&keys).Encode(r.Extra); err != nil {
		return err
	}
	if _, err := keys.Err(); err != nil {
		return err
	}
	own := slices.Concat(commonFields, k.fields)
	for _, name := range slices.Sorted(maps.Keys(r.Extra)) {
		if slices.Contains(k.fields, name) {
			continue
		}
		if folded := jsonkeys.Fold(name); slices.Contains(own, folded) {
			return fmt.Errorf("the field %q could be taken for the result's %q", name, folded)
		}
		for _, other := range Kinds() {
			if slices.Contains(kinds()[other].fields, name) {
				return fmt.Errorf("the field %q is not one of %s, but of %s", name, describeKind(r.Kind), describeKind(other))
			}
		}
	}
	return nil
}

// unchecked lists the fields of r that no check reads: how it was computed, labels
// that the input lacks, those that its kind takes on trust, and any that a
// program has added.
func unchecked(in *network.Instance, r *network.Result, k kind) []string {
	names := []string{"algorithm", "rounds", "seconds"}
	if r.Work != (network.Work{}) {
		names = append(names, "work")
	}
	if len(r.History) > 0 {
		names = append(names, "history")
	}
	if r.Unit != "" {
		names = append(names, "display_unit")
	}
	if len(in.LinkAttrs.ID) == 0 && slices.ContainsFunc(r.Links, func(link network.LinkFlow) bool { return link.ID != "" }) {
		names = append(names, "links.id")
	}
	if len(in.DemandAttrs.ID) == 0 && len(r.DemandIDs) > 0 {
		names = append(names, "demand_ids")
	}
	for _, path := range k.unchecked {
		if top, _, _ := strings.Cut(path, "."); r.Extra[top] != nil || slices.Contains(commonFields, top) {
			names = append(names, path)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Extra)) {
		if !slices.Contains(k.fields, name) {
			names = append(names, name)
		}
	}
	return names
}
