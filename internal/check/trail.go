package check

// A trail is the literals that checks have assumed, and what they imply. Lemmas in a row share many literals, so a
// check keeps those levels of the last that it would only build again.
//
// Between checks, each level assumes the negation of one literal, and is closed under propagation by the core.
type trail struct {
	values []value
	lits   []lit
	// head is the next of those that the core has to see.
	head   int
	causes []cause
	levels []level
	// newest is the highest id among the reasons.
	newest id
}

// A cause belongs to an assigned variable.
type cause struct {
	// reason is 0 for an assumption.
	reason id
	// place is on the trail, from 1. It is 0 for a unit.
	place uint32
}

// A level has the trail's state from before it.
type level struct {
	start  int
	newest id
}

func newTrail(vars int) trail {
	return trail{values: make([]value, 2*vars), causes: make([]cause, vars)}
}

func (t *trail) place(l lit) uint32 { return t.causes[l.variable()].place }

func (t *trail) assign(l lit, reason id) {
	t.lits, t.newest = append(t.lits, l), max(t.newest, reason)
	t.values[l], t.values[l.not()], t.causes[l.variable()] = isTrue, isFalse, cause{reason, uint32(len(t.lits))}
}

// fix gives a literal a value beneath all levels.
func (t *trail) fix(l lit, v value) {
	t.undo(0)
	t.values[l], t.values[l.not()] = v, -v
}

func (t *trail) open() { t.levels = append(t.levels, level{len(t.lits), t.newest}) }

// undo keeps at most so many levels.
func (t *trail) undo(levels int) {
	if levels >= len(t.levels) {
		return
	}
	first := t.levels[levels]
	for _, l := range t.lits[first.start:] {
		t.values[l], t.values[l.not()], t.causes[l.variable()].place = unset, unset, 0
	}
	t.lits, t.head, t.levels, t.newest = t.lits[:first.start], first.start, t.levels[:levels], first.newest
}

func (t *trail) undoLast() { t.undo(len(t.levels) - 1) }

// forget undoes the levels that rest on a clause from this id on.
func (t *trail) forget(gone id) {
	for t.newest >= gone {
		t.undoLast()
	}
}

// chooseWatches moves two literals to the front that are not false, or else became so last.
func (t *trail) chooseWatches(lits []lit) {
	for front := range 2 {
		best := front
		for i := len(lits) - 1; i >= front; i-- {
			if t.values[lits[i]] != isFalse {
				best = i
				break
			}
			if t.values[lits[best]] == isFalse && t.place(lits[i]) > t.place(lits[best]) {
				best = i
			}
		}
		lits[front], lits[best] = lits[best], lits[front]
	}
}

// free undoes levels until a clause with these best two literals has nothing to add to them.
func (t *trail) free(first, second lit) {
	for t.values[second] == isFalse && (t.values[first] != isTrue || t.place(first) > t.place(second)) {
		t.undoLast()
	}
}
