package verify

import (
	"context"
	"reflect"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms/ecmp"
	"github.com/mcfboard/mcfboard/algorithms/failures"
	"github.com/mcfboard/mcfboard/algorithms/furcate"
	"github.com/mcfboard/mcfboard/algorithms/migrate"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/algorithms/segments"
	"github.com/mcfboard/mcfboard/algorithms/unsplit"
	"github.com/mcfboard/mcfboard/algorithms/upgrade"
	"github.com/mcfboard/mcfboard/network"
)

// A kind says how to check the results that have one Result.Kind.
type kind struct {
	// check returns a sentence for each claim that it has found true.
	check func(context.Context, *network.Instance, *network.Result) ([]string, error)
	// checkSeries takes its place for a kind that may span several matrices.
	checkSeries func(context.Context, []*network.Instance, *network.Result) ([]string, error)
	// fields are the top-level keys that the kind adds to a result.
	fields []string
	// unchecked are those of its fields that check takes on trust, as in Report.
	unchecked []string
	// statuses are those that it may have besides the common ones.
	statuses []network.Status
}

// kinds is the table of all kinds of result. Each needs a sample in
// samples_test.go, whose every field the tests then change.
func kinds() map[string]kind {
	table := map[string]kind{
		"":                 congestionKind(),
		ecmp.Kind:          ecmpKind(),
		failures.Kind:      failuresKind(),
		migrate.Kind:       migrationKind(),
		furcate.Kind:       furcateKind(),
		upgrade.Kind:       upgradeKind(),
		segments.Kind:      segmentsKind(),
		segments.SplitKind: splitKind(),
		unsplit.Kind:       unsplitKind(),
	}
	for _, info := range option.Objectives() {
		table[string(info.Name)] = objectiveKind()
	}
	return table
}

// keysOf returns the JSON keys of a struct's fields.
func keysOf(v any) (keys []string) {
	for _, field := range reflect.VisibleFields(reflect.TypeOf(v)) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
			keys = append(keys, key)
		}
	}
	return keys
}
