// Package benchmarks compares the library with its peers. It is a module of its own, so that programs which import psat
// do not inherit them. docs/performance.md has the commands.
package benchmarks

import (
	"context"
	"testing"

	"github.com/go-air/gini"
	"github.com/go-air/gini/z"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// A solver is made from clauses, and says whether assumptions have a model. Where they have, it reads a value.
type solver func(b *testing.B, f *cnf.Formula) func(assumptions []cnf.Lit) bool

func withPsat(b *testing.B, f *cnf.Formula) func([]cnf.Lit) bool {
	s, err := psat.New(psat.Options{})
	var lits []psat.Lit
	convert := func(given []cnf.Lit) []psat.Lit {
		lits = lits[:0]
		for _, l := range given {
			lits = append(lits, psat.Lit(l.DIMACS()))
		}
		return lits
	}
	for clause := range f.Clauses() {
		if err == nil {
			err = s.Add(convert(clause)...)
		}
	}
	if err != nil {
		b.Fatal(err)
	}
	return func(assumptions []cnf.Lit) bool {
		result, err := s.Solve(context.Background(), convert(assumptions)...)
		if err != nil {
			b.Fatal(err)
		}
		return result.Status == psat.Satisfiable && (len(lits) == 0 || result.Model.Holds(lits[0]))
	}
}

func withGini(_ *testing.B, f *cnf.Formula) func([]cnf.Lit) bool {
	g := gini.New()
	for clause := range f.Clauses() {
		for _, l := range clause {
			g.Add(z.Dimacs2Lit(l.DIMACS()))
		}
		g.Add(z.LitNull)
	}
	return func(assumptions []cnf.Lit) bool {
		for _, l := range assumptions {
			g.Assume(z.Dimacs2Lit(l.DIMACS()))
		}
		return g.Solve() == 1 && (len(assumptions) == 0 || g.Value(z.Dimacs2Lit(assumptions[0].DIMACS())))
	}
}

// compare times some work with each solver. It returns how many models it met, and they must agree.
func compare(b *testing.B, work func(*testing.B, solver) int) {
	counts := map[int]bool{}
	for i, s := range []solver{withPsat, withGini} {
		b.Run([]string{"psat", "gini"}[i], func(b *testing.B) {
			for b.Loop() {
				counts[work(b, s)] = true
			}
		})
	}
	if len(counts) > 1 {
		b.Fatalf("the solvers disagree: %v", counts)
	}
}

// dependencies is like a package index: each package has five versions, of which one may be installed, and each version
// needs some versions of three later packages.
func dependencies(packages int) *cnf.Formula {
	const versions, needs = 5, 3
	random, f := testkit.Rand(1), new(cnf.Formula)
	for x := range cnf.Var(packages * versions) {
		own := int(x) / versions
		for other := cnf.Var(own * versions); other < x; other++ {
			f.Add(x.Neg(), other.Neg())
		}
		for range min(needs, packages-1-own) {
			first := cnf.Var(versions*(own+1+random.IntN(packages-1-own)) + random.IntN(2))
			f.Add(x.Neg(), first.Pos(), (first + 1).Pos(), (first + 2).Pos(), (first + 3).Pos())
		}
	}
	return f
}

func BenchmarkTenThousandCalls(b *testing.B) {
	for _, c := range []struct {
		name    string
		formula *cnf.Formula
	}{
		{"small", gen.Random(testkit.Rand(1), 50, 150, 3)},
		{"random", gen.Random(testkit.Rand(1), 2000, 6000, 3)},
		{"packages", dependencies(400)},
		{"queens", gen.Queens(12)},
	} {
		b.Run(c.name, func(b *testing.B) {
			compare(b, func(b *testing.B, s solver) (models int) {
				random, solve := testkit.Rand(2), s(b, c.formula)
				for range 10_000 {
					if solve(gen.RandomClause(random, c.formula.Vars(), 5)) {
						models++
					}
				}
				return models
			})
		})
	}
}

// Each round makes a solver for each of a hundred formulas.
func BenchmarkHundredClauses(b *testing.B) {
	var formulas []*cnf.Formula
	for seed := range 100 {
		formulas = append(formulas, gen.Random(testkit.Rand(seed), 23+seed/3, 100, 3))
	}
	compare(b, func(b *testing.B, s solver) (models int) {
		for _, f := range formulas {
			if s(b, f)(nil) {
				models++
			}
		}
		return models
	})
}
