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
	// lits has a spare place, so that propagation can write before it decides to keep.
	lits []cnf.Lit
	size int
	// In the frame in use, the short clauses have seen lits[:head], and the counters of the long ones lits[:counted].
	head, counted int
}

func newTrail(vars int) trail {
	return trail{values: make([]value, 2*vars), lits: make([]cnf.Lit, vars+1)}
}

func (t *trail) assigned() []cnf.Lit { return t.lits[:t.size] }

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
