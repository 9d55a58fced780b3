package check

// A trail has the literals that checks have assumed, and what they imply. Consecutive lemmas share many literals, so a
// check reuses the levels of the previous check that it would only build again.
//
// Between checks, each level assumes the negation of one literal, and is closed under propagation by the core.
type trail struct {
	values []value
	lits   []lit
	// head is the next position in lits that the core has to propagate.
	head   int
	causes []cause
	levels []level
	// newest is the highest id among the reasons.
	newest id
}

// A cause says why and when a variable was assigned.
type cause struct {
	// reason is 0 for an assumption.
	reason id
	// position counts along the trail from 1. It is 0 for a unit.
	position uint32
}

// A level records the state of the trail before the level was opened.
type level struct {
	start  int
	newest id
}

func (t *trail) position(l lit) uint32 { return t.causes[l.variable()].position }

func (t *trail) assign(l lit, reason id) {
	t.lits = append(t.lits, l)
	t.newest = max(t.newest, reason)
	t.values[l], t.values[l.not()] = isTrue, isFalse
	t.causes[l.variable()] = cause{reason, uint32(len(t.lits))}
}

// fix sets or unsets a literal at the root, and undoes all levels.
func (t *trail) fix(l lit, v value) {
	t.undo(0)
	t.values[l], t.values[l.not()] = v, -v
}

func (t *trail) open() { t.levels = append(t.levels, level{len(t.lits), t.newest}) }

// undo backtracks until at most the given number of levels is left.
func (t *trail) undo(levels int) {
	if levels >= len(t.levels) {
		return
	}
	first := t.levels[levels]
	for _, l := range t.lits[first.start:] {
		t.values[l], t.values[l.not()] = unset, unset
		t.causes[l.variable()].position = 0
	}
	t.lits, t.head = t.lits[:first.start], first.start
	t.levels = t.levels[:levels]
	t.newest = first.newest
}

func (t *trail) undoLast() { t.undo(len(t.levels) - 1) }

// forget undoes the levels that have a reason with the id gone or above.
func (t *trail) forget(gone id) {
	for t.newest >= gone {
		t.undoLast()
	}
}

// chooseWatches moves the two best watches to the front: literals that are not false, or else those falsified last.
func (t *trail) chooseWatches(lits []lit) {
	for front := range 2 {
		best := front
		for i := len(lits) - 1; i >= front; i-- {
			if t.values[lits[i]] != isFalse {
				best = i
				break
			}
			if t.values[lits[best]] == isFalse && t.position(lits[i]) > t.position(lits[best]) {
				best = i
			}
		}
		lits[front], lits[best] = lits[best], lits[front]
	}
}

// backtrackFor undoes levels until a clause with these two watches implies nothing that the remaining levels lack.
func (t *trail) backtrackFor(first, second lit) {
	for t.values[second] == isFalse && (t.values[first] != isTrue || t.position(first) > t.position(second)) {
		t.undoLast()
	}
}
