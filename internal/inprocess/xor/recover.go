package xor

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// The sizes of the constraints that are recovered. Those of two variables are for substitute.
const (
	fewestVars = 3
	maxVars    = 8
)

// A recovery finds constraints. One on n variables rules out half of their assignments.
// Each takes a clause of its own, unless a shorter clause covers it.
type recovery struct {
	store *clausedb.DB
	xors  []xor
	// explained counts the clauses that a constraint implies, and explainedOf splits them by variable.
	explained   int
	explainedOf []uint32
	// exact has the clauses on all variables of a scope, by the parity that they rule out.
	exact [2][]clausedb.Ref
}

func recoverAll(s *clausedb.DB, scopes []xor, reward effort.Ticks) *recovery {
	z := &recovery{store: s, explainedOf: make([]uint32, s.Vars())}
	for _, scope := range scopes {
		if s.Done() {
			break
		}
		before := z.explained
		z.examine(scope.vars)
		s.Meter.Allow(s.Meter.Left() + reward*effort.Ticks(z.explained-before))
	}
	return z
}

// examine looks for a constraint on some variables.
func (z *recovery) examine(vars []cnf.Var) {
	// The clauses of any one variable include all of the full length.
	var buffer [maxVars]cnf.Var
	order := append(buffer[:0], vars...)
	slices.SortFunc(order, func(a, b cnf.Var) int { return z.occurrences(a) - z.occurrences(b) })
	z.store.Meter.Visit(len(vars))
	var out ruledOut
	z.exact[0], z.exact[1] = z.exact[0][:0], z.exact[1][:0]
	for i, v := range order[:len(order)-1] {
		z.gather(v, vars, &out, i == 0)
		for parity, count := range out.count {
			if count == 1<<(len(vars)-1) {
				z.accept(xor{vars, parity == 0}, z.exact[parity])
				return
			}
		}
	}
}

func (z *recovery) occurrences(v cnf.Var) int {
	return z.store.NumOccurrences(v.Pos()) + z.store.NumOccurrences(v.Neg())
}

// ruledOut is a set of assignments to a scope, counted by their parity.
type ruledOut struct {
	has   [1 << maxVars]bool
	count [2]int
}

// gather notes what the clauses of v rule out, of those that stay within vars.
func (z *recovery) gather(v cnf.Var, vars []cnf.Var, out *ruledOut, first bool) {
	s := z.store
	for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
		s.Meter.Visit(1 + s.NumOccurrences(l))
		for _, r := range s.Occurrences(l) {
			values, free, within := falsifier(s.Lits(r), vars)
			if !within {
				continue
			}
			if parity := bits.OnesCount(values) & 1; free == 0 && first {
				z.exact[parity] = append(z.exact[parity], r)
			}
			for rest, more := free, true; more; rest, more = (rest-1)&free, rest != 0 {
				if a := values | rest; !out.has[a] {
					out.has[a] = true
					out.count[bits.OnesCount(a)&1]++
				}
			}
			s.Meter.Visit(1 << bits.OnesCount(free) / 8)
		}
	}
}

// falsifier returns, as bits, the values that make a clause false, and the variables that it lacks.
func falsifier(clause []cnf.Lit, vars []cnf.Var) (values, free uint, within bool) {
	free = 1<<len(vars) - 1
	for _, l := range clause {
		at := slices.Index(vars, l.Var())
		if at < 0 {
			return 0, 0, false
		}
		values, free = values|uint(l&1)<<at, free&^(1<<at)
	}
	return values, free, true
}

func (z *recovery) accept(x xor, explained []clausedb.Ref) {
	z.xors = append(z.xors, x)
	z.explained += len(explained)
	for _, v := range x.vars {
		z.explainedOf[v] += uint32(len(explained))
	}
}

// private reports whether the constraints say all that the formula says of v.
func (z *recovery) private(v cnf.Var) bool { return int(z.explainedOf[v]) == z.occurrences(v) }

// withoutKnown drops the facts that were among the constraints to begin with.
func (z *recovery) withoutKnown(facts []fact) []fact {
	known := map[[longestFact]cnf.Var]bool{}
	for _, x := range z.xors {
		if len(x.vars) == longestFact {
			known[[longestFact]cnf.Var(x.vars)] = true
		}
	}
	return slices.DeleteFunc(facts, func(f fact) bool { return len(f.vars) == longestFact && known[[longestFact]cnf.Var(f.vars)] })
}
