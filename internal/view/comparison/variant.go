package comparison

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// A Variant is an algorithm with its options, in one place.
type Variant struct {
	Options option.Options
	// Billboard says that it can run on a cluster, and Cluster that it does.
	Billboard, Cluster bool
}

// words returns those that follow the algorithm's name in its label.
func (v Variant) words() []string {
	var words []string
	for _, variant := range []struct {
		is   bool
		word string
	}{
		{v.Options.Constants == option.Paper, "paper"}, {v.Options.Randomized, "randomized"}, {v.Options.MinCostFlow, "min-cost-flow"},
		{v.Options.IncreaseLimit == option.OriginalLimit, "original-limit"},
		{v.Options.Stale > 0, fmt.Sprint("stale=", v.Options.Stale)}, {v.Options.Sleep > 0, fmt.Sprint("sleep=", v.Options.Sleep)},
		{v.Cluster, "cluster"},
	} {
		if variant.is {
			words = append(words, variant.word)
		}
	}
	return words
}

// Label is the entry of --algorithms that names just this variant.
func (v Variant) Label() string {
	return strings.Join(append([]string{v.Options.Algorithm}, v.words()...), ":")
}

// vary applies a variant's word, and reports whether the algorithm has it.
func (v *Variant) vary(word string, features registry.Feature) (bool, error) {
	varied, needs := *v, registry.Feature(0)
	var err error
	name, value, _ := strings.Cut(word, "=")
	switch {
	case word == "tuned":
		varied.Options.Constants = option.Tuned
	case word == "paper":
		varied.Options.Constants, needs = option.Paper, registry.PaperConstants
	case word == "randomized":
		varied.Options.Randomized, needs = true, registry.Randomized
	case word == "min-cost-flow":
		varied.Options.MinCostFlow, needs = true, registry.MinCostFlow
	case word == "original-limit":
		varied.Options.IncreaseLimit, needs = option.OriginalLimit, registry.IncreaseLimit
	case name == "stale":
		varied.Options.Stale, err = strconv.Atoi(value)
		needs = registry.Asynchronous
	case name == "sleep":
		varied.Options.Sleep, err = strconv.ParseFloat(value, 64)
		needs = registry.Asynchronous
	case word == "cluster":
		varied.Cluster = true
	default:
		return false, network.Invalidf("there is no variant %q; choose from paper, tuned, randomized, min-cost-flow, original-limit, stale=N, sleep=P, cluster", word)
	}
	if err != nil {
		return false, network.Invalidf("the variant %q lacks its number, as in stale=2 or sleep=0.5", word)
	}
	if _, err := varied.Options.Complete(); err != nil {
		return false, err
	}
	if features&needs != needs || varied.Cluster && !v.Billboard {
		return false, nil
	}
	*v = varied
	return true, nil
}

// Expand reads the entries of --algorithms. A variant in opts applies
// to the algorithms that have it, and one after a group picks those that do.
func Expand(entries []string, opts option.Options) ([]Variant, error) {
	common := Variant{Options: opts}.words()
	opts.Constants, opts.Randomized, opts.MinCostFlow, opts.IncreaseLimit = option.Tuned, false, false, ""
	opts.Stale, opts.Sleep = 0, 0
	var variants []Variant
	for _, entry := range entries {
		found, err := expand(strings.TrimSpace(entry), opts, common)
		if err != nil {
			return nil, network.Invalidf("--algorithms: %w", err)
		}
		for _, v := range found {
			if !slices.ContainsFunc(variants, func(other Variant) bool { return other.Label() == v.Label() }) {
				variants = append(variants, v)
			}
		}
	}
	if len(variants) == 0 {
		return nil, network.Invalidf("--algorithms names none")
	}
	for _, word := range common {
		if !slices.ContainsFunc(variants, func(v Variant) bool { return slices.Contains(v.words(), word) }) {
			return nil, network.Invalidf("none of these algorithms has the variant %s", word)
		}
	}
	return variants, nil
}

func expand(text string, opts option.Options, common []string) ([]Variant, error) {
	words := strings.Split(text, ":")
	members, err := group(words[0])
	if err != nil {
		return nil, err
	}
	var variants []Variant
	for _, info := range members {
		entry, err := registry.Find(info.Name)
		if err != nil {
			return nil, err
		}
		opts.Algorithm = info.Name
		variant, hasAll := Variant{Options: opts, Billboard: info.Billboard}, true
		for i, word := range slices.Concat(common, words[1:]) {
			has, err := variant.vary(word, entry.Features)
			if err != nil {
				return nil, err
			}
			hasAll = hasAll && (has || i < len(common))
		}
		if hasAll {
			variants = append(variants, variant)
		}
	}
	if len(variants) == 0 {
		return nil, network.Invalidf("%s has no variant %s", words[0], strings.Join(words[1:], ":"))
	}
	return variants, nil
}

// group returns the algorithm with this name, or else the group's.
func group(name string) ([]algorithms.Info, error) {
	var members []algorithms.Info
	groups := []string{"all", "billboard", "sequential"}
	for _, info := range algorithms.List() {
		groups = append(groups, info.Family)
		if info.Name == name {
			return []algorithms.Info{info}, nil
		}
		if name == "all" || name == info.Family || name == "billboard" && info.Billboard || name == "sequential" && !info.Billboard {
			members = append(members, info)
		}
	}
	if len(members) == 0 {
		_, err := registry.Find(name)
		return nil, fmt.Errorf("%w; or a group: %s", err, strings.Join(slices.Compact(groups), ", "))
	}
	return members, nil
}
