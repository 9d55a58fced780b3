// Package guide turns a blocked clause decomposition into the first decisions of a bcd worker.
package guide

import (
	"iter"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
)

// windowClauses is how many clauses a window has.
const windowClauses = 6

// A Guide says which clauses lie next to a variable in a decomposition. Search takes its first decisions from those,
// and so stays in one part of the formula's structure. Chen, "Improving SAT Solvers via Blocked Clause Decomposition".
//
// The clauses are the large set and then the rest, each opposite to the order of elimination. A variable's position is
// its first binary clause, or else its first.
type Guide struct {
	varMap cnf.VarMap
	// clauses are in external literals.
	clauses clausetable.Table
	// positions counts from 1, and is 0 for a variable in no clause.
	positions []uint32
}

// New returns the guide for a decomposition of a formula whose variables have these names.
func New(d *bcd.Decomposition, names cnf.VarMap) *Guide {
	g := &Guide{positions: make([]uint32, d.Vars()), clauses: clausetable.New(0, d.Large.Len()+d.Rest.Len(), d.Large.Literals()+d.Rest.Literals())}
	for x := range cnf.Var(d.Vars()) {
		g.varMap = append(g.varMap, names.External(d.VarMap.External(x.Pos())).Var())
	}
	inBinary := make([]bool, d.Vars())
	for _, set := range [...]bcd.Set{d.Large, d.Rest} {
		for clause := range set.Backward() {
			c := g.clauses.Add(clause)
			for i, l := range clause {
				if x := l.Var(); g.positions[x] == 0 || len(clause) == 2 && !inBinary[x] {
					g.positions[x], inBinary[x] = uint32(c)+1, len(clause) == 2
				}
				g.clauses.Lits(c)[i] = g.varMap.External(l)
			}
		}
	}
	return g
}

// Window yields the clauses from a variable's position on. It speaks in names.
func (g *Guide) Window(name cnf.Var) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		l, known := g.varMap.Internal(name.Pos())
		if !known || int(l.Var()) >= len(g.positions) || g.positions[l.Var()] == 0 {
			return
		}
		first := clausetable.Ref(g.positions[l.Var()] - 1)
		for c := first; c < min(first+windowClauses, g.clauses.Len()); c++ {
			if !yield(g.clauses.Lits(c)) {
				return
			}
		}
	}
}
