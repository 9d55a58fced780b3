// Package gen makes the formulas that tests, benchmarks and examples use, so that the project needs no outside files.
package gen

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Of returns the formula with these clauses of DIMACS numbers.
func Of(clauses ...[]int) *cnf.Formula {
	f := new(cnf.Formula)
	for _, clause := range clauses {
		f.Add(cnf.Clause(clause...)...)
	}
	return f
}

// RandomClause returns independent random literals, so they may repeat or clash.
func RandomClause(random *rand.Rand, vars, size int) []cnf.Lit {
	clause := make([]cnf.Lit, size)
	for i := range clause {
		clause[i] = cnf.Lit(random.IntN(2 * vars))
	}
	return clause
}

// Random returns random clauses, whose sizes are drawn from those given.
func Random(random *rand.Rand, vars, clauses int, sizes ...int) *cnf.Formula {
	f := new(cnf.Formula)
	for range clauses {
		f.Add(RandomClause(random, vars, sizes[random.IntN(len(sizes))])...)
	}
	return f
}

// Pigeonhole puts each pigeon in a hole of its own. It has a model only if there are enough holes, and is hard to
// refute from about ten holes on.
func Pigeonhole(pigeons, holes int) *cnf.Formula {
	f := new(cnf.Formula)
	sits := func(pigeon, hole int) cnf.Var { return cnf.Var(pigeon*holes + hole) }
	for pigeon := range pigeons {
		var somewhere []cnf.Lit
		for hole := range holes {
			somewhere = append(somewhere, sits(pigeon, hole).Pos())
			for earlier := range pigeon {
				f.Add(sits(earlier, hole).Neg(), sits(pigeon, hole).Neg())
			}
		}
		f.Add(somewhere...)
	}
	return f
}

// Queens places n queens on an n by n board, so that none attacks another. Variable row·n + column says that a queen
// stands there.
func Queens(n int) *cnf.Formula {
	f := new(cnf.Formula)
	for row := range n {
		var somewhere []cnf.Lit
		for square := row * n; square < (row+1)*n; square++ {
			somewhere = append(somewhere, cnf.Var(square).Pos())
			for other := range square {
				down, across := row-other/n, square%n-other%n
				if down == 0 || across == 0 || down == across || down == -across {
					f.Add(cnf.Var(other).Neg(), cnf.Var(square).Neg())
				}
			}
		}
		f.Add(somewhere...)
	}
	return f
}

// Chain returns a formula in which each variable implies the next.
func Chain(vars int) *cnf.Formula {
	f := new(cnf.Formula)
	for x := range cnf.Var(vars - 1) {
		f.Add(x.Neg(), (x + 1).Pos())
	}
	return f
}

// WithRepeats returns f with one literal of about every other clause written twice.
func WithRepeats(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	repeating := new(cnf.Formula)
	for clause := range f.Clauses() {
		if len(clause) > 0 && random.IntN(2) == 0 {
			clause = append(slices.Clip(clause), clause[random.IntN(len(clause))])
		}
		repeating.Add(clause...)
	}
	return repeating
}
