package shift

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A checkpoint is its version, then for each group its trie, its shares and its
// saved shares. A run that has an older one begins its step again.
const checkpointVersion = 2

// The flags in a share's first byte, above its lane.
const (
	flagMore = 1 << (7 - iota)
	flagFine
	// flagWhole stands for a flow equal to the part's amount and no proposal.
	flagWhole
	laneMask = flagWhole - 1
)

func (s *shard) Checkpoint() []byte {
	b := []byte{checkpointVersion}
	for _, g := range s.groups {
		b = binary.AppendUvarint(b, uint64(len(g.paths.nodes)-1))
		for i, node := range g.paths.nodes[1:] {
			b = binary.AppendUvarint(b, uint64(int32(i)-node.parent))
			b = binary.AppendUvarint(b, uint64(node.link))
		}
		shares := g.shares
		for i := range g.own {
			for p, parts := s.m.divide(&g.own[i]); parts > 0; shares = shares[1:] {
				if b = shares[0].appendTo(b, p.amount); !shares[0].more {
					parts--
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
	}
	return b
}

func (s share) appendTo(b []byte, amount float64) []byte {
	flags := s.lane
	if s.more {
		flags |= flagMore
	}
	if s.fine {
		flags |= flagFine
	}
	if s.flow == amount && s.move == 0 && s.momentum == 0 && s.to == 0 {
		return binary.AppendUvarint(append(b, flags|flagWhole), uint64(s.path))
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
	g.paths, g.shares, g.compactAt = newTrie(int(count)), g.shares[:0], 0
	// ends is the node at which each path ends.
	ends := append(make([]int32, 0, count+1), g.own[0].From)
	for i := range count {
		parent, link := i-r.below(int(i)+1), r.below(s.m.g.Links)
		if r.failed || s.m.g.From[link] != ends[parent] || g.paths.extend(parent, link) != i+1 {
			r.failed = true
			return
		}
		ends = append(ends, s.m.g.To[link])
	}
	var all []part
	for i := range g.own {
		for p, parts := s.m.divide(&g.own[i]); parts > 0 && !r.failed; parts-- {
			g.shares, all = r.part(g.shares, p, ends), append(all, p)
		}
	}
	g.saved = r.saved(all, ends)
}

// carries reports whether total is the part's amount, but for rounding.
func (p part) carries(total float64) bool { return math.Abs(total-p.amount) <= 1e-6*p.amount }

// part appends the shares of p, which must carry its amount to its target whatever
// the steps.
func (r *reader) part(shares []share, p part, ends []int32) []share {
	first := len(shares)
	for more := true; more && !r.failed; {
		flags := r.bytes(1)[0]
		held := share{path: r.below(len(ends)), lane: flags & laneMask, more: flags&flagMore != 0, fine: flags&flagFine != 0, flow: p.amount}
		if flags&flagWhole == 0 {
			held.to, held.flow, held.move, held.momentum = r.bytes(1)[0], r.float(), r.float(), r.float()
		}
		shares, more = append(shares, held), held.more
	}
	var total, momentum float64
	for i, s := range shares[first:] {
		arrives := s.path == 0 || ends[s.path] == p.to
		affordable := s.move >= 0 && s.move <= s.flow && s.momentum >= s.move-s.flow && (i > 0 || s.move == 0)
		r.failed = r.failed || !arrives || !affordable || s.lane >= moveLanes || int(s.to) >= len(shares)-first
		total += s.flow
		momentum += s.momentum
	}
	r.failed = r.failed || !p.carries(total) || !p.carries(total+momentum)
	return shares
}

// saved reads the saved shares of some of these parts.
func (r *reader) saved(all []part, ends []int32) []saved {
	if r.failed {
		return nil
	}
	list := make([]saved, r.below(len(r.rest)+1))
	var number int32
	for i := range list {
		number += r.below(len(all) - int(number))
		list[i] = saved{part: number, path: r.below(len(ends)), flow: r.float()}
	}
	for rest := list; len(rest) > 0 && !r.failed; {
		p := all[rest[0].part]
		var mine []saved
		var total float64
		mine, rest, _ = savedFor(rest, rest[0].part)
		for _, s := range mine {
			r.failed = r.failed || ends[s.path] != p.to || !(s.flow > 0)
			total += s.flow
		}
		r.failed = r.failed || !p.carries(total)
	}
	return list
}

// A reader returns zeros once it has failed.
type reader struct {
	rest   []byte
	failed bool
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
