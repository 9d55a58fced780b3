package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A breaker adds the clauses of one round. Let l be next in the order, and its orbit that of the symmetries that fix
// all before it. If any literal of the orbit is true in the greatest model, then so is l, or a symmetry would give a
// greater one. That makes a binary clause for each. If a clause has nothing left outside the orbit, it makes the unit
// l.
type breaker struct {
	*clausedb.DB
	group *group
	added effort.Count
}

// open returns the literals of a clause that have no value, or none if it is true.
func (b *breaker) open(clause vertex) []cnf.Lit {
	lits := b.group.left.around(clause)
	b.Meter.Scan(len(lits))
	if slices.ContainsFunc(lits, b.True) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(lits), func(l cnf.Lit) bool { return !b.Active(l.Var()) })
}

// fixEach adds the units that some clauses give, and reports whether there were any.
func (b *breaker) fixEach(order []vertex) bool {
	before := b.added
	for _, clause := range order {
		if b.Done() {
			break
		}
		b.fix(b.open(clause))
	}
	return b.added > before
}

func (b *breaker) fix(open []cnf.Lit) bool {
	p := b.group.left
	if len(open) < 2 || slices.ContainsFunc(open, func(l cnf.Lit) bool { return p.cellOf(l) != p.cellOf(open[0]) }) {
		return false
	}
	if len(b.group.orbit(open[0], open)) < len(open) && !b.group.flips(open[0]) {
		return false
	}
	b.group.extendBase(open[0])
	b.add(open[0])
	return true
}

func (b *breaker) add(clause ...cnf.Lit) {
	if !b.Refuted() {
		b.added++
		b.Meter.Visit(4)
		b.Add(clause...)
		b.Propagate()
	}
}

// breakAll takes one literal of each clause with rivals into the order, and then all others that still look like some
// other. Each symmetry that was found then gets a chain.
func (b *breaker) breakAll(order []vertex, chainLength int) {
	p := b.group.left
	for _, clause := range order {
		if b.Done() {
			break
		}
		if open := b.open(clause); len(open) > 0 && !b.fix(open) {
			b.prefer(b.commonest(open))
		}
	}
	var others []cnf.Lit
	for l := cnf.Lit(0); l < p.literals; l += 2 {
		if p.degree(l) > 0 && !p.alone(l) {
			others = append(others, l)
		}
	}
	slices.SortFunc(others, b.group.compare)
	for _, l := range others {
		b.Meter.Visit(2)
		if !b.Done() && b.Active(l.Var()) {
			b.prefer(l)
		}
	}
	for _, symmetry := range b.group.all {
		if !b.Meter.Stopped() {
			b.chain(symmetry, chainLength)
		}
	}
}

// commonest returns a literal of the cell that has the most of them.
func (b *breaker) commonest(lits []cnf.Lit) cnf.Lit {
	p, best := b.group.left, lits[0]
	if !slices.ContainsFunc(lits, func(l cnf.Lit) bool { return !p.alone(l) }) {
		return best
	}
	counts := map[cell]int{}
	b.Meter.Visit(2 * len(lits))
	for _, l := range lits {
		if !p.alone(l) {
			counts[p.cellOf(l)]++
			if counts[p.cellOf(l)] > counts[p.cellOf(best)] {
				best = l
			}
		}
	}
	return best
}

// prefer puts l next in the order, unless no symmetry can move it.
func (b *breaker) prefer(l cnf.Lit) {
	p := b.group.left
	if p.alone(l) || b.group.ranks[l.Var()] != 0 {
		return
	}
	orbit := b.group.orbit(l, p.members(p.cellOf(l)))
	b.group.extendBase(l)
	if b.group.flips(l) {
		b.add(l)
		return
	}
	for _, other := range orbit {
		if other != l {
			b.add(other.Not(), l)
		}
	}
}
