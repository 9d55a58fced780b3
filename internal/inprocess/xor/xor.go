// Package xor is XOR reasoning, for constraints on which resolution can need exponential time. It recovers them from
// the clauses and runs Gauss-Jordan elimination. That refutes or solves the system, and finds the units, equivalences
// and short constraints in it. Soos, Nohl and Castelluccia, "Extending SAT Solvers to Cryptographic Problems".
//
// Its proofs add extension variables, so only the preprocessing worker may run it.
package xor

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/options"
)

// An xor is a constraint: an odd number of its variables are true, or an even number. The variables are sorted.
type xor struct {
	vars []cnf.Var
	odd  bool
}

// dominates reports whether a part is at least four fifths of the whole.
func dominates(part, whole int) bool { return 5*part >= 4*whole }

// Run counts the constraints that it recovered, and the facts that followed from them.
func Run(db *clausedb.DB, tuning *options.Values) (result effort.Outcome) {
	limits := tuning.XOR
	budget := db.Meter.Left()
	all := takeCensus(db)
	crowded := dominates(all.crowded, all.clauses)
	db.Meter.Allow(limits.Matrix)
	if !crowded && !affordable(len(all.scopes), db.Meter) {
		all.scopes = core(all.scopes, db.Vars(), db.Meter)
	}
	db.Meter.Allow(budget)
	found := recoverAll(db, all.scopes, limits.Reward)
	dominant := dominates(found.explained, all.clauses)
	db.Meter.Allow(limits.Matrix)
	if crowded && !dominant {
		if restated := unmask(db, all.scopes); restated > 0 {
			return effort.Outcome{Tried: effort.Count(len(all.scopes)), Found: effort.Count(restated)}
		}
	}
	result.Tried = effort.Count(len(found.xors))
	if len(found.xors) == 0 || db.Meter.Stopped() {
		return result
	}
	y := merge(found.xors, db.Vars(), found.private, db.Meter)
	db.Meter.Allow(limits.Matrix)
	if !affordable(len(y.rows), db.Meter) {
		y.rows = without(y.rows, y.peel(len(y.rows), func(i int) xor { return y.rows[i].xor }))
		if dominant {
			db.Meter.Allow(limits.LargeMatrix)
		}
	}
	m := newMatrix(y, db.Proving())
	if m == nil {
		return result
	}
	complete := m.eliminate()
	if f, refuted := m.contradiction(); refuted {
		db.Meter.Allow(100 * limits.LargeMatrix)
		result.Found = apply(db, found.xors, f)
		return result
	}
	if complete && dominant {
		var free cnf.Model
		for x := cnf.Var(0); db.Random != nil && int(x) < db.Vars(); x++ {
			free.Set(x.Lit(db.Random.IntN(2) == 0))
		}
		for _, l := range y.extend(m.solution(free)) {
			db.SetPhase(l)
		}
		if found.explained == all.clauses {
			result.Found, result.Solved = 1, true
			return result
		}
	}
	facts := found.withoutKnown(m.facts())
	db.Meter.Allow(limits.Matrix)
	for _, f := range facts {
		if db.Refuted() || db.Meter.Stopped() {
			break
		}
		result.Found += apply(db, found.xors, f)
	}
	return result
}

// apply adds a fact to the database and returns 1, or 0 if its proof was too expensive.
func apply(db *clausedb.DB, xors []xor, f fact) effort.Count {
	if db.Proving() && !prove(db, xors, f) {
		return 0
	}
	switch len(f.vars) {
	case 0:
		db.Refute()
	case 1:
		db.Fix(f.vars[0].Lit(f.odd))
	case 2:
		db.Merge(f.vars[0].Pos(), f.vars[1].Lit(!f.odd), true)
	default:
		for clause := range cnf.XORClauses(f.lits(), f.odd) {
			db.Learn(clause...)
		}
	}
	return 1
}

func (x xor) lits() []cnf.Lit {
	lits := make([]cnf.Lit, len(x.vars))
	for i, v := range x.vars {
		lits[i] = v.Pos()
	}
	return lits
}

// minVars is the size of the shortest constraint that is recovered. Substitution handles those on two variables.
const minVars = 3

// A census lists the scopes, or sets of variables, that have enough clauses to be worth testing for an XOR constraint.
type census struct {
	// clauses counts the irredundant clauses, and crowded those that are on a listed scope.
	clauses, crowded int
	scopes           []xor
}

func takeCensus(db *clausedb.DB) (c census) {
	var candidates []clausedb.Ref
	for r := range db.All() {
		if db.Redundant(r) {
			continue
		}
		c.clauses++
		if size := db.Size(r); size >= minVars && size <= gates.MaxXORSize {
			candidates = append(candidates, r)
		}
	}
	for r, tally := range gates.Census(db, candidates, db.Meter) {
		enough := max(3, 1<<(db.Size(r)-2))
		if int(tally.Count) == enough {
			c.crowded += enough
			c.scopes = append(c.scopes, xor{vars: gates.Scope(db.Lits(r))})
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

func recoverAll(db *clausedb.DB, scopes []xor, reward effort.Ticks) *recovery {
	z := &recovery{db: db, explainedOf: make([]uint32, db.Vars())}
	var out gates.RuledOut[clausedb.Ref]
	for _, scope := range scopes {
		if db.Done() {
			break
		}
		odd, explained, found := out.FindXOR(db, scope.vars, db.Meter)
		if !found {
			continue
		}
		z.xors = append(z.xors, xor{scope.vars, odd})
		z.explained += len(explained)
		for _, v := range scope.vars {
			z.explainedOf[v] += uint32(len(explained))
		}
		db.Meter.Allow(db.Meter.Left() + reward*effort.Ticks(len(explained)))
	}
	return z
}

// private reports whether every clause of v belongs to a recovered constraint.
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
