package generate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mcfboard/mcfboard/network"
)

// Bare returns the instance without demands.
func (t *Topology) Bare() *network.Instance { return t.instance(t.Name, nil) }

// Uniform returns the instance in which every terminal sends 1 to every other.
func (t *Topology) Uniform() (*network.Instance, error) {
	return t.allPairs("uniform", func(_, _ int) float64 { return 1 })
}

// Gravity returns the instance in which every terminal sends to every other the
// product of their masses. Masses are drawn from an exponential distribution
// with mean 1, and rounded up to a multiple of 1/1024.
func (t *Topology) Gravity(seed uint64) (*network.Instance, error) {
	random := rand.New(rand.NewPCG(seed, streamGravity))
	mass := make([]float64, len(t.Terminals))
	for i := range mass {
		mass[i] = math.Ceil(1024*random.ExpFloat64()) / 1024
	}
	return t.allPairs("gravity", func(i, j int) float64 { return mass[i] * mass[j] })
}

func (t *Topology) allPairs(model string, amount func(i, j int) float64) (*network.Instance, error) {
	n := len(t.Terminals)
	if err := t.checkDemands(n - 1); err != nil {
		return nil, err
	}
	demands := make([]network.Demand, 0, n*(n-1))
	for i, from := range t.Terminals {
		for j, to := range t.Terminals {
			if i != j {
				demands = append(demands, network.Demand{From: from, To: to, Amount: amount(i, j)})
			}
		}
	}
	return t.instance(t.Name+"-"+model, demands), nil
}

// Permutations returns the sum of count random permutations without a fixed
// point, in each of which every terminal sends 1 and receives 1. A pair that is
// drawn several times is one larger demand.
func (t *Topology) Permutations(count int, seed uint64) (*network.Instance, error) {
	if count < 1 {
		return nil, network.Invalidf("there must be at least 1 permutation, not %d", count)
	}
	if err := t.checkDemands(count); err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(seed, streamPermutation))
	var drawn []network.Demand
	for range count {
		for i, j := range derangement(len(t.Terminals), random) {
			drawn = append(drawn, network.Demand{From: t.Terminals[i], To: t.Terminals[j], Amount: 1})
		}
	}
	slices.SortFunc(drawn, func(a, b network.Demand) int { return cmp.Or(a.From-b.From, a.To-b.To) })
	demands := drawn[:1]
	for _, d := range drawn[1:] {
		if last := &demands[len(demands)-1]; last.From == d.From && last.To == d.To {
			last.Amount++
		} else {
			demands = append(demands, d)
		}
	}
	return t.instance(t.Name+"-permutation", demands), nil
}

func (t *Topology) checkDemands(perTerminal int) error {
	if len(t.Terminals) < 2 {
		return network.Invalidf("%s has fewer than two terminals", t.Name)
	}
	return checkSize(t.Name, "demands", float64(len(t.Terminals))*float64(perTerminal))
}

// derangement draws until no item stays in place, about e times.
func derangement(n int, random *rand.Rand) []int {
draw:
	for {
		order := random.Perm(n)
		for i, j := range order {
			if i == j {
				continue draw
			}
		}
		return order
	}
}
