package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// guidedLevels is how many decisions are guided, after the one that picks the window.
const guidedLevels = 3

// A Guide appends to a window the clauses that belong to a variable, and ends each with EndOfClause. They may be any
// clauses: they only limit a choice.
type Guide func(root cnf.Var, window []cnf.Lit) []cnf.Lit

// EndOfClause separates the clauses of a window.
const EndOfClause = ^cnf.Lit(0)

// guidance narrows the decisions just after the first free one, the root. Each is the best open variable in those
// clauses of the root's window that are not yet true. Its value is the usual phase.
type guidance struct {
	guide Guide
	// until is the count of conflicts at which guidance ends.
	until effort.Count
	// window is that of root, unless that is cnf.NoVar.
	root   cnf.Var
	window []cnf.Lit
}

// Guide has decisions guided until the engine has had so many conflicts.
func (e *Engine) Guide(guide Guide, until effort.Count) {
	e.guidance = guidance{guide: guide, until: until, root: cnf.NoVar}
}

// guidedVariable returns the variable to decide next, or cnf.NoVar to leave it free.
func (e *Engine) guidedVariable() cnf.Var {
	g, t, first := &e.guidance, &e.trail, e.assumptions.levels()
	if e.stats.Conflicts >= g.until || t.level <= first || t.level > first+guidedLevels {
		return cnf.NoVar
	}
	if root := t.lits[t.starts[first]].Var(); root != g.root {
		g.root, g.window = root, g.guide(root, g.window[:0])
	}
	e.stats.Ticks += 1 + effort.Ticks(len(g.window)/8)
	best := cnf.NoVar
	for rest := g.window; len(rest) > 0; {
		clause := rest[:slices.Index(rest, EndOfClause)]
		rest = rest[len(clause)+1:]
		if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return t.values[l] == isTrue }) {
			continue
		}
		for _, l := range clause {
			if t.values[l] == unset && (best == cnf.NoVar || e.outranks(l.Var(), best)) {
				best = l.Var()
			}
		}
	}
	return best
}
