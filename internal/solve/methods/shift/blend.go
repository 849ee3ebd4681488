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
	flow := make([]float64, t.g.Links)
	for blend := blendRatio; blend > leastBlend; blend *= blendRatio {
		for e, latest := range t.flow {
			best := max(t.scale.Float(t.post.flow[e]+t.post.best[e]), 0)
			flow[e] = best + blend*(latest-best)
		}
		if congestion := t.g.Congestion(flow); congestion < min(t.Congestion, worthwhile) {
			t.Flow, t.Congestion, t.notice.head[atBlend] = flow, congestion, blend
			flow = make([]float64, t.g.Links)
		}
	}
}
