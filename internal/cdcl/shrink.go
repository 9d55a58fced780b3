package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Shrinking replaces all literals of one level in the learnt clause by that level's own unique implication point,
// provided that no literal of another level has to be added. So the glue stays as it is. Fleury and Biere, "Efficient
// All-UIP Learned Clause Minimization".

// shorten shrinks each block of the learnt clause, or failing that minimises it. The clause ends up sorted by falling
// level.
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
			e.stats.Shrunken += effort.Count(len(lits) - 1)
			clause = append(clause, uip)
		} else {
			clause = e.minimizeBlock(clause, lits)
		}
	}
	slices.Reverse(clause[1:])
	z.clause = clause
}

// sortByLevel sorts the levels, and the literals below the conflict's level into sorted.
func (e *Engine) sortByLevel() {
	z := &e.analyzer
	slices.Sort(z.levels)
	var next uint32
	for _, level := range z.levels {
		z.blocks[level].next = next
		next += z.blocks[level].count
	}
	z.sorted = mem.Extend(z.sorted, int(next))
	for _, l := range z.clause[1:] {
		b := &z.blocks[e.trail.levelOf(l)]
		z.sorted[b.next] = l
		b.next++
	}
}

// shrinkBlock resolves the block's literals, latest first, until one is left.
func (e *Engine) shrinkBlock(lits []cnf.Lit, level Level) (uip cnf.Lit, ok bool) {
	z, t := &e.analyzer, &e.trail
	vars := t.vars
	var position uint32
	for _, l := range lits {
		z.open.add(vars[l.Var()].position)
		position = max(position, vars[l.Var()].position)
	}
	z.resolved = z.resolved[:0]
	for open := len(lits); ; {
		position = z.open.takeLatest(position)
		l := t.lits[position]
		open--
		if open == 0 {
			e.acceptUIP(l.Var())
			return l.Not(), true
		}
		z.resolved = append(z.resolved, l.Var())
		for _, other := range e.reasonLits(vars[l.Var()].reason) {
			o := &vars[other.Var()]
			if o.level == level {
				if other != l && !z.open.has(o.position) {
					z.open.add(o.position)
					open++
				}
			} else if o.marks&(seen|removable) == 0 && !e.implied(other, 1) {
				for range open {
					position = z.open.takeLatest(position)
				}
				return 0, false
			}
		}
	}
}

// acceptUIP puts a variable in the clause, which then implies all that shrinking resolved on the way to it.
func (e *Engine) acceptUIP(uip cnf.Var) {
	z, vars := &e.analyzer, e.trail.vars
	for _, v := range z.resolved {
		vars[v].marks |= removable
	}
	z.marked = append(z.marked, z.resolved...)
	a := &vars[uip]
	z.blocks[a.level].first = min(z.blocks[a.level].first, a.position)
	if a.marks&seen == 0 {
		a.marks |= seen
		z.analyzed = append(z.analyzed, uip)
	}
}
