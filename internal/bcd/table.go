package bcd

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An id numbers the clauses of a table, and a slot is the place of one literal of one clause in its Pool.
type (
	id   = clausetable.Ref
	slot = uint32
)

const noSlot = ^slot(0)

// A table holds clauses for random access. Each is sorted, and has no literal twice.
type table struct {
	clausetable.Table
	// owners has the clause of each slot.
	owners []id
	// empty counts the clauses with no literal.
	empty int
	// repeats has, as given, the clauses that did have a literal twice.
	repeats map[id][]cnf.Lit
	// tautologies has a blocking literal of each. They take no part in any method, and go first in the end.
	tautologies []slot
	meter       *effort.Meter
}

// newTable makes room for so many clauses and literals.
func newTable(vars, clauses, literals int, meter *effort.Meter) *table {
	return &table{Table: clausetable.New(vars, clauses, literals), meter: meter, repeats: map[id][]cnf.Lit{}, owners: mem.Make[id](0, literals)}
}

// tableOf copies a formula, or some of it if the meter stops.
func tableOf(f *cnf.Formula, meter *effort.Meter) *table {
	t := newTable(f.UsedVars(), f.Len(), f.Literals(), meter)
	for clause := range f.Clauses() {
		if meter.Stopped() {
			break
		}
		t.add(clause...)
	}
	return t
}

func (t *table) add(given ...cnf.Lit) id {
	// It is sorted in the pool's spare room, where Add then copies it onto itself.
	sorted, tautology := cnf.Normalize(append(t.Pool[len(t.Pool):], given...))
	c := t.Add(sorted)
	for i, l := range sorted {
		t.owners = append(t.owners, c)
		if tautology && i > 0 && l == sorted[i-1].Not() {
			t.tautologies, tautology = append(t.tautologies, t.Starts[c]+slot(i)), false
		}
	}
	switch {
	case len(sorted) == 0:
		t.empty++
	case len(sorted) < len(given):
		t.repeats[c] = slices.Clone(given)
	}
	t.meter.Scan(len(sorted))
	return c
}

func (t *table) len() int { return int(t.Len()) }

// slotOf returns the place of l, which must be in the clause.
func (t *table) slotOf(c id, l cnf.Lit) slot {
	at, _ := slices.BinarySearch(t.Lits(c), l)
	return t.Starts[c] + slot(at)
}

// all lists the clauses that are neither empty nor tautologies.
func (t *table) all() []id { return t.where(func([]cnf.Lit) bool { return true }) }

// where lists those of them that pass a test.
func (t *table) where(passes func([]cnf.Lit) bool) []id {
	ids, tautologies := make([]id, 0, t.len()), t.tautologies
	for c := range id(t.len()) {
		if len(tautologies) > 0 && t.owners[tautologies[0]] == c {
			tautologies = tautologies[1:]
		} else if lits := t.Lits(c); len(lits) > 0 && passes(lits) {
			ids = append(ids, c)
		}
	}
	t.meter.Scan(t.len())
	return ids
}

// clash reports whether the resolvent of two clauses on a variable is a tautology. Neither may be one itself.
func clash(a, b []cnf.Lit, pivot cnf.Var) bool {
	// From this ratio of sizes on, halving is faster than merging.
	const lopsided = 8
	if len(a) > len(b) {
		a, b = b, a
	}
	halving, j := len(b) >= lopsided*len(a), 0
	for _, l := range a {
		if halving {
			j, _ = slices.BinarySearch(b, l.Var().Pos())
		}
		for j < len(b) && b[j] < l.Var().Pos() {
			j++
		}
		if j < len(b) && b[j] == l.Not() && l.Var() != pivot {
			return true
		}
	}
	return false
}

// clausesOf lists the clauses of some places.
func (t *table) clausesOf(steps []slot) []id {
	ids := make([]id, len(steps))
	for i, at := range steps {
		ids[i] = t.owners[at]
	}
	t.meter.Scan(2 * len(steps))
	return ids
}

// set spells out the clauses of some places, each with the literal there first.
func (t *table) set(steps []slot) Set {
	s := Set{new(cnf.Formula)}
	s.Declare(t.Vars)
	var clause []cnf.Lit
	for _, at := range steps {
		t.meter.Visit(1)
		if t.meter.Stopped() {
			break
		}
		given, repeats := t.repeats[t.owners[at]]
		if !repeats {
			given = t.Lits(t.owners[at])
		}
		i := slices.Index(given, t.Pool[at])
		clause = append(append(append(clause[:0], given[i]), given[:i]...), given[i+1:]...)
		s.Add(clause...)
	}
	return s
}
