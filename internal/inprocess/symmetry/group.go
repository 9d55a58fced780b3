package symmetry

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// maxMisses is how many searches may fail for one orbit.
const maxMisses = 3

// A group holds the symmetries found so far, and the base: the literals that the order begins with. It looks for more
// only where an orbit needs them.
type group struct {
	search
	bonus  *effort.Bonus
	reward effort.Ticks
	// ranks has each variable's place in the base, from 1, or 0.
	ranks []uint32
	base  []cnf.Lit
	// all has the symmetries found, and fixing those that stabilise the base.
	all, fixing []permutation
	// parents is a union-find structure of the orbits under fixing. It is up to date if joined is set.
	parents []cnf.Lit
	joined  bool
	// orbits has, for a proof, the sets of literals that were made to imply a literal of the base.
	orbits [][]cnf.Lit
}

func newGroup(p *partition, bonus *effort.Bonus, reward effort.Ticks) *group {
	checker := newChecker(p.graph)
	return &group{
		search: search{p, p.clone(), checker}, bonus: bonus, reward: reward,
		ranks: make([]uint32, p.literals/2), parents: slices.Clone(checker.image), joined: true,
	}
}

func (g *group) movesBase(p permutation) bool {
	return slices.ContainsFunc(p, func(m move) bool { return g.ranks[m.from.Var()] != 0 })
}

// extendBase makes l the next in the order, with true as its preferred value.
func (g *group) extendBase(l cnf.Lit) {
	g.left.individualise(l)
	g.right.individualise(l)
	g.rank(l)
}

// rank is extendBase for literals that are alone in their cells.
func (g *group) rank(lits ...cnf.Lit) {
	for _, l := range lits {
		if g.ranks[l.Var()] == 0 {
			g.base = append(g.base, l)
			g.ranks[l.Var()] = uint32(len(g.base))
		}
	}
	g.restartOrbits(slices.DeleteFunc(slices.Clone(g.fixing), g.movesBase))
}

// restartOrbits forgets the orbits, and takes other symmetries as those that fix the base.
func (g *group) restartOrbits(fixing []permutation) {
	for _, p := range g.fixing {
		g.bonus.Scan(2 * len(p))
		for _, m := range p {
			g.parents[m.from] = m.from
		}
	}
	g.fixing, g.joined = fixing, false
}

func (g *group) root(l cnf.Lit) cnf.Lit {
	for g.parents[l] != l {
		g.parents[l] = g.parents[g.parents[l]]
		l = g.parents[l]
	}
	return l
}

func (g *group) join(p permutation) {
	g.bonus.Scan(2 * len(p))
	for _, m := range p {
		g.parents[g.root(m.from)] = g.root(m.to)
	}
}

// orbit returns the targets to which a symmetry that fixes the base maps l. It may miss some. The targets must be in
// l's cell.
func (g *group) orbit(l cnf.Lit, targets []cnf.Lit) []cnf.Lit {
	if !g.joined {
		for _, p := range g.fixing {
			g.join(p)
		}
		g.joined = true
	}
	reached := func(other cnf.Lit) bool { return g.root(other) == g.root(l) }
	targets = slices.Clone(targets)
	open := slices.DeleteFunc(slices.Clone(targets), reached)
	// Each symmetry starts where the last one ended, so that most of them outlast the next base literal.
	for from, misses := l, 0; len(open) > 0 && !g.flips(l) && misses < maxMisses && !g.bonus.Exhausted(); {
		// Reaching the negation gives a unit, and nothing could add to that.
		to := from.Not()
		if !slices.Contains(open, to) {
			to = g.left.nearest(from, open)[0]
		}
		if !g.seek(from, to) {
			misses++
		} else if reached(to) {
			from = to
		}
		open = slices.DeleteFunc(open, func(other cnf.Lit) bool { return reached(other) || g.root(other) == g.root(to) })
	}
	g.bonus.Scan(len(targets))
	return slices.DeleteFunc(targets, func(other cnf.Lit) bool { return !reached(other) })
}

// flips reports whether the orbit of l holds its negation. The last call of orbit must have been for l.
func (g *group) flips(l cnf.Lit) bool { return g.root(l) == g.root(l.Not()) }

// seek looks for a symmetry that fixes the base and maps from to to, and reports whether it has added one.
func (g *group) seek(from, to cnf.Lit) bool {
	p := g.find(from, to)
	if p == nil || g.movesBase(p) || !g.respects(p) {
		return false
	}
	g.all, g.fixing = append(g.all, p), append(g.fixing, p)
	g.join(p)
	for _, m := range p {
		g.bonus.Grant(g.reward * effort.Ticks(len(g.left.around(m.from))))
	}
	return true
}
