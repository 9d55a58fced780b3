package bcd

import (
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// windowClauses is how many clauses a window has.
const windowClauses = 6

// A Guide says which clauses lie next to a variable in a decomposition. Search
// takes its first decisions from those, and so stays in one part of the formula's
// structure. Chen, "Improving SAT Solvers via Blocked Clause Decomposition".
//
// The clauses are the large set and then the rest, each opposite to the order of
// elimination. A variable's position is its first binary clause, or else its first.
type Guide struct {
	varMap cnf.VarMap
	// Clause i is lits[starts[i]:starts[i+1]], in the input's numbering.
	lits   []cnf.Lit
	starts []uint32
	// positions counts from 1, and is 0 for a variable in no clause.
	positions []uint32
}

// NewGuide returns the guide for a decomposition of a formula whose variables have
// these names.
func NewGuide(d *Decomposition, names cnf.VarMap) *Guide {
	g := &Guide{
		positions: make([]uint32, d.Vars()),
		lits:      make([]cnf.Lit, 0, d.Large.Literals()+d.Rest.Literals()),
		starts:    make([]uint32, 1, 1+d.Large.Len()+d.Rest.Len()),
	}
	for x := range cnf.Var(d.Vars()) {
		g.varMap = append(g.varMap, names.External(d.VarMap.External(x.Pos())).Var())
	}
	inBinary := make([]bool, d.Vars())
	for _, set := range [...]Set{d.Large, d.Rest} {
		for clause := range set.Backward() {
			for _, l := range clause {
				if x := l.Var(); g.positions[x] == 0 || len(clause) == 2 && !inBinary[x] {
					g.positions[x], inBinary[x] = uint32(len(g.starts)), len(clause) == 2
				}
				g.lits = append(g.lits, g.varMap.External(l))
			}
			g.starts = append(g.starts, uint32(len(g.lits)))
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
		first := int(g.positions[l.Var()])
		for end := first; end < min(first+windowClauses, len(g.starts)); end++ {
			if !yield(g.lits[g.starts[end-1]:g.starts[end]]) {
				return
			}
		}
	}
}
