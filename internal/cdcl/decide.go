package cdcl

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// orderJitter is how far a seed may move a variable in the initial order. Encoders number related variables together,
// and a full shuffle loses that.
const orderJitter = 16

// initialOrder lists the variables in rising priority: the last is decided first.
func initialOrder(vars int, options Options, random *rand.Rand) []cnf.Var {
	order := make([]cnf.Var, vars)
	for i := range order {
		order[i] = cnf.Var(i)
		if options.Seed != 0 {
			j := i - random.IntN(min(i+1, orderJitter))
			order[i], order[j] = order[j], order[i]
		}
	}
	return order
}

// decide opens a level with a preferred, guided or best-ranked variable. Some variable must be unassigned.
func (e *Engine) decide() {
	e.stats.Decisions++
	if len(e.preferences.lits) > 0 && e.decidePreferred() {
		return
	}
	v := e.guidedVariable()
	if v == cnf.NoVar {
		v = e.bestVariable()
	} else {
		e.stats.Guided++
	}
	choice := e.phases.literal(v, e.usesTarget())
	if e.theory.steerer != nil {
		choice = e.theory.steerer.Steer(e.assignment(), choice)
	}
	e.trail.decide(choice)
}

func (e *Engine) bestVariable() cnf.Var {
	if e.mode.order == EVSIDS {
		return e.heap.best(e.trail.values)
	}
	return e.queue.best(e.trail.values)
}

// outranks reports whether a would be decided before b.
func (e *Engine) outranks(a, b cnf.Var) bool {
	if e.mode.order == EVSIDS {
		return e.heap.scores[a] > e.heap.scores[b]
	}
	return e.queue.stamps[a] > e.queue.stamps[b]
}

// preferences are literals that are decided right after the assumptions, in order. A preference is therefore false in a
// model only if the earlier ones imply that, and the model is the lexicographically best. Di Rosa, Giunchiglia and
// Maratea, "Solving Satisfiability Problems with Preferences".
type preferences struct {
	// The first signed of lits are preferences. The rest are a branching order, and are decided with their usual phases.
	lits   []cnf.Lit
	signed int
	// passed has, for each level above the assumptions, how many leading preferences were assigned when it was opened.
	passed []int
}

// Prefer replaces the preferences by the first signed of the literals, and the branching order by the others.
func (e *Engine) Prefer(lits []cnf.Lit, signed int) {
	if p := &e.preferences; !slices.Equal(lits, p.lits) || signed != p.signed {
		e.Undecide()
		p.lits, p.signed = append(p.lits[:0], lits...), signed
	}
}

// Undecide takes back all decisions. Phases that are set afterwards take effect.
func (e *Engine) Undecide() {
	e.endWarmUp()
	e.backtrack(0)
}

// decidePreferred decides the first unassigned preference, or reports false. It must be called for every decision.
func (e *Engine) decidePreferred() bool {
	p := &e.preferences
	depth, next := e.trail.level-e.assumptions.levels(), 0
	if depth > 0 {
		next = p.passed[depth-1]
	}
	for next < len(p.lits) && e.trail.values[p.lits[next]] != unset {
		next++
	}
	p.passed = append(p.passed[:depth], next)
	if next < p.signed {
		e.trail.decide(p.lits[next])
	} else if next < len(p.lits) {
		e.trail.decide(e.phases.literal(p.lits[next].Var(), e.usesTarget()))
	}
	return next < len(p.lits)
}

// guidedLevels is how many decisions are guided, after the root decision.
const guidedLevels = 3

// A Guide appends to window the clauses that it associates with a variable, and ends each with EndOfClause. Any clauses
// are sound, since they only restrict the choice of decision variables.
type Guide func(root cnf.Var, window []cnf.Lit) []cnf.Lit

// EndOfClause separates the clauses of a window.
const EndOfClause = ^cnf.Lit(0)

// guidance restricts the decisions that follow the root, which is the first decision after the assumptions. Each takes
// the best unassigned variable in the unsatisfied clauses of the root's window, with its usual phase.
type guidance struct {
	guide Guide
	// until is the count of conflicts at which guidance ends.
	until effort.Count
	// window holds the clauses that guide returned for root, unless root is cnf.NoVar.
	root   cnf.Var
	window []cnf.Lit
}

// Guide makes the engine follow a guide until its count of conflicts reaches until.
func (e *Engine) Guide(guide Guide, until effort.Count) {
	e.guidance = guidance{guide: guide, until: until, root: cnf.NoVar}
}

// guidedVariable returns the variable to decide next, or cnf.NoVar if this decision is not guided.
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
