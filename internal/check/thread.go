package check

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// A thread goes back through the history. At a lemma's check it has exactly the clauses and units
// from just before that lemma.
type thread struct {
	*backward
	propagator
	place *place
	// undone counts the deletions that are still in force, and heard the news that it has had.
	undone, heard int
	// recent is the oldest lemma that counts as core for its age.
	recent id
	// A live clause is attached, or pending until the next check, or waiting for the earliest
	// unit that makes it true to be taken back. So an attached one has two free literals.
	pending []id
	waiting [][]id

	// seen has the variables of touched.
	seen           []bool
	touched        []lit
	chain, reasons []id
	resolvent      []lit
}

func newThread(b *backward, own *place) *thread {
	vars := len(b.units)
	t := &thread{
		backward: b, propagator: newPropagator(vars, b.next()), place: own, recent: b.next(), undone: len(b.deletions),
		waiting: make([][]id, vars), seen: make([]bool, vars),
	}
	for c := id(1); c < b.next(); c++ {
		if l, fixes := b.fixes(c); fixes {
			t.values[l], t.values[l.not()] = isTrue, isFalse
		} else if b.deleted[c] == never {
			t.pending = append(t.pending, c)
		}
	}
	return t
}

func (t *thread) run(ctx context.Context) error {
	const stride = 64
	defer t.place.Store(0)
	for c := t.next() - 1; c > t.inputs; c-- {
		t.goBefore(c)
		due := t.marks[c].Load() == marked && t.marks[c].CompareAndSwap(marked, claimed)
		if due {
			if err := t.check(c); err != nil {
				return &stepError{t.steps[c], err}
			}
		}
		if c%stride == 0 || due && c%4 == 0 {
			if err := t.keepUp(ctx, t.place, c); err != nil {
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
		t.values[l], t.values[l.not()] = unset, unset
		t.pending, t.waiting[l.variable()] = append(t.pending, t.waiting[l.variable()]...), nil
	}
}

// recentLemmas count as core: a lemma nearly always needs some of those just before it, and
// looking for them among all the rest takes longer than checking a few more.
const recentLemmas = 512

func (t *thread) promote(c id) {
	if c < t.now && t.outsideCore(c) {
		t.detach(c)
		t.pending = append(t.pending, c)
	}
}

// prepare attaches the pending clauses, and moves those that were marked into the core.
func (t *thread) prepare() error {
	for t.recent > max(t.inputs+1, t.now-recentLemmas) {
		t.recent--
		t.promote(t.recent)
	}
	for ; t.heard < len(t.news) && t.news[t.heard].Load() != 0; t.heard++ {
		t.promote(id(t.news[t.heard].Load()))
	}
	for _, c := range t.pending {
		if c >= t.now {
			continue
		}
		if !t.fits(len(t.litsOf(c))) {
			return errors.New("the live clauses are beyond the limit of 8 GiB")
		}
		earliest := never
		for _, l := range t.litsOf(c) {
			if t.values[l] == isTrue {
				earliest = min(earliest, t.units[l.variable()])
			}
		}
		if earliest == never {
			t.attach(c, t.litsOf(c), c >= t.recent || t.marks[c].Load() != unmarked)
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
		if err := t.prepare(); err != nil {
			return err
		}
		t.checked.Inc()
		if !t.implied(t.litsOf(c)) {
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
		if t.mark(other); !t.implied(t.resolvent) {
			return fmt.Errorf("%s follows neither by propagation nor as a RAT: its resolvent with %s does not", t.describe(c), t.describe(other))
		}
	}
	return nil
}

// implied reports whether propagation refutes the negation of a clause, which is no tautology.
// It then appends the hints, each of which is a unit in its turn, but for the last.
func (t *thread) implied(clause []lit) bool {
	for _, l := range clause {
		if t.values[l] == isTrue {
			t.chain = append(t.chain, t.units[l.variable()])
			return true
		}
	}
	for _, l := range clause {
		if t.see(l); t.values[l] == unset {
			t.assign(l.not(), 0)
		}
	}
	conflict := t.propagate()
	if conflict != 0 {
		t.explain(conflict)
	}
	for _, x := range t.touched {
		t.seen[x] = false
	}
	t.touched = t.touched[:0]
	t.backtrack()
	return conflict != 0
}

// see reports whether it had not seen the literal's variable before.
func (t *thread) see(l lit) bool {
	x := l.variable()
	if t.seen[x] {
		return false
	}
	t.seen[x], t.touched = true, append(t.touched, x)
	return true
}

func (t *thread) explain(conflict id) {
	t.reasons = t.reasons[:0]
	open, at := 0, len(t.trail)
	for c := conflict; ; open-- {
		t.reasons = append(t.reasons, c)
		for _, l := range t.litsOf(c) {
			if !t.see(l) {
				continue
			}
			if unit := t.units[l.variable()]; unit != 0 && unit < t.now {
				t.chain = append(t.chain, unit)
			} else {
				open++
			}
		}
		if open == 0 {
			break
		}
		for at--; !t.seen[t.trail[at].variable()]; {
			at--
		}
		c = t.causes[t.trail[at].variable()]
	}
	slices.Reverse(t.reasons)
	t.chain = append(t.chain, t.reasons...)
}
