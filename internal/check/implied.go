package check

import "slices"

// implied reports whether propagation refutes the negation of a clause, which is no tautology. It then appends the
// hints, each of which is a unit in its turn, but for the last. The next clause is likely to have its first so many
// literals too.
func (t *thread) implied(clause []lit, shared int) bool {
	for _, l := range clause {
		if t.values[l] == isTrue && t.place(l) == 0 {
			t.chain = append(t.chain, t.units[l.variable()])
			return true
		}
	}
	for _, l := range clause {
		t.see(l)
		t.denied[l.not()] = true
	}
	kept := 0
	for kept < len(t.levels) && t.denied[t.lits[t.levels[kept].start]] {
		kept++
	}
	if t.flat() {
		kept, shared = 0, 0
	}
	t.undo(kept)
	levels, conflict := t.refute(clause, shared)
	// The hints must not rest on a literal of the clause being true.
	first := ^uint32(0)
	for _, l := range clause {
		if t.values[l] == isTrue && t.place(l) < first {
			first, conflict = t.place(l), t.causes[l.variable()].reason
		}
	}
	if conflict != 0 {
		t.explain(conflict)
	}
	for _, l := range clause {
		t.denied[l.not()] = false
	}
	for _, x := range t.touched {
		t.seen[x] = false
	}
	t.touched = t.touched[:0]
	t.undo(levels)
	return conflict != 0
}

// refute assumes the clause false, until there is a conflict or one of its literals is true. Its first so many literals
// get a level each. It returns how many levels may stay.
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
	const memory = 32
	t.reasons = t.reasons[:0]
	open, at, novel := 0, len(t.lits), 0.0
	for c := conflict; ; open-- {
		t.reasons = append(t.reasons, c)
		lits := t.own(c)
		if lits == nil {
			lits = t.litsOf(c)
		} else if t.ranks[c] != core {
			novel = 1
		}
		for _, l := range lits {
			if !t.see(l) {
				continue
			}
			if t.place(l) == 0 {
				t.chain = append(t.chain, t.units[l.variable()])
			} else {
				open++
			}
		}
		if open == 0 {
			break
		}
		// The clause's own variables are assumed, even where the trail has a reason for them.
		for at--; !t.seen[t.lits[at].variable()] || t.denied[t.lits[at]] || t.denied[t.lits[at].not()]; {
			at--
		}
		c = t.causes[t.lits[at].variable()].reason
	}
	t.novelty += (novel - t.novelty) / memory
	slices.Reverse(t.reasons)
	t.chain = append(t.chain, t.reasons...)
}

// flat reports whether trying the core first is a waste, as among the resolvents of an elimination.
func (t *thread) flat() bool {
	const nearlyAll = 0.95
	return t.novelty > nearlyAll
}
