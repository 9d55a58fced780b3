package cdcl

import (
	"context"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// pollClauses is how many clauses are loaded between looks at the context.
const pollClauses = 1 << 14

// New returns an engine for f, with at least so many variables. It logs its steps to log, which may be nil. New returns
// nil if ctx ends first.
func New(ctx context.Context, f *cnf.Formula, vars int, options Options, log *proof.Buffer) *Engine {
	e := newEngine(max(vars, f.UsedVars()), options, log)
	clauses := func(yield func([]cnf.Lit, cnf.Header) bool) {
		for clause := range f.Clauses() {
			if !yield(clause, 0) {
				return
			}
		}
	}
	if !e.Load(ctx, clauses) {
		return nil
	}
	return e
}

// Load fills an engine that holds no clauses. It reads them twice. If ctx ends first it reports false, and the engine
// still holds none.
func (e *Engine) Load(ctx context.Context, clauses iter.Seq2[[]cnf.Lit, cnf.Header]) bool {
	e.trail, e.watches = newTrail(e.Vars()), newWatches(e.Vars())
	e.analyzer.open = newPositionSet(e.Vars())
	l := loader{Engine: e, ctx: ctx}
	defer mem.Free(&l.binaries)
	if !l.store(clauses) || !l.watchAll() {
		e.Unload()
		return false
	}
	// Units come last, so that propagation finds every clause watched.
	for _, unit := range l.units {
		e.addUnit(unit)
	}
	if l.empty {
		e.Refute()
	}
	return true
}

// A loader fills an engine in two passes: the first counts watches, so that the second never has to move a list.
type loader struct {
	*Engine
	ctx    context.Context
	polls  int
	clause []cnf.Lit
	units  []cnf.Lit
	// binaries holds pairs of words, as the watch lists will.
	binaries []cnf.Lit
	empty    bool
}

func (l *loader) cancelled() bool {
	due := l.polls%pollClauses == 0
	l.polls++
	return due && l.ctx.Err() != nil
}

func (l *loader) store(clauses iter.Seq2[[]cnf.Lit, cnf.Header]) bool {
	words, binaries := 0, 0
	for clause := range clauses {
		if l.cancelled() {
			return false
		}
		if len(clause) > 2 {
			words += span(len(clause)).offset()
		} else {
			binaries += len(clause)
		}
		mem.MustFit(int64(max(words, binaries)))
	}
	l.arena = newArena(words + words/2)
	l.binaries = mem.Make[cnf.Lit](0, binaries)

	lists := l.watches.lists
	l.reducer.firstRedundant = firstClause
	for given, header := range clauses {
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
			l.binaries = append(l.binaries, binaryWord(clause[0], header), binaryWord(clause[1], header))
			lists[clause[0]].long++
			lists[clause[1]].long++
		default:
			l.arena.add(clause, header)
			lists[clause[0]].end++
			lists[clause[1]].end++
			if header.Redundant() {
				l.stats.Learnt++
			} else if l.stats.Learnt == 0 {
				l.reducer.firstRedundant = l.arena.end()
			}
		}
	}
	return true
}

// normalize drops repeated literals. It borrows the values, all still unset, as marks.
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
		l.watches.addReservedBinary(l.binaries[i]&^redundantBinary, l.binaries[i+1])
		l.watches.addReservedBinary(l.binaries[i+1]&^redundantBinary, l.binaries[i])
	}
	for ref := range l.arena.clausesFrom(firstClause) {
		if l.cancelled() {
			return false
		}
		l.watch(ref)
	}
	return true
}
