package lookahead

import "github.com/psat-solver/psat/internal/cnf"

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
			size += countOccurrences(was == unset)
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

// countNext takes a false literal off the counters of its long clauses. It sees to them all even after a conflict, so
// that uncount can give them all back.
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

// assignLast makes a clause true that has at most one literal that is not false.
func (t *trail) assignLast(clause []cnf.Lit) bool {
	for _, l := range clause {
		if t.values[l] != isFalse {
			return t.assign(l)
		}
	}
	return false
}

// uncount makes the frame forget the trail from a position on.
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
