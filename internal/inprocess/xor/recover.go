package xor

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
)

// minVars is the size of the shortest constraint that is recovered. Those on two variables are for substitution.
const minVars = 3

// A census has the scopes with enough clauses to be worth a look.
type census struct {
	// clauses counts the irredundant ones, and crowded those that are on such a scope.
	clauses, crowded int
	scopes           []xor
}

func takeCensus(s *clausedb.DB) (c census) {
	var candidates []clausedb.Ref
	for r := range s.All() {
		if s.Redundant(r) {
			continue
		}
		c.clauses++
		if size := s.Size(r); size >= minVars && size <= gates.MaxXORSize {
			candidates = append(candidates, r)
		}
	}
	for r, tally := range gates.Census(s, candidates, s.Meter) {
		enough := max(3, 1<<(s.Size(r)-2))
		if int(tally.Count) == enough {
			c.crowded += enough
			c.scopes = append(c.scopes, xor{vars: gates.Scope(s.Lits(r))})
		} else if int(tally.Count) > enough {
			c.crowded++
		}
	}
	return c
}

// A recovery has the constraints that the clauses imply.
type recovery struct {
	db   *clausedb.DB
	xors []xor
	// explained counts the clauses that a constraint implies, and explainedOf splits them by variable.
	explained   int
	explainedOf []uint32
}

func recoverAll(s *clausedb.DB, scopes []xor, reward effort.Ticks) *recovery {
	z := &recovery{db: s, explainedOf: make([]uint32, s.Vars())}
	var out gates.RuledOut[clausedb.Ref]
	for _, scope := range scopes {
		if s.Done() {
			break
		}
		odd, explained, found := out.FindXOR(s, scope.vars, s.Meter)
		if !found {
			continue
		}
		z.xors = append(z.xors, xor{scope.vars, odd})
		z.explained += len(explained)
		for _, v := range scope.vars {
			z.explainedOf[v] += uint32(len(explained))
		}
		s.Meter.Allow(s.Meter.Left() + reward*effort.Ticks(len(explained)))
	}
	return z
}

// private reports whether the constraints say all that the formula says of v.
func (z *recovery) private(v cnf.Var) bool {
	return int(z.explainedOf[v]) == z.db.NumOccurrences(v.Pos())+z.db.NumOccurrences(v.Neg())
}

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
