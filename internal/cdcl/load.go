package cdcl

import (
	"context"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// pollClauses is how many clauses are loaded between looks at the context.
const pollClauses = 1 << 14

// New returns an engine for f that logs its steps to log, which may be nil.
// It returns nil if ctx ends first.
func New(ctx context.Context, f *cnf.Formula, options Options, log *proof.Buffer) *Engine {
	e := newEngine(f.UsedVars(), options, log)
	l := loader{Engine: e, ctx: ctx}
	if !l.store(f) || !l.watchAll() {
		return nil
	}
	e.reducer.firstRedundant = e.arena.end()
	// Units come last, so that propagation finds every clause watched.
	for _, unit := range l.units {
		e.addUnit(unit)
	}
	if l.empty && !e.refuted {
		e.refute()
	}
	return e
}

// A loader fills an engine in two passes: the first counts watches, so that
// the second never has to move a list.
type loader struct {
	*Engine
	ctx      context.Context
	polls    int
	clause   []cnf.Lit
	units    []cnf.Lit
	binaries []cnf.Lit
	empty    bool
}

func (l *loader) cancelled() bool {
	due := l.polls%pollClauses == 0
	l.polls++
	return due && l.ctx.Err() != nil
}

func (l *loader) store(f *cnf.Formula) bool {
	words, binaries := 0, 0
	for clause := range f.Clauses() {
		if l.cancelled() {
			return false
		}
		if len(clause) > 2 {
			words += span(len(clause)).offset()
		} else {
			binaries += len(clause)
		}
	}
	l.arena = newArena(words + words/2)
	l.binaries = make([]cnf.Lit, 0, binaries)

	lists := l.watches.lists
	for given := range f.Clauses() {
		if l.cancelled() {
			return false
		}
		switch clause, tautology := l.normalize(given); {
		case tautology:
		case len(clause) == 0:
			l.empty = true
		case len(clause) == 1:
			l.units = append(l.units, clause[0])
		case len(clause) == 2:
			l.binaries = append(l.binaries, clause...)
			lists[clause[0]].long++
			lists[clause[1]].long++
		default:
			l.arena.add(clause, 0)
			lists[clause[0]].end++
			lists[clause[1]].end++
		}
	}
	return true
}

// normalize drops repeated literals. It borrows the values, all still unset,
// as marks.
func (l *loader) normalize(given []cnf.Lit) (clause []cnf.Lit, tautology bool) {
	seen := l.trail.values
	clause = l.clause[:0]
	for _, lit := range given {
		if seen[lit] == unset {
			seen[lit] = isTrue
			clause = append(clause, lit)
			tautology = tautology || seen[lit.Not()] != unset
		}
	}
	for _, lit := range clause {
		seen[lit] = unset
	}
	l.clause = clause
	return clause, tautology
}

func (l *loader) watchAll() bool {
	l.watches.reserve()
	// Binaries fill downwards, so going backwards keeps the input's order.
	for i := len(l.binaries) - 2; i >= 0; i -= 2 {
		if l.cancelled() {
			return false
		}
		l.watches.addReservedBinary(l.binaries[i], l.binaries[i+1])
		l.watches.addReservedBinary(l.binaries[i+1], l.binaries[i])
	}
	for ref := range l.arena.clausesFrom(firstClause) {
		if l.cancelled() {
			return false
		}
		l.watch(ref)
	}
	return true
}

// Irredundant yields what is left of the formula under the values at level 0.
// Each slice lasts until the next is yielded.
func (e *Engine) Irredundant() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		var open []cnf.Lit
		emit := func(clause ...cnf.Lit) bool {
			open = open[:0]
			for _, l := range clause {
				switch e.trail.fixed(l) {
				case isTrue:
					return true
				case unset:
					open = append(open, l)
				}
			}
			return yield(slices.Clip(open))
		}
		for i := range e.watches.lists {
			l := cnf.Lit(i)
			for _, other := range e.watches.binaries(l) {
				if other&redundantBinary == 0 && l < other && !emit(l, other) {
					return
				}
			}
		}
		for ref := range e.arena.clausesFrom(firstClause) {
			if !e.arena.info(ref).has(redundantFlag|garbageFlag) && !emit(e.arena.lits(ref)...) {
				return
			}
		}
	}
}
