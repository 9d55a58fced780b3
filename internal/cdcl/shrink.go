package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Shrinking replaces all literals of one level in the learnt clause by that
// level's own unique implication point, provided that no literal of another
// level has to be added. So the glue stays as it is. Fleury and Biere,
// "Efficient All-UIP Learned Clause Minimization".

// shorten shrinks each block of the learnt clause, or failing that minimises
// it. The clause ends up sorted by falling level.
func (e *Engine) shorten() {
	z := &e.analyzer
	e.sortByLevel()
	// Lowest level first, so that higher blocks find its verdicts cached.
	clause, rest := z.clause[:1], z.sorted
	for _, level := range z.levels {
		lits := rest[:z.blocks[level].count]
		rest = rest[len(lits):]
		if len(lits) == 1 {
			clause = append(clause, lits[0])
		} else if uip, ok := e.shrinkBlock(lits, level); ok {
			e.stats.Shrunken += Count(len(lits) - 1)
			clause = append(clause, uip)
		} else {
			clause = e.minimizeBlock(clause, lits)
		}
	}
	slices.Reverse(clause[1:])
	z.clause = clause
}

// sortByLevel sorts the levels, and the literals below the conflict's level
// into sorted.
func (e *Engine) sortByLevel() {
	z := &e.analyzer
	slices.Sort(z.levels)
	var next uint32
	for _, level := range z.levels {
		z.blocks[level].next = next
		next += z.blocks[level].count
	}
	z.sorted = extend(z.sorted, int(next))
	for _, l := range z.clause[1:] {
		b := &z.blocks[e.trail.levelOf(l)]
		z.sorted[b.next] = l
		b.next++
	}
}

// shrinkBlock resolves the block's literals, latest first, until one is left.
func (e *Engine) shrinkBlock(lits []cnf.Lit, level Level) (uip cnf.Lit, ok bool) {
	z, t := &e.analyzer, &e.trail
	vars, firstMarked := t.vars, len(z.marked)
	var position uint32
	for _, l := range lits {
		a := &vars[l.Var()]
		a.marks |= shrinkable
		position = max(position, a.position)
	}
	for open := len(lits); ; position-- {
		l := t.lits[position]
		a := &vars[l.Var()]
		if a.marks&shrinkable == 0 {
			continue
		}
		if open--; open == 0 {
			e.endShrink(lits, firstMarked, removable)
			if b := &z.blocks[level]; position < b.first {
				b.first = position
			}
			if a.marks&seen == 0 {
				a.marks |= seen
				z.analyzed = append(z.analyzed, l.Var())
			}
			return l.Not(), true
		}
		for _, other := range e.reasonLits(a.reason) {
			switch o := &vars[other.Var()]; {
			case o.level != level:
				if !e.implied(other, 1) {
					e.endShrink(lits, firstMarked, 0)
					return 0, false
				}
			case o.marks&shrinkable == 0:
				o.marks |= shrinkable
				z.marked = append(z.marked, other.Var())
				open++
			}
		}
	}
}

// endShrink trades the shrinkable marks for a verdict.
func (e *Engine) endShrink(lits []cnf.Lit, firstMarked int, verdict marks) {
	vars := e.trail.vars
	for _, l := range lits {
		vars[l.Var()].marks &^= shrinkable
	}
	for _, v := range e.analyzer.marked[firstMarked:] {
		if a := &vars[v]; a.marks&shrinkable != 0 {
			a.marks = a.marks&^shrinkable | verdict
		}
	}
}
