package lookahead

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The prober tries literals in the last node's frame.
type prober struct {
	// implied[l] is the round in which a variable's first literal last implied l.
	implied []uint64
	round   uint64
	// necessary are the literals that its second one implied too.
	necessary []cnf.Lit
	// doubleBar is the evaluation above which a literal gets a double lookahead.
	doubleBar float64
	// until is the meter's reading at which it has looked enough at the frame.
	until effort.Ticks
}

func newProber(vars int) prober { return prober{implied: make([]uint64, 2*vars)} }

// examine gives the last node its verdict, unless the meter stops.
func (s *Solver) examine() {
	top := s.path.top()
	if top.verdict != Unknown {
		return
	}
	s.stats.Nodes++
	for top.verdict == Unknown && !s.stopped() {
		if !s.reframe() {
			s.refute()
			break
		}
		top.assigned, top.free = s.trail.size, len(top.frame.free)
		switch candidates := s.preselect(top.frame); {
		case top.free == 0:
			top.verdict = Satisfied
		case len(candidates) == 0:
			top.verdict = Stuck
		case !s.lookAtAll(top.frame, candidates):
			s.refute()
		case !s.stopped():
			s.choose(top, candidates)
		}
	}
	s.charge()
}

func (s *Solver) stopped() bool {
	s.charge()
	return s.meter.Stopped()
}

func (s *Solver) lookedEnough() bool { return s.stopped() || s.meter.Spent() > s.prober.until }

// choose opens the node with its best candidate, unless they all have values now.
func (s *Solver) choose(n *node, candidates []candidate) {
	var best *candidate
	for i := range candidates {
		if c := &candidates[i]; s.trail.values[c.x.Pos()] == unset && (best == nil || c.outranks(best)) {
			best = c
		}
	}
	if best == nil {
		return
	}
	l := best.direction()
	n.verdict, n.branch, n.first, n.second = Open, s.names.External(l), best.evaluations[l&1], best.evaluations[l.Not()&1]
	n.assigned, n.free = s.trail.size, n.free-(s.trail.size-n.assigned)
}

// lookAtAll goes round the candidates until a whole round has fixed nothing. It reports false if the node is refuted.
func (s *Solver) lookAtAll(f *frame, candidates []candidate) bool {
	quiet, tuning := 0, &s.options.Tuning
	s.charge()
	s.prober.until = s.meter.Spent() + tuning.LookTicks + tuning.LookPerLiteral*effort.Ticks(f.literals())
	for range tuning.Passes {
		for i := range candidates {
			if quiet == len(candidates) || s.lookedEnough() {
				return true
			}
			quiet++
			if s.trail.values[candidates[i].x.Pos()] != unset {
				continue
			}
			if !s.lookAt(f, &candidates[i]) {
				return false
			}
			if s.trail.size > f.from {
				f.from, quiet = s.trail.size, 0
			}
		}
	}
	return true
}

// lookAt evaluates both literals of a variable, and fixes what follows from that. It reports false if the node is
// refuted.
func (s *Solver) lookAt(f *frame, c *candidate) bool {
	p, t, from := &s.prober, &s.trail, s.trail.size
	p.round++
	p.necessary = p.necessary[:0]
	// The literal with the larger effect is the likelier to fail.
	first := c.x.Lit(s.ranker.effects[c.x.Pos()] > s.ranker.effects[c.x.Neg()])
	for _, l := range [...]cnf.Lit{first, first.Not()} {
		t.assign(l)
		consistent := s.propagate(f)
		if consistent {
			c.evaluations[l&1] = s.evaluate(f, from)
			consistent = s.lookTwice(f, l, c.evaluations[l&1])
		}
		if !consistent {
			s.retract(f, from)
			s.stats.Failed++
			return s.fix(f, l.Not())
		}
		for _, implied := range t.lits[from+1 : t.size] {
			if p.implied[implied] == p.round {
				p.necessary = append(p.necessary, implied)
			}
			p.implied[implied] = p.round
		}
		s.retract(f, from)
	}
	for _, l := range p.necessary {
		if t.values[l] != isTrue {
			s.stats.Necessary++
			s.journal.learn(first, l)
			if !s.fix(f, l) {
				return false
			}
		}
	}
	return true
}

// fix makes l hold in the node, and reports false after a conflict.
func (s *Solver) fix(f *frame, l cnf.Lit) bool {
	s.journal.learn(l)
	return s.trail.assign(l) && s.propagate(f)
}

// lookTwice seeks failed literals under the probe of l, and learns a binary clause from each. It reports false if l
// fails. That is dear, so it is only for literals that reduce more than the last one did that withstood it. Heule and
// van Maaren, "Effective Incorporation of Double Look-Ahead Procedures".
func (s *Solver) lookTwice(f *frame, l cnf.Lit, evaluation float64) bool {
	p, t := &s.prober, &s.trail
	if evaluation <= p.doubleBar {
		p.doubleBar *= s.options.Tuning.DoubleDecay
		return true
	}
	for i := range s.ranker.candidates {
		x := s.ranker.candidates[i].x
		for second := x.Pos(); second <= x.Neg() && t.values[second] == unset && !s.lookedEnough(); second++ {
			from := t.size
			t.assign(second)
			consistent := s.propagate(f)
			s.retract(f, from)
			if consistent {
				continue
			}
			s.stats.Learnt++
			s.journal.learn(l.Not(), second.Not())
			t.assign(second.Not())
			if !s.propagate(f) {
				return false
			}
			f.learn(l.Not(), second.Not())
		}
	}
	p.doubleBar = evaluation
	return true
}
