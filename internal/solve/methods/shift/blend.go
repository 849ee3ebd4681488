package shift

// keep makes the latest flow the one that agents would hand in.
func (t *update) keep() {
	t.Flow, t.Congestion, t.notice.head[atBlend] = t.flow, *t.congestion, 1
}

// keepLeastCongested keeps the latest flow or a blend of it with the best, if either
// beats the best. A blend has more paths, so it must be well nearer the bound than
// the latest flow is.
func (t *update) keepLeastCongested(bound float64) {
	if t.Round == 1 || *t.congestion < t.Congestion {
		t.keep()
	}
	if t.Round >= firstBlend {
		t.notice.head[atPostBest] = 1
	}
	if t.old.head[atPostBest] == 0 {
		return
	}
	worthwhile := *t.congestion - blendGain*max(*t.congestion-bound, 0)
	best, flow := make([]float64, t.g.Links), make([]float64, t.g.Links)
	for e := range best {
		best[e] = max(t.scale.Float(t.post.flow[e])+t.scale.Float(t.post.best[e])*t.old.head[atNextFade]/leastFade, 0)
	}
	for blend := blendRatio; blend > leastBlend; blend *= blendRatio {
		for e, latest := range t.flow {
			flow[e] = best[e] + blend*(latest-best[e])
		}
		if congestion := t.g.Congestion(flow); congestion < min(t.Congestion, worthwhile) {
			t.Flow, t.Congestion, t.notice.head[atBlend] = flow, congestion, blend
			flow = make([]float64, t.g.Links)
		}
	}
}

// publishFade tells agents what the blend makes of their saved shares.
func (t *update) publishFade() {
	head, blend := t.notice.head, t.notice.head[atBlend]
	head[atFade] = t.old.head[atNextFade]
	head[atNextFade] = head[atFade] * (1 - blend)
	switch {
	case t.old.head[atPrune] == pruneOffered && blend > 0:
		head[atPrune] = pruneAccepted
	case head[atPostBest] != 0 && t.Round%pruneInterval == 0:
		head[atPrune] = pruneOffered
	}
	if head[atNextFade] < leastFade || head[atPrune] == pruneAccepted {
		head[atNextFade] = 1
	}
}
