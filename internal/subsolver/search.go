package subsolver

import "slices"

// An Answer is how Solve ended.
type Answer uint8

// The values of Answer.
const (
	// GaveUp says that the conflict limit or the meter's budget ran out.
	GaveUp Answer = iota
	Satisfiable
	Unsatisfiable
)

// Solve looks for a model in which the assumptions hold.
func (s *Solver) Solve(conflicts int, assumptions ...Lit) Answer {
	s.backtrack(0)
	for !s.refuted {
		conflict := s.propagate()
		switch level := len(s.starts); {
		case conflict != noClause && level == 0:
			s.refute(conflict)
		case conflict != noClause:
			s.learn(conflict)
			conflicts--
			if conflicts < 0 || s.meter.Exhausted() {
				return GaveUp
			}
		case level < len(assumptions):
			l := assumptions[level]
			if s.values[l] < 0 {
				return Unsatisfiable
			}
			s.starts = append(s.starts, len(s.trail))
			if s.values[l] == 0 {
				s.assign(l, noClause)
			}
		case len(s.trail) == len(s.vars):
			return Satisfiable
		default:
			s.decide()
		}
	}
	return Unsatisfiable
}

func (s *Solver) decide() {
	v := s.search
	for s.values[2*v] != 0 {
		v = s.vars[v].behind
	}
	s.search = v
	s.starts = append(s.starts, len(s.trail))
	s.assign(Lit(2*v)|s.vars[v].phase, noClause)
}

func (s *Solver) assign(l Lit, reason ref) {
	v := &s.vars[l.variable()]
	v.level, v.reason, v.phase = uint32(len(s.starts)), reason, l&1
	if len(s.starts) == 0 {
		v.core = s.coreOf(reason)
	}
	s.values[l], s.values[l.Not()] = 1, -1
	s.trail = append(s.trail, l)
}

// coreOf is the union of a clause's core and the cores of its variables at level 0.
func (s *Solver) coreOf(r ref) Core {
	core := s.cores[s.words[r+indexWord]]
	for _, l := range s.lits(r) {
		core |= s.vars[l.variable()].core
	}
	return core
}

func (s *Solver) refute(conflict ref) { s.refuted, s.core = true, s.coreOf(conflict) }

// propagate returns a conflicting clause, or noClause.
func (s *Solver) propagate() ref {
	values, words, visits := s.values, s.words, 0
	conflict := noClause
	for ; s.head < len(s.trail) && conflict == noClause; s.head++ {
		falsified := s.trail[s.head].Not()
		list, kept := s.watches[falsified], 0
		visits++
	watches:
		for _, w := range list {
			list[kept] = w
			kept++
			if values[w.blocker] > 0 || conflict != noClause {
				continue
			}
			visits++
			lits := words[w.clause+headerWords:][:words[w.clause]]
			other := lits[0] ^ lits[1] ^ falsified
			list[kept-1].blocker = other
			if values[other] > 0 {
				continue
			}
			for i := 2; i < len(lits); i++ {
				if l := lits[i]; values[l] >= 0 {
					lits[0], lits[1], lits[i] = other, l, falsified
					s.watches[l] = append(s.watches[l], watch{other, w.clause})
					kept--
					continue watches
				}
			}
			if values[other] < 0 {
				conflict = w.clause
			} else {
				s.assign(other, w.clause)
			}
		}
		s.watches[falsified] = list[:kept]
	}
	s.meter.Visit(visits)
	return conflict
}

// learn asserts the first unique implication point of a conflict.
func (s *Solver) learn(conflict ref) {
	level := uint32(len(s.starts))
	s.learnt, s.analyzed = append(s.learnt[:0], 0), s.analyzed[:0]
	var core Core
	for open, at := 0, len(s.trail); ; {
		core |= s.coreOf(conflict)
		for _, l := range s.lits(conflict) {
			if v := &s.vars[l.variable()]; !v.seen && v.level > 0 {
				v.seen = true
				s.analyzed = append(s.analyzed, l.variable())
				if v.level == level {
					open++
				} else {
					s.learnt = append(s.learnt, l)
				}
			}
		}
		at--
		for !s.vars[s.trail[at].variable()].seen {
			at--
		}
		open--
		if open == 0 {
			s.learnt[0] = s.trail[at].Not()
			break
		}
		conflict = s.vars[s.trail[at].variable()].reason
	}
	for _, v := range slices.Backward(s.analyzed) {
		s.vars[v].seen = false
		s.bump(v)
	}
	s.meter.Visit(2 * len(s.analyzed))

	jump := uint32(0)
	for i := 1; i < len(s.learnt); i++ {
		if at := s.vars[s.learnt[i].variable()].level; at > jump {
			jump = at
			s.learnt[1], s.learnt[i] = s.learnt[i], s.learnt[1]
		}
	}
	s.backtrack(int(jump))
	s.assign(s.learnt[0], s.addClause(s.learnt, core))
}

func (s *Solver) backtrack(level int) {
	if level >= len(s.starts) {
		return
	}
	kept := s.starts[level]
	for _, l := range s.trail[kept:] {
		s.values[l], s.values[l.Not()] = 0, 0
	}
	s.trail, s.starts, s.head = s.trail[:kept], s.starts[:level], kept
	s.search = s.front
}

func (s *Solver) bump(v uint32) {
	if v == s.front {
		return
	}
	behind, ahead := s.vars[v].behind, s.vars[v].ahead
	s.vars[ahead].behind = behind
	if behind != noVariable {
		s.vars[behind].ahead = ahead
	}
	s.pushFront(v)
}

func (s *Solver) pushFront(v uint32) {
	s.vars[v].behind = s.front
	if s.front != noVariable {
		s.vars[s.front].ahead = v
	}
	s.front = v
}
