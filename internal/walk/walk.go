// Package walk is local search, of two kinds. A Walker is ProbSAT, which suggests phases to the engine: Balint and
// Schöning, "Choosing Probability Distributions for Stochastic Local Search and the Role of Make versus Break". It flips
// variables of false clauses, preferring flips that make few other clauses false. A Seeker walks with clause weights,
// and looks for a model of the input by itself.
//
// Each keeps its own copy of the clauses, and knows nothing of the engine but its unit of effort.
package walk

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// pollClauses is how many clauses are handled between looks at the context.
const pollClauses = 1 << 14

// A Walker runs one walk after another, and reuses its memory.
type Walker struct {
	random *rand.Rand
	walks  int

	clauses clausetable.Table

	// current holds each variable's true literal.
	current []cnf.Lit
	states  []clauseState
	// breaks counts, for each variable, the clauses that its flip makes false.
	breaks []uint32
	falseClauses

	weights weights
	sums    []float64
	best    bestAssignment
}

// New returns a Walker whose choices follow from the seed.
func New(seed uint64) *Walker { return &Walker{random: rand.New(rand.NewPCG(seed, 1))} }

// emptied returns an empty slice with room for n elements.
func emptied[T any](s []T, n int) []T { return mem.Extend(s[:0], n)[:0] }

// Release ends a walk, and gives back the pages of its copy of a large formula.
func (w *Walker) Release() {
	w.clauses.Free()
	mem.Release(w.current)
	mem.Release(w.breaks)
	mem.Release(w.slots)
	mem.Release(w.states)
}

// Start begins a walk from the given phases. No clause may be empty or hold a variable twice. Start returns its cost,
// or false if ctx ended first.
func (w *Walker) Start(
	ctx context.Context, vars int, clauses iter.Seq[[]cnf.Lit], phase func(cnf.Var) cnf.Lit,
) (effort.Ticks, bool) {
	// Counting first spares the copies of growing arrays, which could not be cancelled.
	count, literals := 0, 0
	for clause := range clauses {
		if count%pollClauses == 0 && ctx.Err() != nil {
			return 0, false
		}
		count++
		literals += len(clause)
	}
	w.current = mem.Zeroed(w.current, vars)
	for v := range w.current {
		w.current[v] = phase(cnf.Var(v))
	}
	w.breaks = mem.Zeroed(w.breaks, vars)
	w.clauses = clausetable.New(vars, count, literals)
	w.states, w.slots, w.broken = emptied(w.states, count), emptied(w.slots, count), w.broken[:0]
	for clause := range clauses {
		if len(w.states)%pollClauses == 0 && ctx.Err() != nil {
			return 0, false
		}
		w.add(clause)
	}
	if !w.clauses.Index(func() bool { return ctx.Err() == nil }) {
		return 0, false
	}
	w.weights.fit(float64(literals)/float64(max(1, len(w.states))), w.walks)
	w.walks++
	w.best.reset(w.current, len(w.broken))
	return effort.Ticks(literals), true
}

func (w *Walker) add(clause []cnf.Lit) {
	state := stateOf(clause, w.current)
	id := w.clauses.Add(clause)
	w.states, w.slots = append(w.states, state), append(w.slots, 0)
	switch state.trueCount {
	case 0:
		w.markBroken(id)
	case 1:
		w.breaks[state.trueXOR.Var()]++
	}
}

// Run flips until no clause is false or the budget is spent, and returns its cost.
func (w *Walker) Run(budget effort.Ticks) (spent effort.Ticks) {
	for len(w.broken) > 0 && spent < budget {
		clause := w.clauses.Lits(w.broken[w.random.IntN(len(w.broken))])
		l := w.pick(clause)
		spent += 2 + effort.Ticks(len(clause)+w.flip(l))/2
		w.best.noteFlip(w.current, l, len(w.broken))
	}
	return spent
}

