package shift

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A checkpoint is its version, then for each group its twigs and its shares.
const checkpointVersion = 1

// The flags in a share's first byte, above its lane.
const (
	flagMore = 1 << (7 - iota)
	flagFine
	// flagWhole stands for a flow equal to the part's amount and no move.
	flagWhole
	laneMask = flagWhole - 1
)

func (s *shard) Checkpoint() []byte {
	b := []byte{checkpointVersion}
	for _, g := range s.groups {
		b = binary.AppendUvarint(b, uint64(len(g.paths.twigs)-1))
		for i, tw := range g.paths.twigs[1:] {
			b = binary.AppendUvarint(b, uint64(int32(i)-tw.parent))
			b = binary.AppendUvarint(b, uint64(tw.link))
		}
		shares := g.shares
		for i := range g.own {
			for p, parts := s.m.divide(&g.own[i]); parts > 0; shares = shares[1:] {
				if b = shares[0].appendTo(b, p.amount); !shares[0].more {
					parts--
				}
			}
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
	if s.flow == amount && s.move == 0 {
		return binary.AppendUvarint(append(b, flags|flagWhole), uint64(s.path))
	}
	b = binary.AppendUvarint(append(b, flags), uint64(s.path))
	b = binary.LittleEndian.AppendUint64(b, math.Float64bits(s.flow))
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(s.move))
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
	for i := range g.own {
		for p, parts := s.m.divide(&g.own[i]); parts > 0 && !r.failed; parts-- {
			g.shares = r.part(g.shares, p, ends)
		}
	}
}

// drift bounds the fraction by which rounding may have changed a part's total flow.
const drift = 1e-6

// part appends the shares of p, which must carry its amount to its target.
func (r *reader) part(shares []share, p part, ends []int32) []share {
	var total float64
	for more := true; more && !r.failed; {
		flags := r.bytes(1)[0]
		held := share{path: r.below(len(ends)), lane: flags & laneMask, more: flags&flagMore != 0, fine: flags&flagFine != 0, flow: p.amount}
		if flags&flagWhole == 0 {
			held.flow, held.move = r.float(), r.float()
		}
		if int(held.lane) >= lanes || held.path != 0 && ends[held.path] != p.to || !(held.move >= 0 && held.move <= held.flow) {
			r.failed = true
		}
		shares, total, more = append(shares, held), total+held.flow, held.more
	}
	r.failed = r.failed || math.Abs(total-p.amount) > drift*p.amount
	return shares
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
