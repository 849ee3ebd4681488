package descent

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A checkpoint is its version, then for each agent its ID, the amount routed,
// the number of its loads and the loads, in little-endian words of fixed size.
const (
	checkpointVersion = 1
	agentBytes        = 4 + 8 + 4
	loadBytes         = 4 + 8
)

func (s *shard) Checkpoint() []byte {
	b, le := []byte{checkpointVersion}, binary.LittleEndian
	for _, a := range s.agents {
		b = le.AppendUint64(le.AppendUint32(b, uint32(a.ID)), math.Float64bits(a.routed))
		b = le.AppendUint32(b, uint32(len(a.flow)))
		for _, l := range a.flow {
			b = le.AppendUint64(le.AppendUint32(b, uint32(l.link)), math.Float64bits(l.flow))
		}
	}
	return b
}

var errDamaged = errors.New("the agents' checkpoint is damaged, or is for other commodities")

func (s *shard) Restore(b []byte) (err error) {
	if len(b) == 0 {
		return errDamaged
	}
	if b[0] != checkpointVersion {
		return fmt.Errorf("the agents' checkpoint has version %d, and this mcfboard reads version %d", b[0], checkpointVersion)
	}
	b = b[1:]
	for i := range s.agents {
		if b, err = s.restore(&s.agents[i], b); err != nil {
			return err
		}
	}
	if len(b) > 0 {
		return errDamaged
	}
	return nil
}

func (s *shard) restore(a *agent, b []byte) (rest []byte, err error) {
	le := binary.LittleEndian
	if len(b) < agentBytes || le.Uint32(b) != uint32(a.ID) {
		return nil, errDamaged
	}
	a.routed, a.flow = math.Float64frombits(le.Uint64(b[4:])), a.flow[:0]
	count := le.Uint32(b[12:])
	if b = b[agentBytes:]; !isQuantity(a.routed) || uint64(count) > uint64(len(b)/loadBytes) {
		return nil, errDamaged
	}
	for range count {
		link, flow := le.Uint32(b), math.Float64frombits(le.Uint64(b[4:]))
		if link >= uint32(s.m.g.Links) || !isQuantity(flow) {
			return nil, errDamaged
		}
		a.flow, b = append(a.flow, load{int32(link), flow}), b[loadBytes:]
	}
	// A method that routes all at once holds no other amount.
	if routed := a.routed; routed > 0 {
		if s.m.open(a); a.routed != routed {
			return nil, errDamaged
		}
	}
	s.w.handIn(a)
	if begun := a.routed > 0 || len(a.flow) > 0; begun && !s.w.delivers(a) {
		return nil, errDamaged
	}
	return b, nil
}

// drift bounds the share of a demand that rounding may have left on the way.
const drift = 1e-3

// delivers reports whether the agent's flow is its demand on paths that it may
// use, and nothing else. It uses up w.flow.
func (w *workspace) delivers(a *agent) bool {
	scatter(w.flow, a.handed)
	missing := a.Amount
	w.decomposer.Each(a.From, a.To, math.Inf(1), w.flow, func(_ []int32, flow float64) { missing -= flow })
	astray := math.Abs(missing)
	for _, l := range a.handed {
		astray += w.flow[l.link]
	}
	return astray <= drift*a.Amount
}
