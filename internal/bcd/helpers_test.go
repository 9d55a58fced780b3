package bcd_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func decompose(t testing.TB, f *cnf.Formula, name string) *bcd.Decomposition {
	t.Helper()
	method, err := bcd.ParseMethod(name)
	must(t, err)
	d, err := bcd.Decompose(f, method, effort.Until(t.Context()), nil)
	must(t, err)
	return d
}

// inOrder takes clauses that are already in the order of elimination.
func inOrder(t *testing.T, large, rest *cnf.Formula) *bcd.Decomposition {
	t.Helper()
	must(t, testkit.BlockedInOrder(large))
	must(t, testkit.BlockedInOrder(rest))
	large.Declare(rest.Vars())
	return &bcd.Decomposition{Large: bcd.Set{Formula: large}, Rest: bcd.Set{Formula: rest}, Declared: large.Vars()}
}

func isBlocked(t *testing.T, f *cnf.Formula) bool {
	t.Helper()
	_, err := bcd.Order(f, effort.Until(t.Context()))
	if want := len(testkit.Unblocked(clausesOf(f))) == 0; want != (err == nil) {
		t.Fatalf("%v is blocked: %v, but Order says: %v", clausesOf(f), want, err)
	}
	return err == nil
}

func clausesOf(f *cnf.Formula) [][]cnf.Lit { return slices.Collect(f.Clauses()) }

func formulaOf(lists ...[][]cnf.Lit) *cnf.Formula {
	f := new(cnf.Formula)
	for _, clause := range slices.Concat(lists...) {
		f.Add(clause...)
	}
	return f
}

// smallFormula has at most 11 variables. It may have units, repeats, tautologies, unused variables and, seldom, an
// empty clause.
func smallFormula(random *rand.Rand) *cnf.Formula {
	var f *cnf.Formula
	switch vars := 3 + random.IntN(6); random.IntN(4) {
	case 0:
		f = gen.Random(random, vars, random.IntN(5*vars), 2, 3, 3, 4)
	case 1:
		f = gen.Random(random, vars, random.IntN(3*vars), 1, 2, 2, 2, 3, 3, 3)
	default:
		f = smallCircuit(random, vars+2)
	}
	f.Declare(f.UsedVars() + random.IntN(2))
	if random.IntN(40) == 0 {
		f.Add()
	}
	return f
}

// smallCircuit is AND and XOR gates over three inputs, with a few constraints.
func smallCircuit(random *rand.Rand, vars int) *cnf.Formula {
	f := new(cnf.Formula)
	for out := 3; out < vars; out++ {
		x, in := cnf.Var(out).Pos(), gen.RandomClause(random, out, 2)
		if a, b := in[0], in[1]; random.IntN(3) > 0 {
			f.Add(x.Not(), a)
			f.Add(x.Not(), b)
			f.Add(x, a.Not(), b.Not())
		} else {
			f.Add(x.Not(), a, b)
			f.Add(x.Not(), a.Not(), b.Not())
			f.Add(x, a.Not(), b)
			f.Add(x, a, b.Not())
		}
	}
	for range random.IntN(4) {
		f.Add(gen.RandomClause(random, vars, 1+random.IntN(2))...)
	}
	return f
}

// An assignment has a bit for each variable.
type assignment uint32

func (a assignment) holds(l cnf.Lit) bool { return a>>l.Var()&1 != assignment(l&1) }

func (a assignment) literals(vars int) (lits []cnf.Lit) {
	for x := range cnf.Var(vars) {
		lits = append(lits, x.Lit(a.holds(x.Pos())))
	}
	return lits
}

func (a assignment) satisfies(f *cnf.Formula) bool {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, a.holds) {
			return false
		}
	}
	return true
}

func modelsOf(f *cnf.Formula, vars int) (models []assignment) {
	for a := range assignment(1) << vars {
		if a.satisfies(f) {
			models = append(models, a)
		}
	}
	return models
}

// assigned returns what is left of f once l is true.
func assigned(f *cnf.Formula, l cnf.Lit) *cnf.Formula {
	left := new(cnf.Formula)
	for clause := range f.Clauses() {
		if !slices.Contains(clause, l) {
			left.Add(slices.DeleteFunc(slices.Clone(clause), func(k cnf.Lit) bool { return k == l.Not() })...)
		}
	}
	return left
}

// spread returns f with its variables far apart, and the literal that l becomes.
func spread(f *cnf.Formula) (*cnf.Formula, func(l cnf.Lit) cnf.Lit) {
	far := func(l cnf.Lit) cnf.Lit { return (l.Var()*20_000 + 70_000).Pos() | l&1 }
	sparse := new(cnf.Formula)
	for _, clause := range clausesOf(f) {
		var lits []cnf.Lit
		for _, l := range clause {
			lits = append(lits, far(l))
		}
		sparse.Add(lits...)
	}
	return sparse, far
}

// stopAfter returns a meter that stops at one of its pauses, which come at every look.
func stopAfter(pauses int) *effort.Meter {
	meter := new(effort.Meter)
	meter.Start(1, func() bool {
		pauses--
		return pauses >= 0
	})
	return meter
}
