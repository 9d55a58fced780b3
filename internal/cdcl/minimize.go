package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// Minimising removes a literal from the learnt clause if the clause's other literals imply it. Sörensson and Biere,
// "Minimizing Learned Clauses".
//
// Only variables below the conflict's level are reached, so seen here means "in the first-UIP clause". Such a literal
// may be relied on even once it has been removed, since what removed it still implies it.

// implied reports whether the clause's literals imply the false literal l.
func (e *Engine) implied(l cnf.Lit, depth int) bool {
	a := &e.trail.vars[l.Var()]
	if a.marks&(seen|removable) != 0 || a.level == 0 {
		return true
	}
	return a.marks&kept == 0 && e.impliedByReason(l, a, depth)
}

// impliedByReason reports whether the clause implies the rest of l's reason, and caches the verdict in its marks.
func (e *Engine) impliedByReason(l cnf.Lit, a *assignment, depth int) bool {
	z := &e.analyzer
	// A reason has an earlier literal of its own level. Following such literals ends at the decision, unless an earlier
	// literal of that level is in the clause.
	b := &z.blocks[a.level]
	if b.count == 0 || a.position <= b.first || depth >= e.options.Tuning.MinimizeDepth || a.reason == noReason {
		return false
	}
	verdict := removable
	if a.reason.isBinary() {
		if !e.implied(a.reason.other(), depth+1) {
			verdict = kept
		}
	} else {
		vars := e.trail.vars
		for _, other := range e.arena.lits(clauseRef(a.reason)) {
			o := &vars[other.Var()]
			if o.marks&(seen|removable) != 0 || o == a || o.level == 0 {
				continue
			}
			if o.marks&kept != 0 || !e.impliedByReason(other, o, depth+1) {
				verdict = kept
				break
			}
		}
	}
	a.marks |= verdict
	z.marked = append(z.marked, l.Var())
	return verdict == removable
}

// minimizeBlock appends to clause the literals of a block that must stay.
func (e *Engine) minimizeBlock(clause, lits []cnf.Lit) []cnf.Lit {
	for _, l := range lits {
		if e.impliedByReason(l, &e.trail.vars[l.Var()], 0) {
			e.stats.Minimized++
		} else {
			clause = append(clause, l)
		}
	}
	return clause
}

// Shrinking replaces all literals of one level in the learnt clause by that level's own unique implication point,
// provided that no literal of another level has to be added. So the glue stays as it is. Fleury and Biere, "Efficient
// All-UIP Learned Clause Minimization".

// shorten shrinks each block of the learnt clause, or failing that minimises it. The clause ends up sorted by falling
// level.
func (e *Engine) shorten() {
	z := &e.analyzer
	e.sortByLevel()
	// Lowest level first, so that higher blocks find the verdicts on lower literals cached.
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

// sortByLevel sorts analyzer.levels, and copies the literals below the conflict level to analyzer.sorted in that order.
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
		why := vars[l.Var()].reason
		if why == noReason {
			z.open.dropLatest(open, position)
			return 0, false
		}
		for _, other := range e.reasonLits(why) {
			o := &vars[other.Var()]
			if o.level == level {
				if other != l && !z.open.has(o.position) {
					z.open.add(o.position)
					open++
				}
			} else if o.marks&(seen|removable) == 0 && !e.implied(other, 1) {
				z.open.dropLatest(open, position)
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
