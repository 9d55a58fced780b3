package bcd_test

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/bcd/reencode"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// The examples and propositions of Balyo, Fröhlich, Heule and Biere. The signs in the examples are derived from what
// the paper claims of them: each test tries all signs, and counts those that bear the claims out.

// signings yields the clauses under every choice of signs.
func signings(clauses ...[]int) func(func([][]cnf.Lit) bool) {
	return func(yield func([][]cnf.Lit) bool) {
		shape := gen.Of(clauses...)
		for signs := range cnf.Lit(1) << shape.Literals() {
			var signed [][]cnf.Lit
			for clause := range shape.Clauses() {
				clause = slices.Clone(clause)
				for i := range clause {
					clause[i], signs = clause[i]|signs&1, signs>>1
				}
				signed = append(signed, clause)
			}
			if !yield(signed) {
				return
			}
		}
	}
}

func TestProposition1ResolventsMayUnblock(t *testing.T) {
	var examples []string
	for c := range signings([]int{1, 2, 3}, []int{1, 3}, []int{2, 3}, []int{3}) {
		f := formulaOf(c)
		resolves := c[0][2] == c[3][0].Not()
		if resolves && testkit.BlockedInOrder(f) == nil && isBlocked(t, f) && !isBlocked(t, formulaOf(c, [][]cnf.Lit{c[0][:2]})) {
			examples = append(examples, testkit.DIMACS(t, f))
		}
	}
	// There is one example, but for negating each of the three variables.
	want := testkit.DIMACS(t, gen.Of([]int{1, 2, -3}, []int{-1, 3}, []int{-2, -3}, []int{3}))
	if len(examples) != 1<<3 || !slices.Contains(examples, want) {
		t.Errorf("the examples are %q", examples)
	}
}

func TestProposition2UnitPropagationKeepsSetsBlocked(t *testing.T) {
	propagated := 0
	for seed := range 1000 {
		f := decompose(t, smallFormula(testkit.Rand(seed)), "pure+quick").Large.Formula
		for {
			i := slices.IndexFunc(clausesOf(f), func(clause []cnf.Lit) bool { return len(clause) == 1 })
			if i < 0 {
				break
			}
			f, propagated = assigned(f, clausesOf(f)[i][0]), propagated+1
			if !isBlocked(t, f) {
				t.Fatalf("seed %d: %v is not blocked", seed, clausesOf(f))
			}
		}
	}
	if propagated < 100 {
		t.Errorf("only %d units", propagated)
	}
}

func TestProposition3AssignmentsMayUnblock(t *testing.T) {
	var examples []string
	for c := range signings([]int{3, 1, 4}, []int{3, 2, 4}, []int{2, 1}, []int{1, 4}, []int{1, 5}, []int{5, 4}) {
		f, x3 := formulaOf(c), cnf.FromDIMACS(3)
		stuck := func(l cnf.Lit) bool { return testkit.Satisfiable(assigned(f, l)) && !isBlocked(t, assigned(f, l)) }
		// The paper's two reduced formulas show which clause x3 satisfies.
		if c[1][0] == x3 && c[0][0] == x3.Not() && testkit.BlockedInOrder(f) == nil && isBlocked(t, f) && stuck(x3) && stuck(x3.Not()) {
			examples = append(examples, testkit.DIMACS(t, f))
		}
	}
	want := testkit.DIMACS(t, gen.Of([]int{-3, 1, 4}, []int{3, 2, -4}, []int{-2, 1}, []int{-1, 4}, []int{-1, 5}, []int{-5, -4}))
	if len(examples) != 1<<4 || !slices.Contains(examples, want) {
		t.Errorf("the examples are %q", examples)
	}
}

func TestSubsetsOfBlockedSetsAreBlocked(t *testing.T) {
	for seed := range 300 {
		random := testkit.Rand(seed)
		all := clausesOf(decompose(t, smallFormula(random), "default").Large.Formula)
		if some := slices.DeleteFunc(all, func([]cnf.Lit) bool { return random.IntN(3) == 0 }); !isBlocked(t, formulaOf(some)) {
			t.Fatalf("seed %d: %v is not blocked", seed, some)
		}
	}
}

