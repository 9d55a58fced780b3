package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// A thread goes back through the history. At a lemma's check it has exactly the clauses and units from just before that
// lemma.
type thread struct {
	*backward
	propagator
	where *place
	// undone counts the deletions that are still in force, and heard the news that it has had.
	undone, heard int
	// recent has the oldest lemma that each of the first two ranks takes for its age.
	recent [unlikely]id
	// A live clause is attached, or pending until the next check, or waiting for the earliest unit that makes it true
	// to be taken back. So an attached one has two free literals.
	pending []id
	waiting [][]id

	// seen has the variables of touched, and denied the negations of the clause in hand.
	seen, denied   []bool
	touched        []lit
	chain, reasons []id
	resolvent      []lit
	// novelty is the share of recent checks that needed a clause from outside the core.
	novelty float64
}

func newThread(b *backward, own *place) *thread {
	vars := len(b.units)
	t := &thread{
		backward: b, propagator: newPropagator(vars, b.next()), where: own, recent: [...]id{b.next(), b.next()}, undone: len(b.deletions),
		waiting: make([][]id, vars), seen: make([]bool, vars), denied: make([]bool, 2*vars),
	}
	for c := id(1); c < b.next(); c++ {
		if l, fixes := b.fixes(c); fixes {
			t.fix(l, isTrue)
		} else if b.deleted[c] == never {
			t.pending = append(t.pending, c)
		}
	}
	return t
}

func (t *thread) run(ctx context.Context) error {
	const stride = 64
	defer t.where.Store(0)
	for c := t.next() - 1; c > t.inputs; c-- {
		t.goBefore(c)
		due := t.marks[c].Load() == marked && t.marks[c].CompareAndSwap(marked, claimed)
		if due {
			if err := t.check(c); err != nil {
				return &stepError{t.steps[c], err}
			}
		}
		if c%stride == 0 || due && c%4 == 0 {
			if err := t.keepUp(ctx, t.where, c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *thread) goBefore(c id) {
	t.now = c
	t.detach(c)
	for ; t.undone > 0 && t.deleted[t.deletions[t.undone-1]] > c; t.undone-- {
		t.pending = append(t.pending, t.deletions[t.undone-1])
	}
	if l, fixes := t.fixes(c); fixes {
		t.fix(l, unset)
		t.pending, t.waiting[l.variable()] = append(t.pending, t.waiting[l.variable()]...), nil
	}
}

// Lemmas rank higher while they are recent: one nearly always needs some of those just before it, and looking for them
// among all the rest takes longer than checking a few more.
const recentCore, recentLikely = 128, 20_000

func (t *thread) rankOf(c id) rank {
	switch {
	case c >= t.recent[core] || t.marks[c].Load() != unmarked:
		return core
	case c >= t.recent[likely] || t.deleted[c] != never:
		return likely
	}
	return unlikely
}

func (t *thread) promote(c id, to rank) {
	if c < t.now && t.below(c, to) {
		t.detach(c)
		t.pending = append(t.pending, c)
	}
}

// prepare attaches the pending clauses, and moves those that were marked into the core.
func (t *thread) prepare() error {
	for r, lemmas := range [...]id{core: recentCore, likely: recentLikely} {
		for t.recent[r] > max(t.inputs+1, t.now-lemmas) {
			t.recent[r]--
			t.promote(t.recent[r], rank(r))
		}
	}
	for ; t.heard < len(t.news) && t.news[t.heard].Load() != 0; t.heard++ {
		t.promote(id(t.news[t.heard].Load()), core)
	}
	for _, c := range t.pending {
		if c >= t.now {
			continue
		}
		lits, r := t.litsOf(c), t.rankOf(c)
		if !t.fits(len(lits), r) {
			return errors.New("the live clauses are beyond the limit of 8 GiB")
		}
		earliest := never
		for _, l := range lits {
			if t.values[l] == isTrue && t.place(l) == 0 {
				earliest = min(earliest, t.units[l.variable()])
			}
		}
		if earliest == never {
			t.attach(c, lits, r)
		} else {
			x := t.pivots[earliest].variable()
			t.waiting[x] = append(t.waiting[x], c)
		}
	}
	t.pending = t.pending[:0]
	t.tidy()
	return nil
}

// check finds a clause's hints, and marks them.
func (t *thread) check(c id) error {
	t.chain = t.chain[:0]
	switch l, fixes := t.fixes(c); {
	case fixes:
		t.byUnits(t.history.reasons[l.variable()], l)
	case c == t.next()-1:
		t.byUnits(t.conflict, ^lit(0))
	default:
		t.forget(c)
		if err := t.prepare(); err != nil {
			return err
		}
		t.checked.Inc()
		if !t.implied(t.litsOf(c), int(t.shared[c])) {
			if err := t.resolventsImplied(c); err != nil {
				return err
			}
		}
	}
	for _, hint := range t.chain {
		if hint > 0 {
			t.mark(hint)
		}
	}
	if t.hints != nil {
		t.hints[c] = slices.Clone(t.chain)
	}
	return nil
}

// byUnits is for a clause that the forward pass found to be false, but for one literal.
func (t *thread) byUnits(reason id, implied lit) {
	for _, l := range t.litsOf(reason) {
		if l != implied {
			t.chain = append(t.chain, t.units[l.variable()])
		}
	}
	t.chain = append(t.chain, reason)
}

// resolventsImplied is the RAT test, on the literal that the lemma began with.
func (t *thread) resolventsImplied(c id) error {
	if t.options.NoRAT {
		return fmt.Errorf("%s does not follow by propagation", t.describe(c))
	}
	t.rats.Inc()
	opposite, holders := t.pivots[c].not(), t.holders[0]
	if int(t.outer[opposite.variable()]) < t.formula.UsedVars() {
		holders = t.holders[1]
	}
	for _, other := range holders()[opposite] {
		if other >= c {
			break
		}
		if t.deleted[other] <= c {
			continue
		}
		t.chain, t.resolvent = append(t.chain, -other), append(t.resolvent[:0], t.litsOf(c)...)
		blocked := false
		for _, l := range t.litsOf(other) {
			if l != opposite {
				t.resolvent, blocked = append(t.resolvent, l), blocked || slices.Contains(t.litsOf(c), l.not())
			}
		}
		if blocked {
			continue
		}
		t.mark(other)
		if !t.implied(t.resolvent, len(t.litsOf(c))) {
			return fmt.Errorf("%s follows neither by propagation nor as a RAT: its resolvent with %s does not", t.describe(c), t.describe(other))
		}
	}
	return nil
}
