package lookahead

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The prober holds the state of failed-literal probing in the last node of the path.
type prober struct {
	// implied[l] is the last round in which a probe implied l. A round probes both literals of one variable.
	implied []uint64
	round   uint64
	// necessary are the literals that both probes of this round implied.
	necessary []cnf.Lit
	// doubleTrigger is the evaluation above which a literal gets a double lookahead.
	doubleTrigger float64
	// until is the meter's reading at which probing in this frame stops.
	until effort.Ticks
}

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
		candidates := s.preselect(top.frame)
		switch {
		case top.free == 0:
			top.verdict = Satisfied
		case len(candidates) == 0:
			top.verdict = Stuck
		default:
			if !s.lookAtAll(top.frame, candidates) {
				s.refute()
			} else if !s.stopped() {
				s.choose(top, candidates)
			}
		}
	}
	s.charge()
}

func (s *Solver) stopped() bool {
	s.charge()
	return s.meter.Stopped()
}

func (s *Solver) lookedEnough() bool { return s.stopped() || s.meter.Spent() > s.prober.until }

// choose makes the node Open, with its best candidate as the branch, unless probing has assigned every candidate.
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
	n.verdict, n.branch = Open, s.varMap.External(l)
	n.first, n.second = best.evaluations[l&1], best.evaluations[l.Not()&1]
	n.assigned, n.free = s.trail.size, n.free-(s.trail.size-n.assigned)
}

// lookAtAll probes the candidates in a cycle until a whole pass has fixed nothing. It reports false if the node is
// refuted.
func (s *Solver) lookAtAll(f *frame, candidates []candidate) bool {
	tuning := &s.options.Tuning
	s.charge()
	s.prober.until = s.meter.Spent() + tuning.LookTicks + tuning.LookPerLiteral*effort.Ticks(f.literals())
	quiet := 0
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
				f.from = s.trail.size
				quiet = 0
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
			consistent = s.doubleLookahead(f, l, c.evaluations[l&1])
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
			s.lemmas.learn(first, l)
			if !s.fix(f, l) {
				return false
			}
		}
	}
	return true
}

// fix makes l hold in the node, and reports false after a conflict.
func (s *Solver) fix(f *frame, l cnf.Lit) bool {
	s.lemmas.learn(l)
	return s.trail.assign(l) && s.propagate(f)
}

// doubleLookahead seeks failed literals under the probe of l, and learns a binary clause from each. It reports false if
// l fails. It is expensive, so it runs only if l reduces the formula more than the last literal that survived it did.
// Heule and van Maaren, "Effective Incorporation of Double Look-Ahead Procedures".
func (s *Solver) doubleLookahead(f *frame, l cnf.Lit, evaluation float64) bool {
	p, t := &s.prober, &s.trail
	if evaluation <= p.doubleTrigger {
		p.doubleTrigger *= s.options.Tuning.DoubleDecay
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
			s.lemmas.learn(l.Not(), second.Not())
			t.assign(second.Not())
			if !s.propagate(f) {
				return false
			}
			f.learn(l.Not(), second.Not())
		}
	}
	p.doubleTrigger = evaluation
	return true
}
