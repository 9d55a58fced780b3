package clausetable

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// PropagatedOf is Of followed by Propagated. It returns nil if the meter stops.
func PropagatedOf(f *cnf.Formula, meter *effort.Meter) *Table {
	table := Of(f, meter)
	if table == nil {
		return nil
	}
	return table.Propagated(meter)
}

// Propagated returns an indexed table with the same models, in which unit propagation has nothing left to do. The units
// come first, in the order in which they follow, and no other clause has their variables. After a conflict, the only
// other clause is the empty one. It returns nil if the meter stops.
func (t *Table) Propagated(meter *effort.Meter) *Table {
	p := propagation{Table: t, holds: make([]bool, 2*t.Vars), falsified: make([]uint32, t.Len())}
	consistent := p.run(meter)
	if consistent && len(p.trail) == 0 {
		return t
	}
	result := New(t.Vars, int(t.Len())+1, len(t.Pool))
	for i := range p.trail {
		result.Add(p.trail[i : i+1])
	}
	if !consistent {
		result.Add(nil)
		return result.indexed(meter)
	}
	var open []cnf.Lit
	for c := range t.Len() {
		meter.Visit(1)
		if meter.Stopped() {
			return nil
		}
		if !slices.ContainsFunc(t.Lits(c), p.isTrue) {
			open = slices.DeleteFunc(append(open[:0], t.Lits(c)...), p.isFalse)
			result.Add(open)
		}
	}
	return result.indexed(meter)
}

// A propagation counts the false literals of each clause, since a table has no watches.
type propagation struct {
	*Table
	holds     []bool
	falsified []uint32
	trail     []cnf.Lit
}

func (p *propagation) isTrue(l cnf.Lit) bool  { return p.holds[l] }
func (p *propagation) isFalse(l cnf.Lit) bool { return p.holds[l.Not()] }

// run reports false on a conflict.
func (p *propagation) run(meter *effort.Meter) bool {
	meter.Scan(int(p.Len()))
	for c := range p.Len() {
		if !p.examine(c) {
			return false
		}
	}
	for head := 0; head < len(p.trail); head++ {
		shortened := p.Occurrences(p.trail[head].Not())
		meter.Visit(1 + len(shortened))
		for _, c := range shortened {
			p.falsified[c]++
			if !p.examine(c) {
				return false
			}
		}
	}
	return true
}

// examine assigns the last open literal of a clause, and reports false if the clause is false.
func (p *propagation) examine(c Ref) bool {
	lits := p.Lits(c)
	if int(p.falsified[c])+1 < len(lits) {
		return true
	}
	at := slices.IndexFunc(lits, func(l cnf.Lit) bool { return !p.isFalse(l) })
	if at >= 0 && !p.isTrue(lits[at]) {
		p.holds[lits[at]] = true
		p.trail = append(p.trail, lits[at])
	}
	return at >= 0
}

// HasEmptyClause reports whether the result of Propagated is a conflict.
func (t *Table) HasEmptyClause() bool { return t.Len() > 0 && len(t.Lits(t.Len()-1)) == 0 }

// Substituted returns an indexed table in which each variable is replaced by its image. It leaves out tautologies and
// repeated clauses, and returns nil if the meter stops.
func (t *Table) Substituted(images []cnf.Lit, meter *effort.Meter) *Table {
	result := New(t.Vars, int(t.Len()), len(t.Pool))
	byFingerprint := make(map[uint64]Ref, t.Len()/2)
	var scratch []cnf.Lit
	for c := range t.Len() {
		meter.Visit(2 + len(t.Lits(c)))
		if meter.Stopped() {
			return nil
		}
		scratch = scratch[:0]
		for _, l := range t.Lits(c) {
			scratch = append(scratch, images[l.Var()]^l&1)
		}
		sorted, tautology := cnf.Normalize(scratch)
		if tautology {
			continue
		}
		fingerprint := cnf.Fingerprint(sorted)
		if earlier, found := byFingerprint[fingerprint]; !found || !slices.Equal(sorted, result.Lits(earlier)) {
			byFingerprint[fingerprint] = result.Add(sorted)
		}
	}
	return result.indexed(meter)
}
