package outside

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/mcfboard/mcfboard/algorithms/method"
	"github.com/mcfboard/mcfboard/internal/solve/solver"
	"github.com/mcfboard/mcfboard/network"
)

// tolerance is by how much of itself a demand may be missed. It is below that of
// network.Verify, so every board stands for a result that verifies.
const tolerance = network.Tolerance / 2

// check says what is wrong with a move, if anything is.
func (s *shard) check(c solver.Commodity, move method.Move) error {
	var carried float64
	for i, path := range move.Paths {
		if err := s.checkPath(c, path); err != nil {
			return fmt.Errorf("path %d: %w", i, err)
		}
		carried += path.Flow
	}
	switch {
	case !(math.Abs(carried-c.Amount) <= tolerance*c.Amount):
		return fmt.Errorf("its paths carry %v of an amount of %v", carried, c.Amount)
	case len(move.Lengths) != 0 && len(move.Lengths) != s.g.Links:
		return fmt.Errorf("it gives %d lengths for %d links", len(move.Lengths), s.g.Links)
	case len(move.Sums) != 0 && len(move.Sums) != s.sums:
		return fmt.Errorf("it posts %d sums, and its board takes %d", len(move.Sums), s.sums)
	}
	return cmp.Or(
		checkNumbers("lengths", move.Lengths, 0, math.MaxFloat64),
		checkNumbers("memory", move.Memory, -math.MaxFloat64, math.MaxFloat64),
		checkNumbers("sums", move.Sums, -wideLimit, wideLimit),
	)
}

func (s *shard) checkPath(c solver.Commodity, path network.Path) error {
	if !(path.Flow >= 0 && path.Flow <= math.MaxFloat64) {
		return fmt.Errorf("its flow %v is negative or not finite", path.Flow)
	}
	s.pathsChecked++
	at := c.From
	s.visited[at] = s.pathsChecked
	for _, e := range path.Links {
		switch {
		case e < 0 || int(e) >= s.g.Links:
			return fmt.Errorf("there is no link %d", e)
		case s.g.From[e] != at:
			return fmt.Errorf("link %d does not continue from %s", e, s.nodeName(at))
		case s.g.Capacity[e] == 0:
			return fmt.Errorf("link %d has no capacity", e)
		case at != c.From && s.g.NoTransit[at]:
			return fmt.Errorf("it crosses %s, which allows no transit", s.nodeName(at))
		case s.visited[s.g.To[e]] == s.pathsChecked:
			return fmt.Errorf("it visits %s twice", s.nodeName(s.g.To[e]))
		}
		at = s.g.To[e]
		s.visited[at] = s.pathsChecked
	}
	if at != c.To {
		return fmt.Errorf("it ends at %s", s.nodeName(at))
	}
	return nil
}

func checkNumbers(what string, numbers []float64, least, most float64) error {
	for i, x := range numbers {
		if !(x >= least && x <= most) {
			return fmt.Errorf("%s[%d] is %v", what, i, x)
		}
	}
	return nil
}

func (a *adapter) nodeName(v int32) string { return strconv.Quote(a.setup.Network.Nodes[v].ID) }
