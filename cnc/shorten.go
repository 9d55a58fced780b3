package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// maxComparisons is about a second's worth. Their number can be quadratic.
const maxComparisons = 1 << 29

// shorten applies self-subsumption to the refuted cubes until nothing changes, and then to the open ones. A cube loses
// a literal if with that one negated it would lie within a refuted cube, and goes if it lies within one as it is. So
// they still cover all that they did.
func shorten(refuted, open [][]cnf.Lit) (fewerRefuted, fewerOpen [][]cnf.Lit) {
	s := shortener{comparisons: maxComparisons}
	entries := make([]entry, len(refuted))
	for i, lits := range refuted {
		entries[i].set(lits)
	}
	for changed := true; changed; {
		changed, s.index = false, make(map[cnf.Var][]*entry)
		for i := range entries {
			if e := &entries[i]; !e.gone && len(e.lits) > 0 {
				last := e.lits[len(e.lits)-1].Var()
				s.index[last] = append(s.index[last], e)
			}
		}
		for i := range entries {
			changed = s.reduce(&entries[i]) || changed
		}
	}
	for _, e := range entries {
		if !e.gone {
			fewerRefuted = append(fewerRefuted, e.lits)
		}
	}
	for _, lits := range open {
		var e entry
		for e.set(lits); s.reduce(&e); {
			continue
		}
		if !e.gone {
			fewerOpen = append(fewerOpen, e.lits)
		}
	}
	return fewerRefuted, fewerOpen
}

type shortener struct {
	// index has each refuted cube under one variable.
	index       map[cnf.Var][]*entry
	comparisons int
}

type entry struct {
	lits      []cnf.Lit
	signature signature
	gone      bool
}

func (e *entry) set(lits []cnf.Lit) { e.lits, e.signature = lits, signatureOf(lits) }

// reduce takes one step on a cube, and reports whether there was one.
func (s *shortener) reduce(e *entry) bool {
	for _, l := range e.lits {
		others := s.index[l.Var()]
		s.comparisons -= len(others)
		if e.gone || s.comparisons < 0 {
			return false
		}
		for _, other := range others {
			if other.signature&^e.signature == 0 && other != e && !other.gone && e.reduceBy(other.lits) {
				return true
			}
		}
	}
	return false
}

func (e *entry) reduceBy(refuted []cnf.Lit) bool {
	flipped := -1
	for _, l := range refuted {
		at := slices.IndexFunc(e.lits, func(own cnf.Lit) bool { return own.Var() == l.Var() })
		if at < 0 || e.lits[at] != l && flipped >= 0 {
			return false
		}
		if e.lits[at] != l {
			flipped = at
		}
	}
	e.gone = flipped < 0
	if !e.gone {
		e.set(slices.Delete(e.lits, flipped, flipped+1))
	}
	return true
}
