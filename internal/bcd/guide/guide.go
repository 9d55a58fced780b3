// Package guide turns a blocked clause decomposition into the first decisions of a bcd worker. It only reads the
// decomposition. Chen, "Improving SAT Solvers via Blocked Clause Decomposition".
package guide

import (
	"errors"
	"iter"
	"strings"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Guide says which clauses lie next to a variable in a decomposition. Search takes its first decisions from those
// clauses, and so stays in one part of the formula's structure.
//
// The clauses are the large set and then the rest, each in reverse order of elimination. A variable's position is its
// first binary clause, or else its first clause.
type Guide struct {
	varMap cnf.VarMap
	// clauses are in external literals.
	clauses clausetable.Table
	// positions counts from 1, and is 0 for a variable in no clause.
	positions []uint32
}

// New returns the guide for a decomposition. varMap gives the external variables of the formula that was decomposed.
func New(d *bcd.Decomposition, varMap cnf.VarMap) *Guide {
	g := &Guide{positions: make([]uint32, d.Vars()), clauses: clausetable.New(0, d.Large.Len()+d.Rest.Len(), d.Large.Literals()+d.Rest.Literals())}
	for x := range cnf.Var(d.Vars()) {
		g.varMap = append(g.varMap, varMap.External(d.VarMap.External(x.Pos())).Var())
	}
	inBinary := make([]bool, d.Vars())
	for _, set := range [...]bcd.Set{d.Large, d.Rest} {
		for clause := range set.Backward() {
			c := g.clauses.Add(clause)
			for i, l := range clause {
				if x := l.Var(); g.positions[x] == 0 || len(clause) == 2 && !inBinary[x] {
					g.positions[x] = uint32(c) + 1
					inBinary[x] = len(clause) == 2
				}
				g.clauses.Lits(c)[i] = g.varMap.External(l)
			}
		}
	}
	return g
}

// Window yields a few clauses, from an external variable's position on. They are in external literals.
func (g *Guide) Window(external cnf.Var) iter.Seq[[]cnf.Lit] {
	const windowClauses = 6
	return func(yield func([]cnf.Lit) bool) {
		l, known := g.varMap.Internal(external.Pos())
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

// A Mode is one of Chen's three rules for how many conflicts are guided. BCD1 guides for long unless the formula is
// large. BCD2 guides for less long, but on larger formulas too. BCD3 refines BCD2 for dense and mid-sized formulas.
type Mode uint8

// The choices of Mode. The zero value is the one that the paper found best.
const (
	BCD3 Mode = iota
	BCD1
	BCD2
)

// ParseMode reads a mode's name in either case, or its number.
func ParseMode(text string) (Mode, error) {
	mode, known := map[string]Mode{"1": BCD1, "2": BCD2, "3": BCD3}[strings.TrimPrefix(strings.ToUpper(text), "BCD")]
	if !known {
		return mode, errors.New("expected BCD1, BCD2 or BCD3")
	}
	return mode, nil
}

// Threshold returns for how many conflicts decisions are guided, given the size of the preprocessed formula.
func (m Mode) Threshold(clauses, vars int) effort.Count {
	const brief, usual, long = 30_000, 500_000, 6_000_000
	switch {
	case m == BCD1 && (clauses > 1_500_000 || vars > 500_000):
		return 0
	case m == BCD1:
		return long
	case clauses > 5_000_000 || vars > 1_500_000 || clauses < 2*vars || m == BCD3 && clauses > 30*vars:
		return 0
	case vars > 500_000:
		return brief
	case m == BCD3 && vars >= 1600 && vars <= 15_000:
		return long
	}
	return usual
}
