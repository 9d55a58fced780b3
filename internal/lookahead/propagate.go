package lookahead

import "github.com/psat-solver/psat/internal/cnf"

// A value is one bit for false and one for true, so that an OR sums up a clause.
type value uint8

const (
	unset value = iota
	isFalse
	isTrue
)

// The trail is the literals of the path's nodes, and then those of any probe.
type trail struct {
	// values has an entry per literal.
	values []value
	// lits has a spare entry, so that propagation can write a literal before it decides whether to keep it.
	lits []cnf.Lit
	size int
	// In the frame in use, the short clauses have seen lits[:head], and the counters of the long ones lits[:counted].
	head, counted int
}

func newTrail(vars int) trail {
	return trail{values: make([]value, 2*vars), lits: make([]cnf.Lit, vars+1)}
}

// assign makes l true, and reports false if it is false.
func (t *trail) assign(l cnf.Lit) bool {
	if t.values[l] == unset {
		t.values[l], t.values[l.Not()] = isTrue, isFalse
		t.lits[t.size] = l
		t.size++
	}
	return t.values[l] == isTrue
}

func (t *trail) cut(size int) {
	values := t.values
	for _, l := range t.lits[size:t.size] {
		values[l], values[l.Not()] = unset, unset
	}
	t.size = size
}

// listSteps is the cost of turning to a literal's lists, which is hard to predict.
const listSteps = 24

// propagate reports false after a conflict. It takes the short clauses first, since they need no undoing.
func (s *Solver) propagate(f *frame) bool {
	t := &s.trail
	for s.propagateShort(f) {
		if len(f.left) == 0 {
			t.counted = t.size
		}
		for t.head == t.size {
			if t.counted == t.size {
				return true
			}
			if !s.countNext(f) {
				return false
			}
		}
	}
	return false
}

func (s *Solver) propagateShort(f *frame) bool {
	t := &s.trail
	values, lits, size, pool := t.values, t.lits, t.size, f.pool
	for ; t.head < size; t.head++ {
		at := &f.lists[lits[t.head]]
		s.steps += listSteps + int(at.long-at.binaries)
		for _, l := range pool[at.binaries:at.ternaries] {
			was := values[l]
			if was == isFalse {
				t.size = size
				return false
			}
			values[l], values[l.Not()], lits[size] = isTrue, isFalse, l
			size += oneIf(was == unset)
		}
		for pairs := pool[at.ternaries:at.long]; len(pairs) >= 2; pairs = pairs[2:] {
			l, other := pairs[0], pairs[1]
			if values[l]|values[other] != isFalse {
				continue
			}
			l ^= (l ^ other) * cnf.Lit(values[l])
			if values[l] == isFalse {
				t.size = size
				return false
			}
			values[l], values[l.Not()], lits[size] = isTrue, isFalse, l
			size++
		}
		for next := at.learnt; next != 0; next = f.implications[next].next {
			t.size = size
			if !t.assign(f.implications[next].lit) {
				return false
			}
			size = t.size
		}
	}
	t.size = size
	return true
}

// countNext takes a false literal off the counters of its long clauses. It updates every counter even after a conflict,
// so that uncount can restore them all.
func (s *Solver) countNext(f *frame) (consistent bool) {
	t, left := &s.trail, f.left
	at := &f.lists[t.lits[t.counted]]
	t.counted++
	s.steps += listSteps + 2*int(at.end-at.long)
	consistent = true
	for _, i := range f.pool[at.long:at.end] {
		left[i]--
		if left[i] == 1 && consistent {
			consistent = t.assignLast(f.clause(i))
			s.steps += listSteps
		}
	}
	return consistent
}

// assignLast assigns the only literal of a clause that is not false, and reports false if there is none.
func (t *trail) assignLast(clause []cnf.Lit) bool {
	for _, l := range clause {
		if t.values[l] != isFalse {
			return t.assign(l)
		}
	}
	return false
}

// uncount restores the frame's counters for the trail literals from a position on.
func (s *Solver) uncount(f *frame, from int) {
	t, left := &s.trail, f.left
	if len(left) > 0 {
		for _, l := range t.lits[from:t.counted] {
			at := &f.lists[l]
			for _, i := range f.pool[at.long:at.end] {
				left[i]++
			}
		}
	}
	t.head, t.counted = from, from
}

// retract ends a probe that began at a position of the trail.
func (s *Solver) retract(f *frame, from int) {
	s.uncount(f, from)
	s.trail.cut(from)
}