// Every sequence of choices is tried. Each must give only models (proposition 5), and together they must give all
// (proposition 4).
func TestPropositions4And5TernaryReconstructionFindsAllModels(t *testing.T) {
	open := 0
	for seed := range 300 {
		large := decompose(t, smallFormula(testkit.Rand(seed)), "default").Large
		found := map[assignment]bool{}
		type choice struct{ taken, of int }
		for path := []choice{}; ; path[len(path)-1].taken++ {
			depth, meter := 0, effort.Until(t.Context())
			lits := models.Partial(large, func(n int) int {
				depth++
				if depth > len(path) {
					path = append(path, choice{0, n})
				}
				return path[depth-1].taken
			}, meter)
			open += large.Vars() - len(lits)
			if int(meter.Spent()) > large.Len() {
				t.Fatalf("seed %d: %d ticks for %d clauses", seed, meter.Spent(), large.Len())
			}
			for a := range assignment(1) << large.Vars() {
				if !slices.ContainsFunc(cnf.Negated(lits), a.holds) {
					found[a] = true
				}
			}
			for len(path) > 0 && path[len(path)-1].taken == path[len(path)-1].of-1 {
				path = path[:len(path)-1]
			}
			if len(path) == 0 {
				break
			}
		}
		models := modelsOf(large.Formula, large.Vars())
		if len(found) != len(models) || slices.ContainsFunc(models, func(a assignment) bool { return !found[a] }) {
			t.Fatalf("seed %d: found %v, want %v", seed, found, models)
		}
	}
	if open < 100 {
		t.Errorf("only %d variables were left open", open)
	}
}

// Example 1 holds under any signs that make it blocked in order, with the positive blocking literals that its three
// definitions show.
func TestExample1Versions(t *testing.T) {
	examples := 0
	for c := range signings([]int{1, 3, 2}, []int{3, 4, 1}, []int{1, 2, 3}) {
		if slices.ContainsFunc(c, func(clause []cnf.Lit) bool { return clause[0].Negated() }) || testkit.BlockedInOrder(formulaOf(c)) != nil {
			continue
		}
		examples++
		for start := range assignment(1) << 4 {
			x1, x2, x3, x4 := start&1 != 0, start&2 != 0, start&4 != 0, start&8 != 0
			denied := func(l cnf.Lit, value bool) bool { return value == l.Negated() }
			x11 := x1 || denied(c[2][1], x2) && denied(c[2][2], x3)
			x31 := x3 || denied(c[1][1], x4) && denied(c[1][2], x11)
			x12 := x11 || denied(c[0][1], x31) && denied(c[0][2], x2)
			for x, last := range []bool{x12, x2, x31, x4} {
				circuit, err := reencode.Circuit(inOrder(t, formulaOf(c), gen.Of([]int{x + 1})))
				must(t, err)
				encoded, err := circuit.Formula()
				must(t, err)
				if testkit.Satisfiable(encoded, start.literals(4)...) != last {
					t.Fatalf("%v from %04b: the last version of x%d should be %v", c, start, x+1, last)
				}
			}
		}
	}
	if examples != 32 {
		t.Errorf("%d choices of signs fit", examples)
	}
}

// Formula (1) is k+2 clauses that define the new version, and a variable without versions leaves the clause as it was.
func TestFormula1DefinesTheNextVersion(t *testing.T) {
	d := inOrder(t, gen.Of([]int{-1, 2, -3}), gen.Of())
	f, err := reencode.Formula(d, reencode.Reencoding{Versioning: reencode.Every})
	must(t, err)
	if want := gen.Of([]int{4, -1}, []int{-1, 2, -3}, []int{-2, 1, -4}, []int{3, 1, -4}); !testkit.SameClauses(want, f) {
		t.Errorf("got %v", clausesOf(f))
	}
	for a := range assignment(1) << 4 {
		holds := func(n int) bool { return a.holds(cnf.FromDIMACS(n)) }
		if defined := holds(-1) == (holds(-4) || holds(-2) && holds(3)); a.satisfies(f) != defined {
			t.Errorf("%04b: the definition holds: %v", a, defined)
		}
	}
	f, err = reencode.Formula(d, reencode.Reencoding{Versioning: reencode.Shared})
	must(t, err)
	if !testkit.SameClauses(d.Large.Formula, f) {
		t.Errorf("without versions: %v", clausesOf(f))
	}
}

func TestTrivialSolitaire(t *testing.T) {
	d := decompose(t, gen.Of([]int{1, 2}, []int{-1}, []int{-2}), "trivial")
	large, rest := gen.Of([]int{3, 1, 2}, []int{3, -1}, []int{3, -2}), gen.Of([]int{-3})
	if !testkit.SameClauses(large, d.External(d.Large)) || !testkit.SameClauses(rest, d.External(d.Rest)) {
		t.Errorf("got %v and %v", clausesOf(d.Large.Formula), clausesOf(d.Rest.Formula))
	}
}
