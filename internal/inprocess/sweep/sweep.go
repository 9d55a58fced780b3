// Package sweep is SAT sweeping. It finds units and equivalences that no gate pattern shows, such as the matching wires
// of two circuits that were optimised separately. It hands a variable's neighbourhood to the sub-solver, whose models
// rule candidates out and which proves the rest. Biere, Fazekas, Fleury and Froleyks, "Clausal Equivalence Sweeping".
//
// Each equivalence is substituted at once. That draws the two circuits together, so the neighbourhood of the merged
// variable is swept next.
package sweep

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/subsolver"
)

// limits bound a neighbourhood.
type limits struct{ Depth, Vars, Clauses int }

// A Sweeper cycles through the variables. After each lap its neighbourhoods grow.
type Sweeper struct {
	limits, maxLimits limits
	cursor            clausedb.Cursor
	// passed counts the variables of the present lap.
	passed int
	// urgent holds the external literals of the merged variables that the last run did not get to.
	urgent []cnf.Lit
	random *rand.PCG
}

// New returns a Sweeper for a database. The seed's high bits choose the first variable. That spreads the workers out,
// so that each finds what the others have yet to reach.
func New(db *clausedb.DB, tuning options.Sweep, seed uint64) *Sweeper {
	w := &Sweeper{
		limits:    limits{tuning.Depth, tuning.Vars, tuning.Clauses},
		maxLimits: limits{tuning.MaxDepth, tuning.MaxVars, tuning.MaxClauses},
		random:    rand.NewPCG(seed, 2),
	}
	if vars := uint64(db.Vars()); vars > 0 {
		w.cursor.MoveTo(db.VarMap().External(cnf.Var(seed >> 32 * vars >> 32).Pos()).Var())
	}
	return w
}

type run struct {
	*Sweeper
	*clausedb.DB
	solver  *subsolver.Solver
	outcome effort.Outcome
	// waiting marks the variables in merged.
	waiting []bool
	merged  []cnf.Var
	// expanded marks the variables whose clauses are all in the solver.
	expanded []bool
	candidates
	lemmas cnf.Formula
}

// Run counts the units and equivalences that it found.
func (w *Sweeper) Run(db *clausedb.DB) effort.Outcome {
	z := run{Sweeper: w, DB: db, solver: subsolver.New(db.Vars(), db.Meter), waiting: make([]bool, db.Vars()), expanded: make([]bool, db.Vars())}
	for _, l := range db.Present(nil, w.urgent) {
		z.prioritize(l.Var())
	}
	z.sweepMerged()
	for x := range w.cursor.Lap(db.VarMap(), db.Vars()) {
		z.sweep(x)
		z.sweepMerged()
		w.passed++
		if w.passed >= db.Vars() {
			w.passed = 0
			w.limits.Depth = min(w.limits.Depth+1, w.maxLimits.Depth)
			w.limits.Vars = min(2*w.limits.Vars, w.maxLimits.Vars)
			w.limits.Clauses = min(2*w.limits.Clauses, w.maxLimits.Clauses)
		}
		if db.Done() {
			break
		}
	}
	w.urgent = w.urgent[:0]
	for _, x := range z.merged {
		w.urgent = append(w.urgent, db.VarMap().External(x.Pos()))
	}
	return z.outcome
}

func (z *run) prioritize(x cnf.Var) {
	if !z.waiting[x] {
		z.waiting[x] = true
		z.merged = append(z.merged, x)
	}
}

func (z *run) sweepMerged() {
	for len(z.merged) > 0 && !z.Done() {
		x := z.merged[len(z.merged)-1]
		z.merged = z.merged[:len(z.merged)-1]
		z.waiting[x] = false
		z.sweep(x)
	}
}

func (z *run) sweep(x cnf.Var) {
	if !z.Active(x) || z.NumOccurrences(x.Pos()) == 0 || z.NumOccurrences(x.Neg()) == 0 || z.Done() {
		return
	}
	z.outcome.Tried++
	z.gather(x)
	z.examine()
	for lemma := range z.lemmas.Clauses() {
		z.DropLemma(lemma...)
	}
	z.lemmas = cnf.Formula{}
	z.Propagate()
}

// gather gives the solver the clauses around x, breadth first.
func (z *run) gather(x cnf.Var) {
	z.solver.Reset()
	z.solver.Internal(x.Pos())
	next, room := 0, z.limits.Clauses
	for range z.limits.Depth {
		for end := z.solver.Vars(); next < end && room > 0; next++ {
			l := z.solver.External(subsolver.Lit(2 * next))
			room = z.expand(l.Not(), z.expand(l, room))
			z.expanded[l.Var()] = true
		}
	}
	for i := range next {
		z.expanded[z.solver.External(subsolver.Lit(2*i)).Var()] = false
	}
}

// expand adds the clauses of l that are still missing, and returns the room left.
func (z *run) expand(l cnf.Lit, room int) int {
clauses:
	for _, r := range z.Occurrences(l) {
		if room == 0 || z.solver.Vars() >= z.limits.Vars {
			return 0
		}
		z.Meter.Visit(1)
		lits := z.Lits(r)
		if len(lits) > z.limits.Vars {
			continue
		}
		for _, other := range lits {
			if z.expanded[other.Var()] {
				continue clauses
			}
		}
		z.solver.Add(lits, cnf.NoVar.Pos())
		room--
	}
	return room
}
