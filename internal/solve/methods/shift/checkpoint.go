package shift

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A checkpoint is its version and the fade, then for each group its trie, its parts and its saved
// shares. A part is 1 more than its only path, or 0 and its shares. A run that has an
// older checkpoint begins its step again.
const checkpointVersion = 4

// The flags in a share's first byte, above its lane.
const (
	flagMore = 1 << (7 - iota)
	flagFine
	laneMask = flagFine - 1
)

func (s *shard) Checkpoint() []byte {
	// Writing each group twice spares a large shard the copies of a growing buffer.
	var scratch []byte
	size := 1 + 8
	for i := range s.groups {
		scratch = s.groups[i].appendTo(scratch[:0])
		size += len(scratch)
	}
	b := appendFloat(append(make([]byte, 0, size), checkpointVersion), s.fade)
	for i := range s.groups {
		b = s.groups[i].appendTo(b)
	}
	return b
}

func (g *group) appendTo(b []byte) []byte {
	b = binary.AppendUvarint(b, uint64(len(g.paths)-1))
	for i, node := range g.paths[1:] {
		b = binary.AppendUvarint(b, uint64(int32(i)-node.parent))
		b = binary.AppendUvarint(b, uint64(node.link))
	}
	shares := g.shares
	for _, path := range g.whole {
		if b = binary.AppendUvarint(b, uint64(path+1)); path == split {
			for _, s := range cut(&shares, len(front(shares))) {
				b = s.appendTo(b)
			}
		}
	}
	b = binary.AppendUvarint(b, uint64(len(g.saved)))
	var last int32
	for _, held := range g.saved {
		b = binary.AppendUvarint(b, uint64(held.part-last))
		b = binary.AppendUvarint(b, uint64(held.path))
		b, last = appendFloat(b, held.flow), held.part
	}
	return b
}

func (s share) appendTo(b []byte) []byte {
	flags := s.lane
	if s.more {
		flags |= flagMore
	}
	if s.fine {
		flags |= flagFine
	}
	b = binary.AppendUvarint(append(b, flags), uint64(s.path))
	return appendFloat(appendFloat(appendFloat(append(b, s.to), s.flow), s.move), s.momentum)
}

func appendFloat(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x))
}

var errDamaged = errors.New("the checkpoint of shift is damaged, or is for other commodities")

func (s *shard) Restore(checkpoint []byte) error {
	r := reader{rest: checkpoint}
	if version := r.bytes(1)[0]; !r.failed && version != checkpointVersion {
		return fmt.Errorf("the checkpoint of shift has version %d, and this mcfboard reads version %d", version, checkpointVersion)
	}
	s.flow, s.best, s.fade = nil, nil, r.float()
	r.failed = r.failed || !(s.fade >= leastFade && s.fade <= 1)
	for i := range s.groups {
		s.restoreGroup(&r, &s.groups[i])
	}
	if r.failed || len(r.rest) > 0 {
		return errDamaged
	}
	return nil
}

func (s *shard) restoreGroup(r *reader, g *group) {
	count := r.below(len(r.rest) + 1)
	r.paths.begin(make(trie, 1, count+1))
	r.ends = append(r.ends[:0], g.own[0].From)
	for i := range count {
		parent, link := i-r.below(int(i)+1), r.below(s.m.g.Links)
		if r.failed || s.m.g.From[link] != r.ends[parent] || r.paths.extend(parent, link) != i+1 {
			r.failed = true
			return
		}
		r.ends = append(r.ends, s.m.g.To[link])
	}
	*g = group{own: g.own, paths: r.paths.trie, whole: g.whole[:0]}
	r.parts, r.shares = r.parts[:0], r.shares[:0]
	for i := range g.own {
		for p, parts := s.m.divide(&g.own[i]); parts > 0 && !r.failed; parts-- {
			g.whole, r.parts = append(g.whole, r.part(p)), append(r.parts, p)
		}
	}
	g.shares, g.saved = stored(nil, r.shares), r.saved(s.fade)
}

// carries reports whether total is the part's amount, but for rounding.
func (p part) carries(total float64) bool { return math.Abs(total-p.amount) <= 1e-6*p.amount }

// part returns the only path of p, or split, and then adds its shares to r.shares.
// They must carry its amount to its target whatever the steps.
func (r *reader) part(p part) int32 {
	if path := r.below(len(r.ends)+1) - 1; path != split {
		r.failed = r.failed || path != 0 && r.ends[path] != p.to
		return path
	}
	first := len(r.shares)
	for more := true; more && !r.failed; {
		flags := r.bytes(1)[0]
		held := share{path: r.below(len(r.ends)), lane: flags & laneMask, more: flags&flagMore != 0, fine: flags&flagFine != 0}
		held.to, held.flow, held.move, held.momentum = r.bytes(1)[0], r.float(), r.float(), r.float()
		r.shares, more = append(r.shares, held), held.more
	}
	mine := r.shares[first:]
	var total, momentum float64
	for i, s := range mine {
		arrives := r.ends[s.path] == p.to
		affordable := s.move >= 0 && s.move <= s.flow && s.momentum >= s.move-s.flow && (i > 0 || s.move == 0)
		r.failed = r.failed || !arrives || !affordable || int(s.lane) >= moveLanes || int(s.to) >= len(mine)
		total += s.flow
		momentum += s.momentum
	}
	r.failed = r.failed || len(mine) < 2 || !p.carries(total) || !p.carries(total+momentum)
	return split
}

// saved reads the saved shares of some of the parts.
func (r *reader) saved(fade float64) []saved {
	if r.failed {
		return nil
	}
	list := make([]saved, r.below(len(r.rest)+1))
	var number int32
	for i := range list {
		number += r.below(len(r.parts) - int(number))
		list[i] = saved{part: number, path: r.below(len(r.ends)), flow: r.float()}
	}
	for rest := list; len(rest) > 0 && !r.failed; {
		p := r.parts[rest[0].part]
		var total float64
		for _, s := range savedBefore(&rest, rest[0].part+1) {
			r.failed = r.failed || r.ends[s.path] != p.to || !(s.flow > 0)
			total += s.flow
		}
		r.failed = r.failed || !p.carries(max(fade*total, p.amount))
	}
	return list
}

// A reader returns zeros once it has failed.
type reader struct {
	rest   []byte
	failed bool
	// These describe the group being read. ends is the node at which each path ends.
	paths  trieBuilder
	ends   []int32
	parts  []part
	shares []share
}

func (r *reader) bytes(n int) []byte {
	if r.failed = r.failed || len(r.rest) < n; r.failed {
		return make([]byte, n)
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) float() float64 { return math.Float64frombits(binary.LittleEndian.Uint64(r.bytes(8))) }

// below reads a number that must be less than limit.
func (r *reader) below(limit int) int32 {
	x, n := binary.Uvarint(r.rest)
	if r.failed = r.failed || n <= 0 || x >= uint64(limit); r.failed {
		return 0
	}
	r.rest = r.rest[n:]
	return int32(x)
}
