package check

import (
	"context"
	"errors"
	"slices"
)

// A thread goes backwards through the history. When it checks a lemma, it has exactly the clauses and units that were
// live just before that lemma.
type thread struct {
	*backward
	propagator
	cursor *cursor
	// deletionsLeft counts the deletions that are still in force, and marksRead the entries of markLog that were read.
	deletionsLeft, marksRead int
	// recent has, for the first two ranks, the oldest lemma that is recent enough to get that rank.
	recent [unlikely]id
	// A live clause is attached, or pending until the next check, or waiting until the earliest unit that satisfies it
	// is taken back. So an attached clause has two literals that are unassigned at the root.
	pending []id
	waiting [][]id

	// seen is true for the variables in touched, and assumed for the negated literals of the current clause.
	seen, assumed  []bool
	touched        []lit
	chain, reasons []id
	resolvent      []lit
	witness        substitution
	candidates     []id
	// novelty is the fraction of recent checks that needed a clause from outside the core.
	novelty float64
}

func newThread(b *backward, own *cursor) *thread {
	vars := len(b.units)
	t := &thread{
		backward: b, propagator: newPropagator(vars, b.next()), cursor: own, recent: [...]id{b.next(), b.next()}, deletionsLeft: len(b.deletions),
		waiting: make([][]id, vars), seen: make([]bool, vars), assumed: make([]bool, 2*vars),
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
	defer t.cursor.Store(0)
	for c := t.next() - 1; c > t.inputs; c-- {
		t.goBefore(c)
		due := t.marks[c].Load() == marked && t.marks[c].CompareAndSwap(marked, claimed)
		if due {
			if err := t.check(c); err != nil {
				return stepError(t.steps[c], err)
			}
		}
		if c%stride == 0 || due && c%4 == 0 {
			if err := t.throttle(ctx, t.cursor, c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *thread) goBefore(c id) {
	t.now = c
	t.detach(c)
	for ; t.deletionsLeft > 0 && t.deleted[t.deletions[t.deletionsLeft-1]] > c; t.deletionsLeft-- {
		t.pending = append(t.pending, t.deletions[t.deletionsLeft-1])
	}
	if l, fixes := t.fixes(c); fixes {
		t.fix(l, unset)
		t.pending = append(t.pending, t.waiting[l.variable()]...)
		t.waiting[l.variable()] = nil
	}
}

// Recent lemmas rank higher. A lemma nearly always needs some of the lemmas just before it, and searching for them
// among all other clauses takes longer than checking a few more lemmas.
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
	if c < t.now && t.refs[c] != 0 && t.ranks[c] > to {
		t.detach(c)
		t.pending = append(t.pending, c)
	}
}

// prepare moves recent and newly marked clauses to a higher tier, and attaches the pending clauses.
func (t *thread) prepare() error {
	for r, lemmas := range [...]id{core: recentCore, likely: recentLikely} {
		for t.recent[r] > max(t.inputs+1, t.now-lemmas) {
			t.recent[r]--
			t.promote(t.recent[r], rank(r))
		}
	}
	for ; t.marksRead < len(t.markLog) && t.markLog[t.marksRead].Load() != 0; t.marksRead++ {
		t.promote(id(t.markLog[t.marksRead].Load()), core)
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
			if t.values[l] == isTrue && t.position(l) == 0 {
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
	t.compact()
	return nil
}

// check verifies a clause, and marks the clauses that it depends on.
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
			if err := t.redundant(c); err != nil {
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

// byUnits appends the hints for a clause that the forward pass found to be false, except for the literal implied.
func (t *thread) byUnits(reason id, implied lit) {
	for _, l := range t.litsOf(reason) {
		if l != implied {
			t.chain = append(t.chain, t.units[l.variable()])
		}
	}
	t.chain = append(t.chain, reason)
}

// redundant tests a lemma by its witness. Without one it is the RAT test, on the literal that the lemma began with.
func (t *thread) redundant(c id) error {
	t.rats.Inc()
	t.witness.set(&t.numbering, t.pivots[c], t.witnesses[c])
	t.candidates = append(t.candidates[:0], c)
	for l := range t.witness.endangered {
		occurrences := t.occurrences[0]
		if int(t.external[l.variable()]) < t.formula.UsedVars() {
			occurrences = t.occurrences[1]
		}
		for _, other := range occurrences()[l] {
			if other >= c {
				break
			}
			if t.deleted[other] > c {
				t.candidates = append(t.candidates, other)
			}
		}
	}
	slices.Sort(t.candidates)
	for _, other := range slices.Compact(t.candidates) {
		if !t.imageImplied(c, other) {
			return notRedundant(t.describe(c), t.describe(other), t.witnesses[c])
		}
	}
	return nil
}

// imageImplied tests the image of another clause under a lemma's witness.
func (t *thread) imageImplied(c, other id) bool {
	var test bool
	t.resolvent, test = t.witness.apply(append(t.resolvent[:0], t.litsOf(c)...), t.litsOf(other))
	if !test {
		return true
	}
	t.chain = append(t.chain, -other)
	for _, l := range t.resolvent {
		t.assumed[l] = true
	}
	tautology := slices.ContainsFunc(t.resolvent, func(l lit) bool { return t.assumed[l.not()] })
	for _, l := range t.resolvent {
		t.assumed[l] = false
	}
	if tautology {
		return true
	}
	t.mark(other)
	return t.implied(t.resolvent, len(t.litsOf(c)))
}
