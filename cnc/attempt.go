package cnc

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lookahead"
)

// This file is the life of a leaf. It is examined, and then split or attempted. An attempt refutes it, or runs out of
// budget and has it split after all.

func (s *Member) noteAttempt(outcome Outcome) {
	t, n, a := s.tree, s.leaf, &s.attempt
	a.spent += outcome.Ticks
	n.own += outcome.Ticks + outcome.Upkeep
	if a.action == Examine && outcome.Verdict != lookahead.Unknown {
		n.seen = outcome.Node
		t.threshold.noteExamined(n, a.spent)
	}
	switch {
	case outcome.Verdict == lookahead.Refuted:
		t.progress.Cubes++
		if a.action == Conquer {
			t.mode.noteCore(len(outcome.Core), len(s.task.Cube))
		}
		if core := t.refute(n, outcome.Core); len(core) <= t.config.Tuning.SharedSize {
			s.lemma = cnf.Negated(core)
		}
		s.endAttempt(false)
	case outcome.Verdict == lookahead.Stuck:
		n.kind, *a = stuck, attempt{action: Conquer}
	case a.action == Examine && outcome.Verdict == lookahead.Open:
		s.splitOrAttempt()
	case a.action == Explore && outcome.Verdict == lookahead.Open && s.overBudget():
		s.endAttempt(true)
		s.splitExplored(outcome.Node)
	case a.action == Conquer && n.seen.Verdict != lookahead.Stuck && s.overBudget():
		s.endAttempt(true)
		n.overrun, *a = true, attempt{action: Examine}
	default:
		t.refresh(n)
	}
}

func (s *Member) splitOrAttempt() {
	t, n := s.tree, s.leaf
	if n.overrun || !t.threshold.cuts(n) {
		t.split(n, n.seen)
		if s.diving {
			s.hold(t.randomBelow(n))
		} else if t.config.Cubing.Order == DepthFirst {
			s.hold(&n.children[0])
		}
		return
	}
	s.attempt = (attempt{action: t.selector.method, fair: true})
	if n.kind == stuck {
		s.attempt = attempt{action: Conquer}
	}
}

func (t *Tree) split(n *node, seen lookahead.Node) {
	n.split(seen.Branch, seen.Share)
	t.sumUp(&n.children[0])
	t.refresh(&n.children[1])
}

// splitExplored stays with the branch that lookahead is in, so that no work is lost.
func (s *Member) splitExplored(seen lookahead.Node) {
	t, n := s.tree, s.leaf
	t.split(n, seen)
	next := &n.children[0]
	next.own, n.own = n.own, 0
	if seen.BranchRefuted {
		t.progress.Cubes++
		t.refute(next, append(s.task.Cube, seen.Branch))
		next = &n.children[1]
	}
	s.hold(next)
	s.attempt = attempt{action: Explore}
}

// overBudget is soon true while a worker has no cube, so that none idles at the tail.
func (s *Member) overBudget() bool {
	const worthSplitting = 3
	t, spent := s.tree, float64(s.attempt.spent)
	return spent > t.threshold.budget() || t.idle > 0 && t.root.waiting == noRank && spent > worthSplitting*t.threshold.nodeTicks
}

// endAttempt has the gauge and the referee learn from the attempt.
func (s *Member) endAttempt(givenUp bool) {
	t, n, a := s.tree, s.leaf, s.attempt
	if givenUp {
		t.progress.Resplit++
	}
	s.stale = s.stale || a.action == Conquer
	if givenUp && float64(a.spent) <= t.threshold.budget() {
		return
	}
	if n.seen.Verdict != lookahead.Unknown && !n.overrun && (a.fair || a.action == Examine) {
		t.threshold.noteCost(n, a.spent)
	}
	if a.action == Conquer || !givenUp {
		t.threshold.noteEngine(givenUp)
	}
	// On a tiny cube both methods mostly pay for getting there.
	const tiny = 8
	if a.fair && tiny*float64(a.spent) >= t.threshold.least() {
		s.rematch = t.selector.offer(n, a.action, a.spent)
	}
}

func (s *Member) noteRematch(outcome Outcome) {
	t, m := s.tree, s.rematch
	m.spent += float64(outcome.Ticks)
	refuted := outcome.Verdict == lookahead.Refuted
	if !refuted && outcome.Verdict != lookahead.Stuck && m.spent < m.limit {
		return
	}
	t.selector.record(m, refuted)
	s.rematch, s.stale = nil, s.stale || m.method == Conquer
	if refuted && !m.node.closed {
		t.progress.Cubes++
		t.refute(m.node, outcome.Core)
	}
}
