// Package eliminate replaces the clauses of a variable by their resolvents, if those are not many more. Encodings name
// every gate of a circuit, and most of those names only lengthen propagation and proofs. Eén and Biere, "Effective
// Preprocessing in SAT Through Variable and Clause Elimination".
//
// The cheapest variables go first, and one is tried again only after it has lost a clause. Whenever none is left to
// try, the growth allowed rises a step.
package eliminate

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/inprocess/subsolver"
)

const (
	maxOccurrences = 2000
	maxResolvent   = 100
	maxBound       = 16
	// maxITEClauses bounds the clauses among which an if-then-else is sought.
	maxITEClauses = 100
)

// An Eliminator holds the bound: how many more resolvents than clauses it accepts.
type Eliminator struct {
	bound int
	// Gates counts the eliminations that a gate of each kind made cheaper.
	Gates [gateKinds]int
}

// Bound returns the present bound.
func (e *Eliminator) Bound() int { return e.bound }

// Raise raises the bound a step, and reports false if it is at its highest.
func (e *Eliminator) Raise(s *clausedb.DB) bool {
	if e.bound == maxBound {
		return false
	}
	e.bound = max(1, 2*e.bound)
	for x := range cnf.Var(s.Vars()) {
		s.Touch(x, clausedb.Eliminable)
	}
	return true
}

type run struct {
	*Eliminator
	*clausedb.DB
	candidates bucketQueue
	marks      []bool
	// sides holds the clauses of the candidate's two literals, those of a gate first.
	sides       [2]side
	solver      *subsolver.Solver
	finder      *gates.Finder[clausedb.Ref]
	gateClauses []clausedb.Ref
	// resolvents holds each as its size and its literals.
	resolvents []cnf.Lit
	neighbours []cnf.Var
}

type side struct {
	lit  cnf.Lit
	refs []clausedb.Ref
	gate int
}

// Run counts the variables that it eliminated.
func (e *Eliminator) Run(s *clausedb.DB) (outcome effort.Outcome) {
	z := run{Eliminator: e, DB: s, candidates: newBucketQueue(s.Vars()), marks: make([]bool, 2*s.Vars()), solver: subsolver.New(s.Vars(), s.Meter)}
	z.finder = gates.NewFinder(s, s.Vars())
	for x := cnf.Var(s.Vars()); x > 0; x-- {
		z.schedule(x - 1)
	}
	for !s.Done() && s.CollectGarbage() {
		x, queued, found := z.candidates.pop()
		if !found {
			outcome.Complete = true
			return outcome
		}
		if z.costOf(x) > queued {
			z.schedule(x)
			continue
		}
		s.Untouch(x, clausedb.Eliminable)
		if s.Removable(x) {
			outcome.Tried++
			if z.try(x) {
				z.commit(x)
				outcome.Found++
			}
		}
	}
	return outcome
}

func (z *run) costOf(x cnf.Var) cost {
	return cost(min(uint64(z.NumOccurrences(x.Pos()))*uint64(z.NumOccurrences(x.Neg())), highestCost))
}

func (z *run) schedule(x cnf.Var) {
	if z.Removable(x) && z.Touched(x, clausedb.Eliminable) {
		z.candidates.push(x, z.costOf(x))
	}
}

// try collects the resolvents of x, and reports whether they are few enough.
func (z *run) try(x cnf.Var) bool {
	z.resolvents = z.resolvents[:0]
	z.Meter.Visit(1)
	positive, negative := z.NumOccurrences(x.Pos()), z.NumOccurrences(x.Neg())
	if positive == 0 || negative == 0 {
		return true
	}
	if positive+negative > maxOccurrences {
		return false
	}
	z.sides = [2]side{{lit: x.Pos(), refs: z.Occurrences(x.Pos())}, {lit: x.Neg(), refs: z.Occurrences(x.Neg())}}
	if positive > negative {
		z.sides[0], z.sides[1] = z.sides[1], z.sides[0]
	}
	most := positive + negative + z.bound
	kind := z.findGate()
	fits := z.resolve(most, kind != noGate)
	if !fits && kind == noGate && z.findDefinition() {
		kind, fits = definition, z.resolve(most, true)
	}
	if fits {
		z.Gates[kind]++
	}
	return fits
}

// resolve collects the resolvents, and reports false if they are too many or too long. Those of two clauses outside a
// gate follow from the others.
func (z *run) resolve(most int, gated bool) bool {
	z.resolvents = z.resolvents[:0]
	first, second := &z.sides[0], &z.sides[1]
	for i, r := range first.refs {
		partners := second.refs
		if gated && i >= first.gate {
			partners = partners[:second.gate]
		}
		lits := z.Lits(r)
		z.Meter.Scan(len(lits))
		z.mark(lits, true)
		z.marks[first.lit] = false
		most = z.resolveWith(lits, partners, most)
		z.mark(lits, false)
		if most < 0 {
			return false
		}
	}
	return true
}

// resolveWith resolves the marked clause, and returns how many more resolvents are allowed, which is negative on
// failure.
func (z *run) resolveWith(marked []cnf.Lit, partners []clausedb.Ref, most int) int {
	marks, out, pivot := z.marks, z.resolvents, z.sides[0].lit
partners:
	for _, r := range partners {
		start, lits := len(out), z.Lits(r)
		z.Meter.Scan(len(lits))
		out = append(out, 0)
		for _, l := range lits {
			if marks[l.Not()] {
				out = out[:start]
				continue partners
			}
			if !marks[l] && l != pivot.Not() {
				out = append(out, l)
			}
		}
		most--
		if most < 0 || len(out)-start-2+len(marked) > maxResolvent {
			most = -1
			break
		}
		for _, l := range marked {
			if l != pivot {
				out = append(out, l)
			}
		}
		out[start] = cnf.Lit(len(out) - start - 1)
	}
	z.resolvents = out
	return most
}

func (z *run) mark(lits []cnf.Lit, on bool) {
	for _, l := range lits {
		z.marks[l] = on
	}
}

func (z *run) commit(x cnf.Var) {
	z.neighbours = z.neighbours[:0]
	for _, l := range [...]cnf.Lit{x.Pos(), x.Neg()} {
		for _, r := range z.Occurrences(l) {
			z.Meter.Scan(z.Size(r))
			for _, other := range z.Lits(r) {
				z.neighbours = append(z.neighbours, other.Var())
			}
		}
	}
	for rest := z.resolvents; len(rest) > 0; rest = rest[1+rest[0]:] {
		z.Add(rest[1:][:rest[0]]...)
	}
	z.Eliminate(x)
	z.Propagate()
	for _, neighbour := range z.neighbours {
		z.schedule(neighbour)
	}
}
