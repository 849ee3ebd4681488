package descent

import "github.com/mcfboard/mcfboard/internal/solve/rounds"

// Under asynchrony, which only the rerouting methods take, a notice goes on with
// the round and then with the parameters and total flows of earlier boards, newest first.
// The certificate and the count of agents at work still follow the newest board.

// viewSize is the length of a board's parameters and total flows.
func (m *method) viewSize() int { return parameterCount + m.g.Links }

// past returns what follows the probe in a notice under asynchrony.
func (m *method) past(notice []float64) (round int, views []float64) {
	rest := notice[m.viewSize()+m.g.Links:]
	return int(rest[0]), rest[1:]
}

// appendPast completes the notice that follows a board.
func (m *method) appendPast(notice []float64, before *rounds.Board) []float64 {
	notice = append(notice, float64(before.Round+1))
	if before.Round == 0 || m.late.Stale == 0 {
		return notice
	}
	_, views := m.past(before.Notice)
	notice = append(notice, before.Notice[:m.viewSize()]...)
	return append(notice, views[:min(len(views), (m.late.Stale-1)*m.viewSize())]...)
}

// actLate lets each agent that is awake act on the board that it draws.
func (s *shard) actLate(notice []float64) {
	m := s.m
	round, views := m.past(notice)
	readers := make([][]*agent, 1+len(views)/m.viewSize())
	for i := range s.agents {
		if age, awake := m.late.Draw(round, s.agents[i].ID); awake {
			age = min(age, len(readers)-1)
			readers[age] = append(readers[age], &s.agents[i])
		}
	}
	for age, agents := range readers {
		if len(agents) == 0 {
			continue
		}
		view := notice
		if age > 0 {
			view = views[(age-1)*m.viewSize():]
		}
		t := parametersOf(view)
		s.look(t, view[parameterCount:m.viewSize()])
		for i, a := range agents {
			if i == 0 || a.From != agents[i-1].From {
				s.w.fromSource.Grow(a.From, s.w.length)
			}
			m.act(s.w, a, t)
		}
	}
}
