package bcd

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Eliminate moves blocked clauses from the store to its stack until none is left
// or the budget is spent, and counts them.
func Eliminate(s *clausedb.DB) (outcome effort.Outcome) {
	s.Meter.Bound(func(meter *effort.Meter) {
		t, refs := tableOfStore(s, func(clausedb.Ref) bool { return true }, meter)
		e := newEliminator(t)
		e.frozen = make([]bool, s.Vars())
		for x := range e.frozen {
			e.frozen[x] = !s.Removable(cnf.Var(x))
		}
		// A table that was cut short must not be used: it lacks partners.
		if !meter.Stopped() && !s.Meter.Stopped() {
			e.emptiesQuickly(t.all())
		}
		for _, at := range e.order {
			s.Block(refs[t.owners[at]], t.lits[at])
		}
		outcome = effort.Outcome{Tried: effort.Count(t.len()), Found: effort.Count(len(e.order))}
	})
	return outcome
}

// tableOfStore copies the wanted irredundant clauses, and returns where each came from.
func tableOfStore(s *clausedb.DB, wanted func(clausedb.Ref) bool, meter *effort.Meter) (*table, []clausedb.Ref) {
	var refs []clausedb.Ref
	literals := 0
	for r := range s.All() {
		if !s.Redundant(r) && wanted(r) {
			refs, literals = append(refs, r), literals+s.Size(r)
		}
	}
	t := newTable(s.Vars(), len(refs), literals, meter)
	for _, r := range refs {
		if meter.Stopped() {
			break
		}
		t.add(s.Lits(r)...)
	}
	return t, refs
}
