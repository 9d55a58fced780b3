package cnc

import (
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A leaf is first examined by lookahead, and then either split or attempted. An attempt refutes the leaf, or runs out
// of budget, in which case the leaf is split after all.

func (m *Member) noteAttempt(outcome Outcome) {
	t, n, a := m.tree, m.leaf, &m.attempt
	a.spent += outcome.Ticks
	n.own += outcome.Ticks + outcome.Upkeep
	if a.action == Examine && outcome.Verdict != lookahead.Unknown {
		n.examined = outcome.Node
		t.threshold.noteExamined(n, a.spent)
	}
	switch {
	case outcome.Verdict == lookahead.Refuted:
		t.progress.Cubes++
		if a.action == Conquer {
			t.mode.noteCore(len(outcome.Core), len(m.task.Cube))
		}
		if core := t.refute(n, outcome.Core); len(core) <= t.config.Tuning.SharedSize {
			m.lemma = cnf.Negated(core)
		}
		m.endAttempt(false)
	case outcome.Verdict == lookahead.Stuck:
		n.kind = stuck
		*a = attempt{action: Conquer}
	case a.action == Examine && outcome.Verdict == lookahead.Open:
		m.splitOrAttempt()
	case a.action == Explore && outcome.Verdict == lookahead.Open && m.overBudget():
		m.endAttempt(true)
		m.splitExplored(outcome.Node)
	case a.action == Conquer && n.examined.Verdict != lookahead.Stuck && m.overBudget():
		m.endAttempt(true)
		n.overrun = true
		*a = attempt{action: Examine}
	default:
		t.refresh(n)
	}
}

func (m *Member) splitOrAttempt() {
	t, n := m.tree, m.leaf
	if n.overrun || !t.threshold.cuts(n) {
		t.split(n, n.examined)
		if m.diving {
			m.hold(t.randomBelow(n))
		} else if t.config.Cubing.Order == DepthFirst {
			m.hold(&n.children[0])
		}
		return
	}
	m.attempt = attempt{action: t.selector.method, fair: true}
	if n.kind == stuck {
		m.attempt = attempt{action: Conquer}
	}
}

func (t *Tree) split(n *node, examined lookahead.Node) {
	n.split(examined.Branch, examined.Share)
	t.sumUp(&n.children[0])
	t.refresh(&n.children[1])
}

// splitExplored splits the leaf, and stays with the branch that lookahead is in, so that no work is lost.
func (m *Member) splitExplored(examined lookahead.Node) {
	t, n := m.tree, m.leaf
	t.split(n, examined)
	next := &n.children[0]
	next.own, n.own = n.own, 0
	if examined.BranchRefuted {
		t.progress.Cubes++
		t.refute(next, append(m.task.Cube, examined.Branch))
		next = &n.children[1]
	}
	m.hold(next)
	m.attempt = attempt{action: Explore}
}

// overBudget reports whether to give up the attempt. That happens much sooner while another worker has no cube.
func (m *Member) overBudget() bool {
	const worthSplitting = 3
	t, spent := m.tree, float64(m.attempt.spent)
	return spent > t.threshold.budget() || t.idle > 0 && t.root.waiting == noRank && spent > worthSplitting*t.threshold.nodeTicks
}

// endAttempt updates the cut-off threshold and the conquer selector with the attempt's cost.
func (m *Member) endAttempt(givenUp bool) {
	t, n, a := m.tree, m.leaf, m.attempt
	if givenUp {
		t.progress.Resplit++
	}
	m.stale = m.stale || a.action == Conquer
	if givenUp && float64(a.spent) <= t.threshold.budget() {
		return
	}
	if n.examined.Verdict != lookahead.Unknown && !n.overrun && (a.fair || a.action == Examine) {
		t.threshold.noteCost(n, a.spent)
	}
	if a.action == Conquer || !givenUp {
		t.threshold.noteEngine(givenUp)
	}
	// On a tiny cube both methods spend most ticks on assuming it, so a rematch would show nothing.
	const tiny = 8
	if a.fair && tiny*float64(a.spent) >= t.threshold.minCost() {
		m.rematch = t.selector.offer(n, a.action, a.spent)
	}
}

func (m *Member) noteRematch(outcome Outcome) {
	t, r := m.tree, m.rematch
	r.spent += float64(outcome.Ticks)
	refuted := outcome.Verdict == lookahead.Refuted
	if !refuted && outcome.Verdict != lookahead.Stuck && r.spent < r.limit {
		return
	}
	t.selector.record(r, refuted)
	m.rematch = nil
	m.stale = m.stale || r.method == Conquer
	if refuted && !r.node.closed {
		t.progress.Cubes++
		t.refute(r.node, outcome.Core)
	}
}
