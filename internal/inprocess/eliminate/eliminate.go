// Package eliminate is bounded variable elimination (BVE). It replaces the clauses of a variable by their resolvents,
// if those are not many more. Encodings have a variable for every gate of a circuit, and most of these only lengthen
// propagation and proofs. Eén and Biere, "Effective Preprocessing in SAT Through Variable and Clause Elimination".
//
// The cheapest variables go first, and a variable is tried again only after it has lost a clause. Whenever no candidate
// is left, the bound on additional clauses rises a step.
package eliminate

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/subsolver"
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

// SetBound is for a formula whose parts other Eliminators have worked on, or for such a part.
func (e *Eliminator) SetBound(bound int) { e.bound = bound }

// Raise raises the bound a step, and reports false if it is at its highest.
func (e *Eliminator) Raise(db *clausedb.DB) bool {
	if e.bound == maxBound {
		return false
	}
	e.bound = max(1, 2*e.bound)
	for x := range cnf.Var(db.Vars()) {
		db.Touch(x, clausedb.Eliminable)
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
	// resolvents holds each resolvent as its size and its literals.
	resolvents []cnf.Lit
	// antecedents has the two clauses of each resolvent.
	antecedents [][2]clausedb.Ref
	neighbours  []cnf.Var
}

// A side is the clauses of one literal. refs[:gate] belong to the gate.
type side struct {
	lit  cnf.Lit
	refs []clausedb.Ref
	gate int
}

// Run counts the variables that it eliminated.
func (e *Eliminator) Run(db *clausedb.DB) (outcome effort.Outcome) {
	z := run{Eliminator: e, DB: db, candidates: newBucketQueue(db.Vars()), marks: make([]bool, 2*db.Vars()), solver: subsolver.New(db.Vars(), db.Meter)}
	z.finder = gates.NewFinder(db, db.Vars())
	for x := cnf.Var(db.Vars()); x > 0; x-- {
		z.schedule(x - 1)
	}
	for !db.Done() && db.CollectGarbage() {
		x, queued, found := z.candidates.pop()
		if !found {
			outcome.Complete = true
			return outcome
		}
		if z.costOf(x) > queued {
			z.schedule(x)
			continue
		}
		db.Untouch(x, clausedb.Eliminable)
		if db.Removable(x) {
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
	z.resolvents, z.antecedents = z.resolvents[:0], z.antecedents[:0]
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
	allowed := positive + negative + z.bound
	kind := z.findGate()
	fits := z.resolve(allowed, kind != noGate)
	if !fits && kind == noGate && z.findDefinition() {
		kind, fits = definition, z.resolve(allowed, true)
	}
	if fits {
		z.Gates[kind]++
	}
	return fits
}

// resolve collects the resolvents, and reports false if they are too many or too long. With a gate, it skips the
// resolvents of two non-gate clauses, which follow from the others.
func (z *run) resolve(allowed int, gated bool) bool {
	z.resolvents, z.antecedents = z.resolvents[:0], z.antecedents[:0]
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
		allowed = z.resolveWith(r, partners, allowed)
		z.mark(lits, false)
		if allowed < 0 {
			return false
		}
	}
	return true
}

// resolveWith resolves the marked clause with each partner. It returns how many more resolvents are allowed, or -1.
func (z *run) resolveWith(own clausedb.Ref, partners []clausedb.Ref, allowed int) int {
	marked := z.Lits(own)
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
		allowed--
		if allowed < 0 || len(out)-start-2+len(marked) > maxResolvent {
			allowed = -1
			break
		}
		for _, l := range marked {
			if l != pivot {
				out = append(out, l)
			}
		}
		out[start] = cnf.Lit(len(out) - start - 1)
		z.antecedents = append(z.antecedents, [2]clausedb.Ref{own, r})
	}
	z.resolvents = out
	return allowed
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
	rest := z.resolvents
	for _, pair := range z.antecedents {
		z.AddResolvent(rest[1:][:rest[0]], pair)
		rest = rest[1+rest[0]:]
	}
	z.Eliminate(x)
	z.Propagate()
	for _, neighbour := range z.neighbours {
		z.schedule(neighbour)
	}
}

// A cost is the product of a variable's two occurrence counts, up to highestCost.
type cost uint16

const highestCost = 1 << 12

// A bucketQueue yields the cheapest variable first. It has a stack for each cost, which also keeps neighbours together
// and so in the cache. A variable that gets cheaper is pushed again, and its old entry goes stale.
type bucketQueue struct {
	stacks [][]cnf.Var
	// queued is the cost of each variable's live entry plus one, or 0.
	queued []cost
	// No stack below cheapest has an entry.
	cheapest cost
}

func newBucketQueue(vars int) bucketQueue {
	return bucketQueue{stacks: make([][]cnf.Var, highestCost+1), queued: make([]cost, vars)}
}

func (q *bucketQueue) push(x cnf.Var, c cost) {
	if q.queued[x] == 0 || c+1 < q.queued[x] {
		q.stacks[c] = append(q.stacks[c], x)
		q.queued[x] = c + 1
		q.cheapest = min(q.cheapest, c)
	}
}

// pop returns a variable and the cost with which it was pushed.
func (q *bucketQueue) pop() (cnf.Var, cost, bool) {
	for ; q.cheapest <= highestCost; q.cheapest++ {
		for stack := &q.stacks[q.cheapest]; len(*stack) > 0; {
			x := (*stack)[len(*stack)-1]
			*stack = (*stack)[:len(*stack)-1]
			if q.queued[x] == q.cheapest+1 {
				q.queued[x] = 0
				return x, q.cheapest, true
			}
		}
	}
	return 0, 0, false
}
