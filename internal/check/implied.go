package check

import "slices"

// implied is the RUP check: it reports whether propagation refutes the negation of a clause, which is no tautology. If
// so, it appends the hints to chain: each is a unit in its turn, and the last is false. The next clause to be checked
// is likely to contain clause[:shared] too.
func (t *thread) implied(clause []lit, shared int) bool {
	for _, l := range clause {
		if t.values[l] == isTrue && t.position(l) == 0 {
			t.chain = append(t.chain, t.units[l.variable()])
			return true
		}
	}
	for _, l := range clause {
		t.see(l)
		t.assumed[l.not()] = true
	}
	kept := 0
	for kept < len(t.levels) && t.assumed[t.lits[t.levels[kept].start]] {
		kept++
	}
	if t.flat() {
		kept, shared = 0, 0
	}
	t.undo(kept)
	levels, conflict := t.refute(clause, shared)
	// The hints must not depend on a true literal of the clause, so the reason of the earliest serves as the conflict.
	first := ^uint32(0)
	for _, l := range clause {
		if t.values[l] == isTrue && t.position(l) < first {
			first, conflict = t.position(l), t.causes[l.variable()].reason
		}
	}
	if conflict != 0 {
		t.explain(conflict)
	}
	for _, l := range clause {
		t.assumed[l.not()] = false
	}
	for _, x := range t.touched {
		t.seen[x] = false
	}
	t.touched = t.touched[:0]
	t.undo(levels)
	return conflict != 0
}

// refute assumes the clause false, until there is a conflict or one of its literals is true. Each literal of
// clause[:shared] gets a level of its own. It returns how many levels the next check may reuse.
func (t *thread) refute(clause []lit, shared int) (levels int, conflict id) {
	for _, l := range clause[:shared] {
		levels = len(t.levels)
		switch t.values[l] {
		case isTrue:
			return levels, 0
		case unset:
			t.open()
			t.assign(l.not(), 0)
			conflict = t.propagateCore()
			if conflict != 0 {
				return levels, conflict
			}
		}
	}
	levels = len(t.levels)
	t.open()
	for _, l := range clause[shared:] {
		switch t.values[l] {
		case isTrue:
			return levels, 0
		case unset:
			t.assign(l.not(), 0)
		}
	}
	if t.flat() {
		return levels, t.propagateFlat()
	}
	return levels, t.propagate()
}

// see marks the literal's variable as seen, and reports whether that is new.
func (t *thread) see(l lit) bool {
	x := l.variable()
	if t.seen[x] {
		return false
	}
	t.seen[x] = true
	t.touched = append(t.touched, x)
	return true
}

// explain analyses a conflict. It appends to chain the units that the conflict needs, then the reasons in trail order.
func (t *thread) explain(conflict id) {
	const window = 32
	t.reasons = t.reasons[:0]
	open := 0
	at := len(t.lits)
	novel := 0.0
	for c := conflict; ; open-- {
		t.reasons = append(t.reasons, c)
		lits := t.copyOf(c)
		if lits == nil {
			lits = t.litsOf(c)
		} else if t.ranks[c] != core {
			novel = 1
		}
		for _, l := range lits {
			if !t.see(l) {
				continue
			}
			if t.position(l) == 0 {
				t.chain = append(t.chain, t.units[l.variable()])
			} else {
				open++
			}
		}
		if open == 0 {
			break
		}
		// The clause's own variables are assumed, even where the trail has a reason for them.
		for at--; !t.seen[t.lits[at].variable()] || t.assumed[t.lits[at]] || t.assumed[t.lits[at].not()]; {
			at--
		}
		c = t.causes[t.lits[at].variable()].reason
	}
	t.novelty += (novel - t.novelty) / window
	slices.Reverse(t.reasons)
	t.chain = append(t.chain, t.reasons...)
}

// flat reports whether core-first propagation is a waste, as it is among the resolvents of variable elimination.
func (t *thread) flat() bool {
	const nearlyAll = 0.95
	return t.novelty > nearlyAll
}
