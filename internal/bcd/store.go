package bcd

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clauses"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Eliminate moves blocked clauses from the store to its stack until none is left
// or the budget is spent, and counts them.
func Eliminate(s *clauses.Store) (outcome effort.Outcome) {
	s.Meter.Bound(func(meter *effort.Meter) {
		t, refs := tableOfStore(s, meter)
		e := newEliminator(t)
		e.frozen = make([]bool, s.Vars())
		for x := range e.frozen {
			e.frozen[x] = !s.Removable(cnf.Var(x))
		}
		// A table that was cut short must not be used: it lacks partners.
		if !meter.Stopped() && !s.Meter.Stopped() {
			e.emptiesInHaste(t.all())
		}
		for _, at := range e.order {
			s.Block(refs[t.owners[at]], t.lits[at])
		}
		outcome = effort.Outcome{Tried: cdcl.Count(t.len()), Found: cdcl.Count(len(e.order))}
	})
	return outcome
}

// What sampling costs for each literal.
const (
	greedyTicks    = 11
	batchesPerTick = 3
)

// Sample decomposes the store's irredundant clauses by the gate-aware method, and
// returns the candidates that so many batches of the large set's models leave. It
// returns nil if the budget would not do, or if the large set has less than the
// least share of the clauses: its models would then say little of the formula's.
func Sample(s *clauses.Store, batches int, least float64, random *rand.Rand) (c *Candidates) {
	literals := 0
	for l := range cnf.Lit(2 * s.Vars()) {
		literals += s.Count(l)
	}
	if s.Meter.Scan(2 * s.Vars()); cdcl.Ticks(literals)*cdcl.Ticks(greedyTicks+batches/batchesPerTick) > s.Meter.Left() {
		return nil
	}
	s.Meter.Bound(func(meter *effort.Meter) {
		t, _ := tableOfStore(s, meter)
		z := decomposer{eliminator: newEliminator(t)}
		order := z.greedy().large
		if float64(len(order)) < least*float64(t.len()) {
			return
		}
		large := t.set(order)
		found, b := newCandidates(large), make(batch, t.vars)
		for i := 0; i < batches && !meter.Stopped(); i++ {
			b.scatter(random)
			large.reconstruct(b, meter)
			found.refine(b, meter)
		}
		if !meter.Stopped() {
			c = found
		}
	})
	return c
}

// tableOfStore copies the irredundant clauses, and returns where each came from.
func tableOfStore(s *clauses.Store, meter *effort.Meter) (*table, []clauses.Ref) {
	var refs []clauses.Ref
	literals := 0
	for r := range s.All() {
		if !s.Redundant(r) {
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
