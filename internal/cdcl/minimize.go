package cdcl

import "github.com/psat-solver/psat/internal/cnf"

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

// impliedByReason reports whether the clause implies the rest of l's reason, and caches the verdict.
func (e *Engine) impliedByReason(l cnf.Lit, a *assignment, depth int) bool {
	z := &e.analyzer
	// A reason has an earlier literal of its own level. Following those ends at the decision, unless an earlier literal
	// of that level is in the clause.
	b := &z.blocks[a.level]
	if b.count == 0 || a.position <= b.first || depth >= e.options.Tuning.MinimizeDepth {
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
