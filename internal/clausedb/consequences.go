package clausedb

import (
	"github.com/psat-solver/psat/internal/cnf"
)

// consequences carries units and equivalences into the clauses. Both take effect at once for new clauses, at Propagate
// for most irredundant ones, and at Settle for the rest. Until then a clause may hold an inactive variable, and is
// still true of the formula.
type consequences struct {
	// aliases holds the true literal of a fixed variable, and for a replaced one the literal that its positive literal
	// equals.
	aliases []cnf.Lit
	// changed lists the variables fixed or replaced since Open. Propagate has handled the first propagated of them.
	changed    []cnf.Var
	propagated int
	// dirty says that a clause may hold an inactive variable.
	dirty bool
	queue []Ref
}

// giantClause is the size from which a clause waits for Settle. Cleaning it once per literal would take quadratic time.
const giantClause = 1000

// Changed lists the variables fixed or replaced since Open, in that order.
func (s *DB) Changed() []cnf.Var { return s.changed }

// Find returns the literal that stands for l, which is not replaced.
func (s *DB) Find(l cnf.Lit) cnf.Lit {
	if s.flags[l.Var()]&replaced == 0 {
		return l
	}
	return s.findFar(l)
}

func (s *DB) findFar(l cnf.Lit) cnf.Lit {
	root := l
	for s.flags[root.Var()]&replaced != 0 {
		root = s.aliases[root.Var()] ^ root&1
	}
	for l != root {
		next := s.aliases[l.Var()] ^ l&1
		s.aliases[l.Var()] = root ^ l&1
		l = next
	}
	return root
}

// True reports whether l itself is fixed, and holds.
func (s *DB) True(l cnf.Lit) bool { return s.flags[l.Var()]&fixed != 0 && s.aliases[l.Var()] == l }

// Fix logs and shares a unit that follows by propagation.
func (s *DB) Fix(l cnf.Lit) {
	l = s.Find(l)
	switch {
	case s.True(l):
	case s.True(l.Not()):
		s.proof.Add(l)
		s.Refute()
	default:
		s.proof.Add(l)
		s.export([]cnf.Lit{l}, 0)
		s.deactivate(l.Var(), fixed, l)
	}
}

func (s *DB) deactivate(x cnf.Var, how flags, alias cnf.Lit) {
	s.flags[x] |= how
	s.aliases[x] = alias
	s.changed = append(s.changed, x)
	s.dirty = true
}

// Merge records that a and b are equal, and replaces one by the other. Each must imply the other by propagation. With
// share, other workers hear of it.
//
// The lower variable stays, so that workers agree on which does.
func (s *DB) Merge(a, b cnf.Lit, share bool) {
	a, b = s.Find(a), s.Find(b)
	if a == b {
		return
	}
	if a.Var() > b.Var() {
		a, b = b, a
	}
	if !s.Removable(b.Var()) {
		a, b = b, a
	}
	forth, back := []cnf.Lit{a.Not(), b}, []cnf.Lit{a, b.Not()}
	if a == b.Not() || !s.Active(a.Var()) || !s.Removable(b.Var()) {
		s.Learn(forth[0], forth[1])
		s.Learn(back[0], back[1])
		return
	}
	for _, clause := range [...][]cnf.Lit{forth, back} {
		s.proof.Add(clause...)
		s.stack.Push(s.varMap, clause[1], clause)
		if share {
			s.export(clause, 1)
		}
	}
	s.deactivate(b.Var(), replaced, a^b&1)
	s.merged = append(s.merged, [2]cnf.Lit{s.varMap.External(a), s.varMap.External(b)})
}

// Merged counts the variables that Equate has ever replaced.
func (s *DB) Merged() int { return len(s.merged) }

// normalize rewrites a clause by all units and equivalences, and drops repeats. A tautology counts as satisfied. The
// slice lasts until the next call.
func (s *DB) normalize(given []cnf.Lit) (lits []cnf.Lit, satisfied bool) {
	lits = s.clause[:0]
	for _, l := range given {
		l = s.Find(l)
		if s.flags[l.Var()]&fixed != 0 {
			satisfied = satisfied || s.aliases[l.Var()] == l
		} else if !s.marks[l] {
			satisfied = satisfied || s.marks[l.Not()]
			s.marks[l] = true
			lits = append(lits, l)
		}
	}
	for _, l := range lits {
		s.marks[l] = false
	}
	s.clause = lits
	return lits, satisfied
}

// Propagate cleans the irredundant clauses of changed variables, which may change more. It reports false if the formula
// is refuted. Cancellation may leave some.
func (s *DB) Propagate() bool {
	for s.propagated < len(s.changed) && !s.Refuted() && !s.Meter.Stopped() {
		// A wave visits each clause once, however many of its variables changed.
		queue := s.queue[:0]
		for _, x := range s.changed[s.propagated:] {
			for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
				for _, r := range s.Occurrences(l) {
					if header := s.words[r]; header&queuedFlag == 0 && header&sizeMask < giantClause {
						s.words[r] |= queuedFlag
						queue = append(queue, r)
					}
				}
			}
		}
		s.queue, s.propagated = queue, len(s.changed)
		for _, r := range queue {
			s.words[r] &^= queuedFlag
			if !s.Meter.Stopped() {
				s.clean(r)
			}
		}
	}
	return !s.Refuted()
}

// clean rewrites a clause that holds an inactive variable.
func (s *DB) clean(r Ref) {
	s.Meter.Scan(s.Size(r))
	var all flags
	for _, l := range s.Lits(r) {
		all |= s.flags[s.Find(l).Var()] | s.flags[l.Var()]
	}
	lits, satisfied := s.normalize(s.Lits(r))
	header := s.header(r)
	switch {
	case satisfied:
	case all&dropped != 0:
		if !header.Redundant() {
			panic("clauses: an irredundant clause holds an eliminated variable")
		}
	case all&replaced == 0 && !header.Owned():
		// With the units, a checker propagates the old clause as if it were the new.
		s.insert(lits, header)
	default:
		s.derive(lits, header)
	}
	s.Remove(r)
}

// Flush brings every clause up to date, so that none holds an inactive variable, and invalidates every Ref. It reports
// false if the formula is refuted or the round was cancelled.
func (s *DB) Flush() bool {
	for s.connect() && s.Propagate() && s.dirty {
		s.dirty = false
		for r := range s.All() {
			for _, l := range s.Lits(r) {
				if !s.Active(l.Var()) {
					s.clean(r)
					break
				}
			}
		}
		s.dirty = s.dirty || s.Meter.Stopped()
	}
	return !s.Refuted() && s.CollectGarbage()
}
