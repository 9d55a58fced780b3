// Package walk is ProbSAT local search: Balint and Schöning, "Choosing Probability Distributions for Stochastic Local
// Search and the Role of Make versus Break". It flips variables of false clauses, preferring flips that make few other
// clauses false.
//
// It only suggests phases, so no answer rests on it. It keeps its own copy of the clauses and knows nothing of the
// engine but its unit of effort.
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

type clauseState struct {
	// holding counts the true literals, and sum is their XOR: with one left, it is the literal that the clause depends
	// on.
	holding uint32
	sum     cnf.Lit
}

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
	// broken lists the false clauses, and slots gives each one's index there.
	broken []clausetable.Ref
	slots  []uint32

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
		count, literals = count+1, literals+len(clause)
	}
	w.current = mem.Zeroed(w.current, vars)
	for v := range w.current {
		w.current[v] = phase(cnf.Var(v))
	}
	w.breaks, w.clauses = mem.Zeroed(w.breaks, vars), clausetable.New(vars, count, literals)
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
	var state clauseState
	for _, l := range clause {
		if w.current[l.Var()] == l {
			state.holding++
			state.sum ^= l
		}
	}
	id := w.clauses.Add(clause)
	w.states, w.slots = append(w.states, state), append(w.slots, 0)
	switch state.holding {
	case 0:
		w.markBroken(id)
	case 1:
		w.breaks[state.sum.Var()]++
	}
}

func (w *Walker) markBroken(id clausetable.Ref) {
	w.slots[id] = uint32(len(w.broken))
	w.broken = append(w.broken, id)
}

func (w *Walker) markMended(id clausetable.Ref) {
	last := w.broken[len(w.broken)-1]
	w.broken[w.slots[id]], w.slots[last] = last, w.slots[id]
	w.broken = w.broken[:len(w.broken)-1]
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
		switch s.holding {
		case 0:
			w.markMended(id)
			breaks[l.Var()]++
		case 1:
			breaks[s.sum.Var()]--
		}
		s.holding++
		s.sum ^= l
	}
	for _, id := range losing {
		s := &states[id]
		s.holding--
		s.sum ^= l.Not()
		switch s.holding {
		case 0:
			w.markBroken(id)
			breaks[l.Var()]--
		case 1:
			breaks[s.sum.Var()]++
		}
	}
	return len(gaining) + len(losing)
}

// Best returns the assignment of this walk that left the fewest clauses false, as a literal per variable, and how many
// those were.
func (w *Walker) Best() (lits []cnf.Lit, broken int) { return w.best.lits, w.best.broken }