func (w *Walker) pick(clause []cnf.Lit) cnf.Lit {
	sums, total := w.sums[:0], 0.0
	for _, l := range clause {
		total += w.weights.of(w.breaks[l.Var()])
		sums = append(sums, total)
	}
	w.sums = sums
	at, _ := slices.BinarySearch(sums, w.random.Float64()*total)
	return clause[at]
}

// flip makes l true, and returns how many clauses it visited.
func (w *Walker) flip(l cnf.Lit) int {
	states, breaks := w.states, w.breaks
	gaining, losing := w.clauses.Occurrences(l), w.clauses.Occurrences(l.Not())
	w.current[l.Var()] = l
	for _, id := range gaining {
		s := &states[id]
		switch s.trueCount {
		case 0:
			w.markSatisfied(id)
			breaks[l.Var()]++
		case 1:
			breaks[s.trueXOR.Var()]--
		}
		s.trueCount++
		s.trueXOR ^= l
	}
	for _, id := range losing {
		s := &states[id]
		s.trueCount--
		s.trueXOR ^= l.Not()
		switch s.trueCount {
		case 0:
			w.markBroken(id)
			breaks[l.Var()]--
		case 1:
			breaks[s.trueXOR.Var()]++
		}
	}
	return len(gaining) + len(losing)
}

// Best returns the assignment of this walk that left the fewest clauses false, as a literal per variable, and the
// number of those clauses.
func (w *Walker) Best() (lits []cnf.Lit, broken int) { return w.best.lits, w.best.broken }

// weights gives the chance of a flip by the number of clauses that it breaks: base to the power of minus that number.
type weights [64]float64

// fit chooses the base. Every other walk uses the paper's value for uniform formulas of this clause size; the rest use
// 2, which suits structured ones.
func (w *weights) fit(size float64, walks int) {
	base := 2.0
	if walks%2 == 1 {
		base = baseFor(size)
	}
	w[0] = 1
	for i := 1; i < len(w); i++ {
		w[i] = w[i-1] / base
	}
}

func baseFor(size float64) float64 {
	points := [...]struct{ size, base float64 }{{0, 2}, {3, 2.5}, {5, 3.7}, {7, 7.4}}
	for i, high := range points[1:] {
		if low := points[i]; size < high.size {
			return low.base + (high.base-low.base)*(size-low.size)/(high.size-low.size)
		}
	}
	return points[len(points)-1].base
}

func (w *weights) of(breaks uint32) float64 { return w[min(breaks, uint32(len(w)-1))] }

// bestAssignment tracks the assignment with the fewest false clauses, at constant cost per flip. At a new minimum it
// replays the flips since the last one, or copies the assignment if there were too many flips to keep.
type bestAssignment struct {
	lits   []cnf.Lit
	broken int
	flips  []cnf.Lit
}

func (b *bestAssignment) reset(current []cnf.Lit, broken int) {
	b.lits = append(b.lits[:0], current...)
	b.broken, b.flips = broken, b.flips[:0]
}

func (b *bestAssignment) noteFlip(current []cnf.Lit, l cnf.Lit, broken int) {
	complete := len(b.flips) <= len(b.lits)/8
	if complete {
		b.flips = append(b.flips, l)
	}
	switch {
	case broken >= b.broken:
	case complete:
		for _, flipped := range b.flips {
			b.lits[flipped.Var()] = flipped
		}
		b.broken, b.flips = broken, b.flips[:0]
	default:
		b.reset(current, broken)
	}
}

// Suits reports whether local search is the likeliest way to a model. Local search is poor at chains of implications,
// so there must be hardly any unit or binary clauses. It is needed only if there are too many variables for CDCL, which
// has little to propagate in such a formula.
func Suits(f *cnf.Formula) bool {
	const minVars, perShortClause = 500, 200
	if f.UsedVars() < minVars {
		return false
	}
	allowed := f.Len() / perShortClause
	for clause := range f.Clauses() {
		if len(clause) <= 2 {
			allowed--
			if allowed < 0 {
				return false
			}
		}
	}
	return true
}
