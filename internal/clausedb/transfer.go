package clausedb

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// This file moves the clauses from the owner into the database and back. Only one of the two holds them for longer than
// the move takes. The owner calls Open and Sort on the way in. On the way out it calls Close, loads Contents, and then
// calls Release.

// IsOpen reports whether the database has the clauses.
func (s *DB) IsOpen() bool { return s.words != nil }

// Open copies the owner's units, and its clauses of two or more literals. words bounds their literals, plus two for
// each clause. If the meter stops first, it reports false and the database stays closed.
func (s *DB) Open(words int, clauses iter.Seq2[[]cnf.Lit, cnf.Header], units []cnf.Lit) bool {
	s.words = mem.Make[cnf.Lit](0, words+words/2)
	for lits, header := range clauses {
		s.place(lits, header)
		s.Meter.Scan(len(lits))
		if s.Meter.Stopped() {
			mem.Free(&s.words)
			return false
		}
	}
	s.aliases = mem.Make[cnf.Lit](s.Vars(), s.Vars())
	s.marks = make([]bool, 2*s.Vars())
	for _, l := range units {
		if s.flags[l.Var()]&dropped == 0 {
			s.deactivate(l.Var(), fixed, l)
		}
	}
	before := s.clauseSizes
	s.sumClauseSizes()
	for x, sum := range before {
		if sum != s.clauseSizes[x] {
			s.flags[x] |= allTouches
		}
	}
	mem.Release(before)
	return true
}

// Sort puts the variables back in their external order, if incremental calls have added some out of it.
func (s *DB) Sort() {
	if len(s.late) > 0 {
		s.renumber(nil)
	}
}

func (s *DB) sumClauseSizes() {
	weights := mem.Make[uint32](s.Vars(), s.Vars())
	s.irredundant = 0
	for r := range s.every {
		lits := s.Lits(r)
		if !s.Redundant(r) {
			s.irredundant++
		} else if len(lits) > 2 {
			continue
		}
		for _, l := range lits {
			weights[l.Var()] += uint32(len(lits))
		}
	}
	s.clauseSizes = weights
}

// Close brings the clauses into their final form and numbering, and returns the phases that passes have chosen. If the
// meter stops first, it reports false. The database stays open until Release.
func (s *DB) Close() (phases []cnf.Lit, closed bool) {
	if !s.Flush() && !s.Refuted() {
		return nil, false
	}
	if s.Refuted() {
		s.words = s.words[:0]
	}
	s.dropInactive()
	s.renumber(nil)
	s.sumClauseSizes()
	phases = s.Present(s.phases[:0], s.phases)
	s.phases = nil
	return phases, true
}

// Release frees the clauses, once the owner has loaded them.
func (s *DB) Release() {
	mem.Free(&s.words)
	mem.Free(&s.aliases)
	s.garbage, s.marks, s.changed, s.propagated, s.queue = 0, nil, nil, 0, nil
	for x := range s.flags {
		s.flags[x] &^= fixed
	}
}

// dropInactive drops the lists of a settled store, and puts its units on the stack, but for those of frozen variables.
func (s *DB) dropInactive() {
	s.disconnect()
	for _, x := range s.changed {
		switch f := &s.flags[x]; {
		case *f&replaced != 0:
			*f = *f&^replaced | dropped
		case *f&frozen == 0:
			s.stack.Push(s.varMap, s.aliases[x], nil)
			s.units = append(s.units, s.varMap.External(s.aliases[x]))
			*f = *f&^fixed | dropped
		}
	}
	s.changed, s.propagated = s.changed[:0], 0
	for x, f := range s.flags {
		if f&fixed != 0 {
			s.changed = append(s.changed, cnf.Var(x))
		}
	}
}

// Clauses yields the clauses of two or more literals, without charge.
func (s *DB) Clauses(yield func([]cnf.Lit, cnf.Header) bool) {
	s.every(func(r Ref) bool { return yield(s.Lits(r), s.header(r)) })
}

// Contents yields the irredundant clauses, the redundant ones and the units, after Close. A dropped variable that kept
// its number gets a unit that means nothing, so that search never decides it.
func (s *DB) Contents(yield func([]cnf.Lit, cnf.Header) bool) {
	for _, redundant := range [...]bool{false, true} {
		for r := range s.every {
			if header := s.header(r); header.Redundant() == redundant && !yield(s.Lits(r), header) {
				return
			}
		}
	}
	var unit [1]cnf.Lit
	for x, f := range s.flags {
		unit[0] = cnf.Var(x).Neg()
		if f&fixed != 0 {
			unit[0] = s.aliases[x]
		}
		if f&(fixed|dropped) != 0 && !yield(unit[:], 0) {
			return
		}
	}
}

// Snapshot returns the irredundant clauses and their origin, after Close, for other workers to start from. From then on
// those clauses stay in the proof.
func (s *DB) Snapshot() (*cnf.Formula, Origin) {
	f := new(cnf.Formula)
	f.Declare(s.Vars())
	for r := range s.every {
		if !s.Redundant(r) {
			s.words[r+headerWord] = cnf.Lit(s.header(r).With(cnf.OwnedFlag, false))
			f.Add(s.Lits(r)...)
		}
	}
	for _, x := range s.changed {
		f.Add(s.aliases[x])
	}
	if s.Refuted() {
		f.Add()
	}
	// To the others, a retired variable that kept its number is a witness like any.
	witnesses := s.witnesses || slices.ContainsFunc(s.flags, func(f flags) bool { return f&dropped != 0 })
	return f, Origin{VarMap: s.varMap.Explicit(s.Vars()), NextExternal: s.nextExternal, Gap: s.gap, Stack: *s.stack.Fork(), Witnesses: witnesses}
}

// Facts yields the units so far, and the binary clauses of the equivalences, in external literals.
func (s *DB) Facts(yield func([]cnf.Lit) bool) {
	for _, l := range s.units {
		if !yield([]cnf.Lit{l}) {
			return
		}
	}
	for _, pair := range s.merged {
		if !yield([]cnf.Lit{pair[0].Not(), pair[1]}) || !yield([]cnf.Lit{pair[0], pair[1].Not()}) {
			return
		}
	}
	for _, x := range s.changed {
		if s.flags[x]&fixed != 0 && !yield([]cnf.Lit{s.varMap.External(s.aliases[x])}) {
			return
		}
	}
}
