package gates_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

type ref = clausetable.Ref

const vars = 7

// holds reports whether a literal is true in an assignment, which has a bit for each variable.
func holds(values int, l cnf.Lit) bool { return (values>>l.Var()&1 != 0) != l.Negated() }

// everyModel reports whether all assignments that satisfy some clauses pass a test.
func everyModel(table *clausetable.Table, clauses []ref, passes func(values int) bool) bool {
	for values := range 1 << vars {
		falsified := func(r ref) bool {
			return !slices.ContainsFunc(table.Lits(r), func(l cnf.Lit) bool { return holds(values, l) })
		}
		if !slices.ContainsFunc(clauses, falsified) && !passes(values) {
			return false
		}
	}
	return true
}

// planted has an AND, an if-then-else and an XOR gate among random clauses. Variable 0 is the output of each.
func planted(t *testing.T, random *rand.Rand) *clausetable.Table {
	f, out := gen.Random(random, vars, random.IntN(25), 2, 3, 3, 4), cnf.Var(0).Lit(random.IntN(2) == 0)
	f.Add(cnf.Var(vars-1).Pos(), out)
	inputs := func(n int) (lits []cnf.Lit) {
		for _, x := range random.Perm(vars - 1)[:n] {
			lits = append(lits, cnf.Var(1+x).Lit(random.IntN(2) == 0))
		}
		return lits
	}
	and := inputs(1 + random.IntN(4))
	f.Add(append(cnf.Negated(and), out)...)
	for _, l := range and {
		f.Add(out.Not(), l)
	}
	ite := inputs(3)
	for i, condition := range []cnf.Lit{ite[0], ite[0].Not()} {
		f.Add(condition.Not(), ite[1+i].Not(), out)
		f.Add(condition.Not(), ite[1+i], out.Not())
	}
	gen.AddParity(f, append(inputs(2+random.IntN(3)), out), true)
	return clausetable.Of(f, effort.Until(t.Context()))
}

func TestPlantedGatesAreFoundAndAllThatAreFoundHold(t *testing.T) {
	missedITEs, tables := 0, 0
	for seed := range 300 {
		table := planted(t, testkit.Rand(seed))
		finder, ands, ites := gates.NewFinder(table, table.Vars), 0, 0
		for out := range cnf.Lit(2 * table.Vars) {
			for g := range finder.Ands(out, table.Occurrences(out), table.Occurrences(out.Not())) {
				ands += int(1 - min(1, out.Var()))
				if !everyModel(table, g.Clauses, func(values int) bool {
					return holds(values, g.Out) != slices.ContainsFunc(g.Inputs, func(l cnf.Lit) bool { return !holds(values, l) })
				}) {
					t.Fatalf("seed %d: %+v is no AND gate", seed, g)
				}
			}
		}
		for v := range cnf.Var(table.Vars) {
			positive, negative := table.Occurrences(v.Pos()), table.Occurrences(v.Neg())
			for g := range finder.ITEs(v, positive, negative) {
				finder.AddITEClauses(g, slices.Concat(positive, negative))
				ites += int(1 - min(1, v))
				if !everyModel(table, g.Clauses, func(values int) bool {
					return holds(values, g.Out) == holds(values, map[bool]cnf.Lit{true: g.Inputs[1], false: g.Inputs[2]}[holds(values, g.Inputs[0])])
				}) {
					t.Fatalf("seed %d: %+v is no if-then-else", seed, g)
				}
			}
			if forcing, _, found := finder.LookUpTable(v, slices.Concat(positive, negative)); found {
				tables++
				all := slices.Concat(forcing[:]...)
				// Flipping the output of any model must break one of the gate's clauses.
				if !everyModel(table, all, func(values int) bool {
					return everyModel(table, all, func(other int) bool { return other != values^1<<v })
				}) {
					t.Fatalf("seed %d: %v does not force %v", seed, forcing, v)
				}
			}
		}
		if ands == 0 {
			t.Fatalf("seed %d: the AND gate was not found", seed)
		}
		missedITEs += 1 - min(1, ites)
	}
	// Only a few branches are tried for each condition.
	if missedITEs > 3 || tables < 300 {
		t.Errorf("%d if-then-else gates were missed, and %d tables found", missedITEs, tables)
	}
}

func TestPlantedXORsAreFoundAndAllThatAreFoundHold(t *testing.T) {
	for seed := range 300 {
		table, meter, found := planted(t, testkit.Rand(seed)), effort.Until(t.Context()), 0
		var (
			all []ref
			out gates.RuledOut[ref]
		)
		for r := range table.Len() {
			all = append(all, r)
		}
		for r, tally := range gates.Census(table, all, meter) {
			scope := gates.Scope(table.Lits(r))
			if len(scope) < 3 || tally.Count < 1<<(len(scope)-1) {
				continue
			}
			odd, _, isXOR := out.FindXOR(table, scope, meter)
			mask := 0
			for _, v := range scope {
				mask |= 1 << v
			}
			within := slices.DeleteFunc(slices.Clone(all), func(r ref) bool {
				return slices.ContainsFunc(table.Lits(r), func(l cnf.Lit) bool { return mask>>l.Var()&1 == 0 })
			})
			if isXOR && !everyModel(table, within, func(values int) bool { return (bits.OnesCount(uint(values&mask))%2 == 1) == odd }) {
				t.Fatalf("seed %d: %v is no XOR", seed, scope)
			}
			if isXOR {
				found++
			}
		}
		if found == 0 {
			t.Fatalf("seed %d: the XOR was not found", seed)
		}
	}
}
