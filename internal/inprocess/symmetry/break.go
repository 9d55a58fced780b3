package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A breaker adds the clauses of one round. Let l be next in the order, and take its orbit under the symmetries that fix
// all earlier literals. If any literal of the orbit is true in the greatest model, then so is l, or a symmetry would
// give a greater model. That gives a binary clause for each literal of the orbit. If all unassigned literals of some
// clause are in the orbit, it gives the unit l.
type breaker struct {
	*clausedb.DB
	group *group
	added effort.Count
	// prepared says that the proof is ready for witnesses.
	prepared bool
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

// fixEach adds the units that the given clauses yield, and reports whether there were any.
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
	if b.group.flips(open[0]) {
		open = []cnf.Lit{open[0], open[0].Not()}
	}
	b.prove(open[0], open[1:])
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

// breakAll extends the order by one literal of each given clause, and then by the levels of a stabiliser chain.
// Each symmetry that was found then gets a lex-leader constraint.
func (b *breaker) breakAll(order []vertex, limits options.Symmetry) {
	for _, clause := range order {
		if b.Done() {
			break
		}
		if open := b.open(clause); len(open) > 0 && !b.fix(open) {
			b.prefer(b.commonest(open))
		}
	}
	for _, at := range b.group.chain() {
		if b.Refuted() || b.Meter.Stopped() {
			return
		}
		b.prefer(at.lit)
		b.group.rank(at.singled...)
	}
	length := min(limits.ChainLength*len(b.group.all), limits.LongestChain)
	for _, symmetry := range b.group.all {
		if !b.Meter.Stopped() && !b.Proving() {
			b.lexLeader(symmetry, length)
		}
	}
}

// commonest returns one of lits from the cell that holds the most of them, and prefers cells with several members.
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
	flips := b.group.flips(l)
	if flips {
		orbit = []cnf.Lit{l.Not()}
	}
	orbit = slices.DeleteFunc(orbit, func(other cnf.Lit) bool { return other == l })
	b.prove(l, orbit)
	b.group.extendBase(l)
	if flips {
		b.add(l)
		return
	}
	if b.Proving() && len(orbit) > 0 {
		b.group.orbits = append(b.group.orbits, orbit)
	}
	for _, other := range orbit {
		b.add(other.Not(), l)
	}
}

// preferred returns the literal of x that the order would have true. Outside the base it is the one in fewer
// clauses, so that variables of one orbit agree whatever their signs.
func (g *group) preferred(x cnf.Var) cnf.Lit {
	if rank := g.ranks[x]; rank > 0 {
		return g.base[rank-1]
	}
	return x.Lit(len(g.left.around(x.Pos())) <= len(g.left.around(x.Neg())))
}

// compare orders the variables of two literals. Variables outside the base follow it, those in the most clauses first:
// search will decide them early, so that is where a constraint prunes most.
func (g *group) compare(a, b cnf.Lit) int {
	// The rank 0 wraps around to the end.
	return cmp.Or(cmp.Compare(g.ranks[a.Var()]-1, g.ranks[b.Var()]-1), g.left.degree(b)-g.left.degree(a), cmp.Compare(a, b))
}

// lexLeader adds a lex-leader constraint: the first few variables that a symmetry moves are lexicographically no less
// than their images. An added variable for each pair says that all pairs so far were equal.
func (b *breaker) lexLeader(p permutation, length int) {
	pairs := slices.DeleteFunc(slices.Clone(p), func(m move) bool { return m.from != b.group.preferred(m.from.Var()) })
	slices.SortFunc(pairs, func(m, n move) int { return b.group.compare(m.from, n.from) })
	b.Meter.Visit(2 * len(p))
	pairs = b.significantPairs(pairs, length)
	// unless is empty, or a literal that is false if all pairs so far were equal.
	var unless []cnf.Lit
	for i, m := range pairs {
		b.add(append(unless, m.from, m.to.Not())...)
		if i+1 == len(pairs) {
			return
		}
		equal, ok := b.NewVar()
		if !ok {
			return
		}
		b.Add(append(unless, m.from, equal.Pos())...)
		b.Add(append(unless, m.to.Not(), equal.Pos())...)
		unless = []cnf.Lit{equal.Neg()}
	}
}

// significantPairs returns the first pairs that may differ when all earlier ones are equal. It stops after a pair that
// must differ.
func (b *breaker) significantPairs(pairs []move, length int) (kept []move) {
	for _, m := range pairs {
		if len(kept) == length {
			break
		}
		swapped := slices.Contains(kept, move{m.to, m.from}) || slices.Contains(kept, move{m.to.Not(), m.from.Not()})
		if swapped || b.True(m.from) && b.True(m.to) || b.True(m.from.Not()) && b.True(m.to.Not()) {
			continue
		}
		kept = append(kept, m)
		if m.to == m.from.Not() || b.True(m.from) && b.True(m.to.Not()) {
			break
		}
	}
	return kept
}
