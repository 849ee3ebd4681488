package planner

import "slices"

// measure sets most to the highest load that the given blocks could bring
// about, on the links that they may use.
func (s *state) measure(blocks []int32) {
	s.copyLoads(s.most, blocks)
	for _, b := range blocks {
		add(s.most, s.routes[b].spare, s.blocks[b].amount)
	}
}

func (s *state) copyLoads(to []float64, blocks []int32) {
	for _, b := range blocks {
		for _, links := range s.routes[b].all() {
			s.work.spent += int64(len(links))
			for _, e := range links {
				to[e] = s.carried[e]
			}
		}
	}
}

func (r route) all() [2][]int32 { return [2][]int32{r.path, r.spare} }

// tight reports whether the blocks last measured could overload link e.
func (s *state) tight(e int32) bool { return s.most[e] > s.limit[e] }

// tightLinks lists once each tight link that the blocks may use.
func (s *state) tightLinks(blocks []int32) (tight []int32) {
	for _, b := range blocks {
		for _, links := range s.routes[b].all() {
			for _, e := range links {
				if s.tight(e) && !s.linkFlag[e] {
					s.linkFlag[e], tight = true, append(tight, e)
				}
			}
		}
	}
	setFlags(s.linkFlag, tight, false)
	return tight
}

// reduce settles the blocks whose turn is no choice. One whose new path cannot be
// overloaded is switched now. One whose present path cannot be overloaded is in
// nobody's way, and is put off: the caller finishes those last, in reverse.
// Either makes more links safe. What is left, the core, has a safe order if and
// only if all the blocks have one.
func (s *state) reduce(blocks []int32) (core, deferred []int32) {
	s.measure(blocks)
	setFlags(s.included, blocks, true)
	queue := slices.Clone(blocks)
	for i := 0; i < len(queue); i++ {
		b := queue[i]
		if !s.included[b] {
			continue
		}
		route := s.routes[b]
		switch {
		case s.finished(b):
			s.included[b] = false
			continue
		case !slices.ContainsFunc(s.blocks[b].path[after], s.tight):
			s.finish(b)
		case !slices.ContainsFunc(route.path, s.tight):
			deferred = append(deferred, b)
		default:
			continue
		}
		s.included[b] = false
		for _, links := range route.all() {
			for _, e := range links {
				if s.tight(e) {
					if s.most[e] -= s.blocks[b].amount; !s.tight(e) {
						queue = append(queue, s.usersOf(e)...)
					}
				}
			}
		}
	}
	s.work.spent += int64(len(queue))
	for _, b := range blocks {
		if s.included[b] {
			core, s.included[b] = append(core, b), false
		}
	}
	return core, deferred
}

func (s *state) finishDeferred(deferred []int32) {
	for _, b := range slices.Backward(deferred) {
		s.finish(b)
	}
}

// split groups the core that reduce returned into parts that share no tight link,
// the smallest first.
func (s *state) split(core []int32) (parts [][]int32) {
	setFlags(s.included, core, true)
	var crossed []int32
	for _, root := range core {
		if !s.included[root] {
			continue
		}
		part := []int32{root}
		s.included[root] = false
		for i := 0; i < len(part); i++ {
			for _, links := range s.routes[part[i]].all() {
				for _, e := range links {
					if s.tight(e) && !s.linkFlag[e] {
						s.linkFlag[e], crossed = true, append(crossed, e)
						part = s.claimUsers(e, part)
					}
				}
			}
		}
		slices.Sort(part)
		parts = append(parts, part)
	}
	setFlags(s.linkFlag, crossed, false)
	slices.SortStableFunc(parts, func(a, b []int32) int { return len(a) - len(b) })
	return parts
}

func (s *state) claimUsers(e int32, part []int32) []int32 {
	s.work.spent += int64(len(s.usersOf(e)))
	for _, b := range s.usersOf(e) {
		if s.included[b] {
			part, s.included[b] = append(part, b), false
		}
	}
	return part
}

// deadlock returns blocks of which none can be the first to move, or none the
// last, even if every other block vanished as soon as it could move at all.
// It returns nil if it finds none.
func (s *state) deadlock(blocks []int32) []int32 {
	s.copyLoads(s.least, blocks)
	if stuck := s.release(blocks, s.canStart, func(b int32) []int32 { return s.routes[b].path }); stuck != nil {
		return stuck
	}
	// Now least holds none of the blocks. Start again from the other end.
	newPath := func(b int32) []int32 { return s.blocks[b].path[after] }
	for _, b := range blocks {
		add(s.least, newPath(b), s.blocks[b].amount)
	}
	return s.release(blocks, s.canEnd, newPath)
}

// release takes each block that can move off least, and returns the others.
func (s *state) release(blocks []int32, canMove func(*block) bool, path func(b int32) []int32) []int32 {
	stuck := slices.Clone(blocks)
	for len(stuck) > 0 && s.work.ctx.Err() == nil {
		count := len(stuck)
		stuck = slices.DeleteFunc(stuck, func(b int32) bool {
			moves := canMove(&s.blocks[b])
			if moves {
				add(s.least, path(b), -s.blocks[b].amount)
			}
			return moves
		})
		if len(stuck) == count {
			return stuck
		}
		// A chain of waiting blocks may run either way through the list.
		slices.Reverse(stuck)
	}
	return nil
}

// canStart reports whether some junction on the block's path has room to switch.
func (s *state) canStart(b *block) bool {
	for j := b.first; j != b.end; j = s.taken(j, s.done).to {
		if !s.done[j] && s.fits(s.least, s.junctions[j].hop[after].links, b.amount) {
			return true
		}
	}
	return false
}

// canEnd reports whether some junction has room to be the block's last.
func (s *state) canEnd(b *block) bool {
	for j := b.first; j < b.end; j++ {
		if !s.done[j] && s.fits(s.least, s.junctions[j].hop[before].links, b.amount) {
			return true
		}
	}
	return false
}
