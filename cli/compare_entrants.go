package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcfboard/mcfboard/algorithms"
	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/internal/solve/registry"
	"github.com/mcfboard/mcfboard/network"
)

// A compareEntrant is an algorithm in one variant and one place.
type compareEntrant struct {
	opts      option.Options
	billboard bool
	cluster   bool
}

// variants returns the words that follow the algorithm's name in its label.
func (e compareEntrant) variants() []string {
	var words []string
	for _, variant := range []struct {
		is   bool
		word string
	}{
		{e.opts.Constants == option.Paper, "paper"}, {e.opts.Randomized, "randomized"}, {e.opts.MinCostFlow, "min-cost-flow"},
		{e.opts.IncreaseLimit == option.OriginalLimit, "original-limit"}, {e.cluster, "cluster"},
	} {
		if variant.is {
			words = append(words, variant.word)
		}
	}
	return words
}

func (e compareEntrant) label() string {
	return strings.Join(append([]string{e.opts.Algorithm}, e.variants()...), ":")
}

// vary applies a variant's word, and reports whether the algorithm has it.
func (e *compareEntrant) vary(word string, features registry.Feature) (bool, error) {
	varied, needs := *e, registry.Feature(0)
	switch word {
	case "tuned":
		varied.opts.Constants = option.Tuned
	case "paper":
		varied.opts.Constants, needs = option.Paper, registry.PaperConstants
	case "randomized":
		varied.opts.Randomized, needs = true, registry.Randomized
	case "min-cost-flow":
		varied.opts.MinCostFlow, needs = true, registry.MinCostFlow
	case "original-limit":
		varied.opts.IncreaseLimit, needs = option.OriginalLimit, registry.IncreaseLimit
	case "cluster":
		varied.cluster = true
	default:
		return false, network.Invalidf("there is no variant %q; choose from paper, tuned, randomized, min-cost-flow, original-limit, cluster", word)
	}
	if features&needs != needs || varied.cluster && !e.billboard {
		return false, nil
	}
	*e = varied
	return true, nil
}

// compareEntrants expands the entries of --algorithms. A variant in opts applies
// to the algorithms that have it, and one after a group picks those that do.
func compareEntrants(entries []string, opts option.Options) ([]compareEntrant, error) {
	common := compareEntrant{opts: opts}.variants()
	opts.Constants, opts.Randomized, opts.MinCostFlow, opts.IncreaseLimit = option.Tuned, false, false, ""
	var entrants []compareEntrant
	for _, entry := range entries {
		found, err := compareExpand(strings.TrimSpace(entry), opts, common)
		if err != nil {
			return nil, network.Invalidf("--algorithms: %w", err)
		}
		for _, e := range found {
			if !slices.ContainsFunc(entrants, func(other compareEntrant) bool { return other.label() == e.label() }) {
				entrants = append(entrants, e)
			}
		}
	}
	if len(entrants) == 0 {
		return nil, network.Invalidf("--algorithms names none")
	}
	for _, word := range common {
		if !slices.ContainsFunc(entrants, func(e compareEntrant) bool { return slices.Contains(e.variants(), word) }) {
			return nil, network.Invalidf("none of these algorithms has the variant %s", word)
		}
	}
	return entrants, nil
}

func compareExpand(text string, opts option.Options, common []string) ([]compareEntrant, error) {
	words := strings.Split(text, ":")
	members, err := compareGroup(words[0])
	if err != nil {
		return nil, err
	}
	var entrants []compareEntrant
	for _, info := range members {
		entry, err := registry.Find(info.Name)
		if err != nil {
			return nil, err
		}
		opts.Algorithm = info.Name
		entrant, hasAll := compareEntrant{opts: opts, billboard: info.Billboard}, true
		for i, word := range slices.Concat(common, words[1:]) {
			has, err := entrant.vary(word, entry.Features)
			if err != nil {
				return nil, err
			}
			hasAll = hasAll && (has || i < len(common))
		}
		if hasAll {
			entrants = append(entrants, entrant)
		}
	}
	if len(entrants) == 0 {
		return nil, network.Invalidf("%s has no variant %s", words[0], strings.Join(words[1:], ":"))
	}
	return entrants, nil
}

// compareGroup returns the algorithm with this name, or else the group's.
func compareGroup(name string) ([]algorithms.Info, error) {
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
