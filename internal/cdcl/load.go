package cdcl

import (
	"context"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// pollClauses is how many clauses are loaded between looks at the context.
const pollClauses = 1 << 14

// New returns an engine for f, with at least vars variables. It logs its steps to log, which may be nil. New returns
// nil if ctx ends first.
func New(ctx context.Context, f *cnf.Formula, vars int, options Options, log *proof.Buffer) *Engine {
	e := newEngine(max(vars, f.UsedVars()), options, log)
	if !e.LoadFormula(ctx, f) {
		return nil
	}
	return e
}

// LoadFormula is Load for irredundant clauses.
func (e *Engine) LoadFormula(ctx context.Context, f *cnf.Formula) bool {
	return e.Load(ctx, func(yield func([]cnf.Lit, cnf.Header) bool) {
		for clause := range f.Clauses() {
			if !yield(clause, 0) {
				return
			}
		}
	})
}

// Load fills an engine that holds no clauses. It iterates over clauses twice. If ctx ends first it reports false, and
// the engine still holds none.
func (e *Engine) Load(ctx context.Context, clauses iter.Seq2[[]cnf.Lit, cnf.Header]) bool {
	e.trail, e.watches = newTrail(e.Vars()), newWatches(e.Vars())
	e.analyzer.open = newPositionSet(e.Vars())
	l := loader{Engine: e, ctx: ctx}
	defer mem.Free(&l.binaries)
	if !l.addAll(clauses) || !l.countWatches() || !l.watchAll() {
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
	// touched keeps the compiler from dropping the reads that stand for prefetches.
	touched uint32
}

func (l *loader) cancelled() bool {
	due := l.polls%pollClauses == 0
	l.polls++
	return due && l.ctx.Err() != nil
}

func (l *loader) addAll(clauses iter.Seq2[[]cnf.Lit, cnf.Header]) bool {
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

	l.reducer.firstRedundant = firstClause
	for given, header := range clauses {
		if l.cancelled() {
			return false
		}
		clause, tautology := l.normalize(given)
		switch {
		case tautology:
		case len(clause) == 0:
			l.empty = true
		case len(clause) == 1:
			l.units = append(l.units, clause[0])
		case len(clause) == 2:
			l.binaries = append(l.binaries, binaryWord(clause[0], header), binaryWord(clause[1], header))
		default:
			l.arena.add(clause, header)
			if header.Redundant() {
				l.stats.Learnt++
			} else if l.stats.Learnt == 0 {
				l.reducer.firstRedundant = l.arena.end()
			}
		}
	}
	return true
}

// normalize drops repeated literals and, unlike cnf.Normalize, keeps the order of the others. It borrows the values,
// all still unset, as marks.
func (l *loader) normalize(given []cnf.Lit) (clause []cnf.Lit, tautology bool) {
	if plainlyDistinct(given) {
		return given, false
	}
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

// plainlyDistinct reports whether a clause is short, and has no variable twice. That takes no look at memory.
func plainlyDistinct(clause []cnf.Lit) bool {
	const short = 6
	if len(clause) > short {
		return false
	}
	for i, l := range clause {
		for _, other := range clause[:i] {
			if l.Var() == other.Var() {
				return false
			}
		}
	}
	return true
}

// countWatches has short loops, so that the processor waits for many lists at once.
func (l *loader) countWatches() bool {
	lists := l.watches.lists
	for _, word := range l.binaries {
		lists[word&^redundantBinary].long++
	}
	return l.inBatches(func(_ []clauseRef, watched []cnf.Lit) {
		for _, lit := range watched {
			lists[lit].end++
		}
	})
}

// inBatches visits the long clauses, with the two watched literals of each. It reports false if it was cancelled.
func (l *loader) inBatches(visit func(refs []clauseRef, watched []cnf.Lit)) bool {
	const size = 128
	refs, watched := make([]clauseRef, 0, size), make([]cnf.Lit, 0, 2*size)
	for ref := range l.arena.clausesFrom(firstClause) {
		if l.cancelled() {
			return false
		}
		refs, watched = append(refs, ref), append(watched, l.arena.lits(ref)[:2]...)
		if len(refs) == size {
			visit(refs, watched)
			refs, watched = refs[:0], watched[:0]
		}
	}
	visit(refs, watched)
	return true
}

// prefetch reads the ends of some lists. In a large formula each is a cache miss, and these overlap.
func (l *loader) prefetch(lits []cnf.Lit) {
	lists, pool, sum := l.watches.lists, l.watches.pool, uint32(0)
	for _, lit := range lits {
		sum += lists[lit].end
	}
	for _, lit := range lits {
		sum += uint32(pool[lists[lit].end])
	}
	l.touched += sum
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
	return l.inBatches(func(refs []clauseRef, watched []cnf.Lit) {
		l.prefetch(watched)
		for _, ref := range refs {
			l.watch(ref)
		}
	})
}

// DropRepeatedBinaries keeps the first copy of each binary clause, which Load has made the irredundant one if there is
// one. It must come straight after Load.
func (e *Engine) DropRepeatedBinaries() {
	w := &e.watches
	listed := make([]bool, len(w.lists))
	for i := range w.lists {
		words := w.binaries(cnf.Lit(i))
		kept := 0
		for _, word := range words {
			if other := word &^ redundantBinary; !listed[other] {
				listed[other] = true
				words[kept] = word
				kept++
			}
		}
		for _, word := range words[:kept] {
			listed[word&^redundantBinary] = false
		}
		copy(words[len(words)-kept:], words[:kept])
		w.lists[i].start += uint32(len(words) - kept)
	}
}

// Inprocessing passes that need full occurrence lists work on the clause database. The engine hands its clauses over
// and frees their memory, keeps only its scores and phases, and later loads the result with renumbered variables.

// PropagateRoot returns to level 0, attaches all queued additions and imports, and propagates. It reports false if the
// formula is refuted.
func (e *Engine) PropagateRoot() bool {
	e.Undecide()
	for !e.refuted {
		consistent := e.propagate()
		switch {
		case !consistent:
			e.Refute()
		case e.adding():
			e.addNext()
		case e.importing():
			e.importNext()
		default:
			return true
		}
	}
	return false
}

// Units returns the literals that hold at level 0. PropagateRoot must have been called.
func (e *Engine) Units() []cnf.Lit { return e.trail.assigned() }

// Words returns an upper bound on the number of literals that Clauses yields, plus two for each clause.
func (e *Engine) Words() int {
	words := len(e.arena.words)
	for _, list := range e.watches.lists {
		words += 2 * int(list.long-list.start)
	}
	return words
}

// Clauses yields the clauses of two or more literals, binary ones first. Each slice lasts until the next is yielded.
func (e *Engine) Clauses() iter.Seq2[[]cnf.Lit, cnf.Header] { return e.clausesFrom(firstClause) }

// Redundant is Clauses without most of the long irredundant ones.
func (e *Engine) Redundant() iter.Seq2[[]cnf.Lit, cnf.Header] {
	return e.clausesFrom(e.reducer.firstRedundant)
}

// Fixed yields the literals that hold at level 0, whatever the current level is.
func (e *Engine) Fixed() iter.Seq[cnf.Lit] {
	return func(yield func(cnf.Lit) bool) {
		for _, l := range e.trail.assigned() {
			if e.trail.levelOf(l) == 0 && !yield(l) {
				return
			}
		}
	}
}

func (e *Engine) clausesFrom(first clauseRef) iter.Seq2[[]cnf.Lit, cnf.Header] {
	return func(yield func([]cnf.Lit, cnf.Header) bool) {
		var pair [2]cnf.Lit
		for i := range e.watches.lists {
			l := cnf.Lit(i)
			for _, word := range e.watches.binaries(l) {
				pair = [2]cnf.Lit{l, word &^ redundantBinary}
				if l < pair[1] && !yield(pair[:], cnf.Header(0).With(cnf.RedundantFlag, word != pair[1])) {
					return
				}
			}
		}
		for ref := range e.arena.clausesFrom(first) {
			if header := e.arena.header(ref); !header.Has(garbageFlag) && !yield(e.arena.lits(ref), header) {
				return
			}
		}
	}
}

// Irredundant yields what is left of the formula under the values at level 0. Each slice lasts until the next is
// yielded.
func (e *Engine) Irredundant() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		var open []cnf.Lit
	clauses:
		for clause, header := range e.Clauses() {
			if header.Redundant() {
				continue
			}
			open = open[:0]
			for _, l := range clause {
				switch e.trail.fixed(l) {
				case isTrue:
					continue clauses
				case unset:
					open = append(open, l)
				}
			}
			if !yield(slices.Clip(open)) {
				return
			}
		}
	}
}

// Unload drops all clauses, values, assumptions and preferences. PropagateRoot must have been called. Until the next
// Load the engine can only be renumbered or refuted, and pass on exports.
func (e *Engine) Unload() {
	clear(e.trail.values)
	e.heap.refill(e.trail.values)
	e.queue.rewind()
	mem.Release(e.trail.values)
	mem.Release(e.trail.vars)
	mem.Release(e.trail.lits)
	mem.Release(e.arena.words)
	mem.Release(e.watches.lists)
	mem.Release(e.watches.pool)
	e.trail, e.arena, e.watches, e.recent = trail{}, arena{}, watches{}, recentClauses{}
	e.amender.unsortedEnd, e.theory.unchanged = 0, 0
	e.assumptions.lits, e.preferences = nil, preferences{}
	e.stats.Fixed, e.stats.Learnt, e.reducer.fixedSeen = 0, 0, 0
	e.phases.targetLength, e.phases.bestLength = 0, 0
	e.guidance.root = cnf.NoVar
}

// Free releases the engine's memory. The engine must not be used afterwards.
func (e *Engine) Free() {
	e.Unload()
	e.Renumber(nil)
}

// Renumber gives an unloaded engine new variables. Variable v takes the score, queue position and phases of the old
// variable from[v]. If from[v] is cnf.NoVar, v starts last in both the EVSIDS heap and the VMTF queue.
func (e *Engine) Renumber(from []cnf.Var) {
	e.heap.renumber(from)
	e.queue.renumber(from)
	p := &e.phases
	p.saved, p.target, p.best = carry(p.saved, from, p.original), carry(p.target, from, unset), carry(p.best, from, unset)
}

// carry moves the entries of an array to their variables' new numbers.
func carry[T any](old []T, from []cnf.Var, initial T) []T {
	carried := mem.Make[T](len(from), len(from))
	for v, source := range from {
		carried[v] = initial
		if source != cnf.NoVar {
			carried[v] = old[source]
		}
	}
	mem.Release(old)
	return carried
}

// For incremental solving, a loaded engine accepts more variables and clauses at any level. It keeps its trail, so the
// cost is proportional to what is added and to the assignments that this undoes.

// Grow adds more variables. They come first in the VMTF queue, and last in the EVSIDS heap.
func (e *Engine) Grow(more int) {
	from := cnf.Var(e.Vars())
	n := int(from) + more
	t, p := &e.trail, &e.phases
	e.endWarmUp()
	t.values, t.vars, t.lits = mem.Pad(t.values, 2*n), mem.Pad(t.vars, n), mem.Pad(t.lits, n)
	p.saved, p.target, p.best = mem.Pad(p.saved, n), mem.Pad(p.target, n), mem.Pad(p.best, n)
	e.analyzer.open = e.analyzer.open.grown(n)
	e.watches.growTo(n)
	e.heap.growTo(n)
	e.queue.growTo(n)
	for v := from; int(v) < n; v++ {
		p.saved[v] = p.original
		e.heap.insert(v)
		e.queue.pushFront(v)
	}
	e.queue.rewind()
}

// Add queues a copy of an irredundant clause for the next Run. The proof must hold it already, and no variable may
// occur in it twice.
func (e *Engine) Add(clause []cnf.Lit) { e.additions.push(clause, 0) }

func (e *Engine) adding() bool { return !e.additions.empty() }

func (e *Engine) addNext() {
	e.importClause(e.additions.pop())
	e.reducer.paidAt = e.reducer.lastAt + effort.Ticks(len(e.arena.words))
}
