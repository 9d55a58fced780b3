package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A lex-leader constraint prunes most if its symmetry swaps two neighbours in the order. A stabiliser chain gives such
// symmetries for any group. Its base takes one literal after another from the same small cell, and each level then
// needs only a symmetry that maps its literal to the next of that cell. For a matrix, those swap adjacent rows and
// adjacent columns, which gives the double-lex constraints. For the edges of a graph, they swap consecutive vertices.
//
// Flener and others, "Breaking Row and Column Symmetries in Matrix Models". Codish, Miller, Prosser and Stuckey,
// "Constraints for Symmetry Breaking in Graph Representation".

// A level is a literal of the base, and the literals that no symmetry moves once that is fixed too.
type level struct {
	lit     cnf.Lit
	singled []cnf.Lit
	// splits is the number of splits before it.
	splits int
}

// An age orders the cells by when they were parted from others of several literals. The columns of a matrix thus keep
// their order in each row.
type age uint32

// A descent chooses the levels. It refines the left partition until no literal shares a cell.
type descent struct {
	*group
	ages []age
	// open has the cells that this descent has split, or split off, and that may still have several literals.
	open []cell
	// seeds has the preferred literals that share a cell, those in the most clauses first.
	seeds []cnf.Lit
	seen  []bool
}

// chain returns the levels below the base, and finds their symmetries. It leaves the base as it is.
func (g *group) chain() []level {
	base := len(g.left.splits)
	levels := g.descend()
	position := make([]int, len(g.ranks))
	next := 0
	for _, at := range levels {
		for _, l := range slices.Concat([]cnf.Lit{at.lit}, at.singled) {
			next++
			position[l.Var()] = next
		}
	}
	// The symmetries of the lower levels are found first, so that each level adds as few as possible.
	earlier := g.fixing
	g.restartOrbits(nil)
	for _, at := range slices.Backward(levels) {
		g.undo(at.splits)
		g.connect(at.lit, position)
	}
	g.undo(base)
	g.restartOrbits(append(g.fixing, earlier...))
	return levels
}

func (g *group) descend() (levels []level) {
	p := g.left
	d := descent{group: g, ages: make([]age, p.literals), seen: make([]bool, p.literals)}
	for x := range cnf.Var(p.literals / 2) {
		if l := g.preferred(x); p.degree(l) > 0 && !p.alone(l) {
			d.seeds = append(d.seeds, l)
		}
	}
	slices.SortFunc(d.seeds, g.compare)
	g.bonus.Visit(2 * len(d.seeds))
	for !g.bonus.Exhausted() {
		l, found := d.next()
		if !found {
			break
		}
		before := len(p.splits)
		p.individualise(l)
		g.right.individualise(l)
		levels = append(levels, level{l, d.noteSplits(l, p.splits[before:], age(2*len(levels)+2)), before})
	}
	return levels
}

// next returns a literal of the smallest open cell, of the oldest if there are several, or else the first seed.
func (d *descent) next() (l cnf.Lit, found bool) {
	p := d.left
	d.open = slices.DeleteFunc(d.open, func(c cell) bool { return p.sizes[c] == 1 })
	d.bonus.Scan(2 * len(d.open))
	if len(d.open) > 0 {
		c := slices.MinFunc(d.open, func(a, b cell) int {
			return cmp.Or(cmp.Compare(p.sizes[a], p.sizes[b]), cmp.Compare(d.ages[a], d.ages[b]))
		})
		return d.preferred(slices.Min(p.members(c)).Var()), true
	}
	for len(d.seeds) > 0 && p.alone(d.seeds[0]) {
		d.seeds = d.seeds[1:]
	}
	if len(d.seeds) == 0 {
		return 0, false
	}
	return d.seeds[0], true
}

// noteSplits returns the preferred literals that are alone now, apart from l.
func (d *descent) noteSplits(l cnf.Lit, splits []split, now age) (singled []cnf.Lit) {
	p := d.left
	splits = slices.DeleteFunc(slices.Clone(splits), func(s split) bool { return vertex(s.cell) >= p.literals })
	for _, s := range splits {
		d.ages[s.cell] = d.ages[s.parent]
	}
	for _, s := range splits {
		if p.sizes[s.cell] > 1 && p.sizes[s.parent] > 1 {
			d.ages[s.cell], d.ages[s.parent] = now, now+1
		}
		for _, c := range [...]cell{s.cell, s.parent} {
			first := p.order[c]
			if p.sizes[c] == 1 && first != l && first == d.preferred(first.Var()) {
				singled = append(singled, first)
			}
			if !d.seen[c] {
				d.seen[c] = true
				d.open = append(d.open, c)
			}
		}
	}
	slices.SortFunc(singled, func(a, b cnf.Lit) int {
		return cmp.Or(cmp.Compare(d.ages[p.cellOf(a)], d.ages[p.cellOf(b)]), d.compare(a, b))
	})
	d.bonus.Visit(len(splits))
	return slices.Compact(singled)
}

// connect finds symmetries that map l to the other literals of its cell, the earliest in the order first.
func (g *group) connect(l cnf.Lit, position []int) {
	if g.bonus.Exhausted() {
		return
	}
	targets := slices.Clone(g.left.members(g.left.cellOf(l)))
	slices.SortFunc(targets, func(a, b cnf.Lit) int { return cmp.Or(position[a.Var()]-position[b.Var()], cmp.Compare(a, b)) })
	g.bonus.Visit(len(targets))
	var missed []cnf.Lit
	for _, to := range targets {
		inOrbitOfTarget := func(other cnf.Lit) bool { return g.root(other) == g.root(to) }
		if len(missed) == maxMisses || g.bonus.Exhausted() {
			return
		}
		if inOrbitOfTarget(l) || slices.ContainsFunc(missed, inOrbitOfTarget) {
			continue
		}
		if !g.seek(l, to) {
			missed = append(missed, to)
		}
	}
}
