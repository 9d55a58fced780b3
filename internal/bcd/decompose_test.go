package bcd_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func starters() []string { return []string{"default", "pure", "unit", "propagate", "gates"} }
func movers() []string   { return []string{"blocked", "blockable", "eager", "quick", "sift"} }

// checkSplit holds a decomposition that adds no variable to its promises.
func checkSplit(f *cnf.Formula, d *bcd.Decomposition) error {
	large, rest := d.External(d.Large), d.External(d.Rest)
	empties := formulaOf(make([][]cnf.Lit, d.Empty))
	switch same := testkit.SameClauses(f, large, rest, empties); {
	case large.Len() < rest.Len() || large.Vars() != f.Vars() || rest.Vars() != f.Vars():
		return fmt.Errorf("%d and %d clauses on %d and %d variables", large.Len(), rest.Len(), large.Vars(), rest.Vars())
	case same == d.Propagated:
		return fmt.Errorf("the same clauses: %v; propagated: %v", same, d.Propagated)
	case !same && !slices.Equal(modelsOf(f, f.Vars()), modelsOf(formulaOf(clausesOf(large), clausesOf(rest), clausesOf(empties)), f.Vars())):
		return errors.New("propagation changed the models")
	}
	return errors.Join(testkit.BlockedInOrder(large), testkit.BlockedInOrder(rest))
}

func TestEveryMethodSplitsIntoBlockedSets(t *testing.T) {
	t.Parallel()
	fired := map[string]int{}
	for seed := range 600 {
		random := testkit.Rand(seed)
		f := smallFormula(random)
		for _, starter := range starters() {
			start := decompose(t, f, starter)
			if err := checkSplit(f, start); err != nil {
				t.Fatalf("seed %d, %s: %v", seed, starter, err)
			}
			fired[fmt.Sprint(starter, start.FellBack, start.Propagated)]++
			for _, mover := range movers() {
				d := decompose(t, f, starter+"+"+mover)
				if err := checkSplit(f, d); err != nil || d.Rest.Len() > start.Rest.Len() {
					t.Fatalf("seed %d, %s+%s: a rest of %d from %d: %v", seed, starter, mover, d.Rest.Len(), start.Rest.Len(), err)
				}
				fired[mover] += start.Rest.Len() - d.Rest.Len()
			}
		}
	}
	for _, what := range append(movers(), "unitfalse false", "unittrue false", "propagatefalse true", "propagatetrue false") {
		if fired[what] < 20 {
			t.Errorf("%q happened only %d times", what, fired[what])
		}
	}
	if fired["blockable"] <= fired["blocked"] {
		t.Errorf("blockable clauses added nothing: %v", fired)
	}
}

func TestLargerFormulasSplitToo(t *testing.T) {
	t.Parallel()
	for seed := range 40 {
		random := testkit.Rand(seed)
		f := testkit.Pick(random, gen.Structured(random, 20, 80), testkit.Formula(random, 60), gen.Queens(6), gen.Pigeonhole(20, 2))
		f.Add(gen.RandomClause(random, 30, 20)...)
		if seed%4 == 0 {
			f, _ = spread(f)
		}
		name := testkit.Pick(random, "default", "pure", "gates") + "+" + testkit.Pick(random, movers()...) + "+" + testkit.Pick(random, movers()...)
		if d := decompose(t, f, name); checkSplit(f, d) != nil || d.Vars() > f.Literals() {
			t.Fatalf("seed %d, %s, %d variables: %v", seed, name, d.Vars(), checkSplit(f, d))
		}
	}
}

func TestOrderKnowsBlockedSets(t *testing.T) {
	blocked := 0
	for seed := range 2000 {
		f := smallFormula(testkit.Rand(seed))
		if !isBlocked(t, f) {
			continue
		}
		blocked++
		d, err := bcd.Order(f, effort.Until(t.Context()))
		must(t, err)
		if checkSplit(f, d) != nil || d.Rest.Len() > 0 {
			t.Fatalf("seed %d: %v", seed, checkSplit(f, d))
		}
	}
	if blocked < 200 || blocked > 1800 {
		t.Errorf("%d were blocked", blocked)
	}
}

// A mover ends only when its own kind of move is used up.
func TestMoversReachTheirFixpoints(t *testing.T) {
	t.Parallel()
	for seed := range 400 {
		f := smallFormula(testkit.Rand(seed))
		parts := func(name string) (large, rest [][]cnf.Lit) {
			d := decompose(t, f, name)
			return clausesOf(d.Large.Formula), clausesOf(d.Rest.Formula)
		}
		large, rest := parts("pure+quick")
		for i := range rest {
			if isBlocked(t, formulaOf(large, rest[i:i+1])) {
				t.Fatalf("seed %d: quick left %v", seed, rest[i])
			}
		}
		large, rest = parts("pure+eager")
		for i := range 4 {
			if quarter := rest[i*len(rest)/4 : (i+1)*len(rest)/4]; len(quarter) > 0 && isBlocked(t, formulaOf(large, quarter)) {
				t.Fatalf("seed %d: eager left %v", seed, quarter)
			}
		}
		large, rest = parts("pure+blocked")
		large = slices.DeleteFunc(large, func(c []cnf.Lit) bool { return slices.Contains(c, c[0].Not()) })
		for _, clause := range rest {
			if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return testkit.Blocks(l, clause, large) }) {
				t.Fatalf("seed %d: blocked left %v", seed, clause)
			}
		}
	}
}

func TestDefaultIsAtLeastAsGoodAsTheCheapMethods(t *testing.T) {
	sifted := 0
	for seed := range 1500 {
		f := smallFormula(testkit.Rand(seed))
		best, smallest := decompose(t, f, "default").Rest.Len(), f.Len()
		for _, name := range []string{"pure", "unit", "gates"} {
			smallest = min(smallest, decompose(t, f, name).Rest.Len())
		}
		sifted += smallest - best
		if best > smallest {
			t.Fatalf("seed %d: a rest of %d, against %d", seed, best, smallest)
		}
	}
	if sifted < 20 {
		t.Errorf("sifting moved only %d clauses", sifted)
	}
}

func TestCircuitsLoseOnlyTheirConstraints(t *testing.T) {
	for seed := range 5 {
		// It has a unit, and one clause that joins the outputs.
		f := gen.Shuffled(testkit.Rand(seed), gen.Commutativity(12), 1)
		if d, pure := decompose(t, f, "gates"), decompose(t, f, "pure"); d.Rest.Len() > 10 || pure.Quality() > 0.7 {
			t.Errorf("seed %d: a rest of %d in %d clauses, and pure has the quality %v", seed, d.Rest.Len(), f.Len(), pure.Quality())
		}
	}
}

// A cycle of three implications is not blocked, but here units satisfy it.
func TestPropagationHelpsUnitDecomposition(t *testing.T) {
	others := gen.Of([]int{-1, 4, 5}, []int{4, 6}, []int{5, 6}, []int{6, 7})
	f := formulaOf(clausesOf(gen.Of([]int{1}, []int{-1, 2}, []int{-2, 3}, []int{-3, 1})), clausesOf(others))
	plain, d := decompose(t, f, "unit"), decompose(t, f, "propagate")
	if !plain.FellBack || !testkit.SameClauses(others, d.Large.Formula) || !testkit.SameClauses(gen.Of([]int{1}, []int{2}, []int{3}), d.Rest.Formula) {
		t.Errorf("unit fell back: %v; propagate gave %v and %v", plain.FellBack, clausesOf(d.Large.Formula), clausesOf(d.Rest.Formula))
	}
}

func TestSolitaireKeepsTheModels(t *testing.T) {
	for seed := range 500 {
		random := testkit.Rand(seed)
		f := smallFormula(random)
		d := decompose(t, f, testkit.Pick(random, "solitaire", "trivial", "pure+eager+solitaire", "propagate+solitaire"))
		large, rest := d.External(d.Large), d.External(d.Rest)
		must(t, testkit.BlockedInOrder(large))
		unit, both := cnf.Var(f.Vars()).Neg(), formulaOf(clausesOf(large), clausesOf(rest))
		if !testkit.SameClauses(formulaOf([][]cnf.Lit{{unit}}), rest) || !slices.Equal(modelsOf(both, f.Vars()+1), modelsOf(f, f.Vars())) {
			t.Fatalf("seed %d: %v became %v", seed, clausesOf(f), clausesOf(both))
		}
	}
}

// hypercube has every clause on all the variables but for the first few.
func hypercube(vars int, missing assignment) *cnf.Formula {
	f := new(cnf.Formula)
	for a := missing; a < 1<<vars; a++ {
		f.Add(a.literals(vars)...)
	}
	return f
}

// In a hypercube all resolvents but one are tautologies, so bounded elimination gives up on it.
func TestEliminationBoundsItsWorkAndOrderStaysExact(t *testing.T) {
	t.Parallel()
	f, meter := hypercube(13, 1), effort.Until(t.Context())
	gates, _ := bcd.ParseMethod("gates")
	d, err := bcd.Decompose(f, gates, meter, nil)
	must(t, err)
	if d.Rest.Len() == 0 || meter.Spent() > 30*effort.Ticks(f.Literals()) || !testkit.SameClauses(f, d.Large.Formula, d.Rest.Formula) {
		t.Errorf("a rest of %d after %d ticks for %d literals", d.Rest.Len(), meter.Spent(), f.Literals())
	}
	f = hypercube(10, 1)
	for _, name := range []string{"gates", "default", "gates+eager"} {
		must(t, checkSplit(f, decompose(t, f, name)))
	}
	d, err = bcd.Order(f, meter)
	must(t, err)
	must(t, checkSplit(f, d))
	if _, err := bcd.Order(hypercube(10, 0), meter); err == nil {
		t.Error("a formula with no model is blocked")
	}
}

// A hub is in every gate, so all its literals could wait on one clause after another.
func TestTicksGrowWithTheFormula(t *testing.T) {
	perLiteral := func(gates cnf.Var) float64 {
		f, hub := new(cnf.Formula), cnf.Var(0).Pos()
		for x := range gates {
			in, out := (x + 1).Pos(), (x + 2).Pos()
			f.Add(out.Not(), hub^cnf.Lit(x&1))
			f.Add(out.Not(), in)
			f.Add(out, hub.Not()^cnf.Lit(x&1), in.Not())
		}
		f.Add((gates + 1).Pos())
		meter, method := effort.Until(t.Context()), bcd.DefaultMethod()
		_, err := bcd.Decompose(f, method, meter, nil)
		must(t, err)
		return float64(meter.Spent()) / float64(f.Literals())
	}
	if small, large := perLiteral(1000), perLiteral(50_000); large > 1.5*small {
		t.Errorf("%.1f ticks per literal became %.1f", small, large)
	}
}

func TestStoppingGivesAValidResultOrNone(t *testing.T) {
	t.Parallel()
	var none, salvaged int
	for seed := range 3000 {
		random := testkit.Rand(seed)
		f := smallFormula(random)
		method, _ := bcd.ParseMethod(testkit.Pick(random, starters()...) + "+" + testkit.Pick(random, movers()...))
		meter, onStop := stopAfter(random.IntN(30*f.Len()+1)), testkit.Pick[bcd.OnFirstResult](random, nil, func() {})
		d, err := bcd.Decompose(f, method, meter, onStop)
		if errors.Is(err, bcd.ErrStopped) {
			none++
			continue
		}
		must(t, err)
		if checkSplit(f, d) != nil {
			t.Fatalf("seed %d, %v: %v", seed, method, checkSplit(f, d))
		}
		if meter.Stopped() {
			salvaged++
		}
	}
	if none < 100 || salvaged < 100 {
		t.Errorf("%d gave nothing, and %d were salvaged", none, salvaged)
	}
}

func TestMethodNames(t *testing.T) {
	for text, want := range map[string]string{
		"default": "default", "eager": "unit+eager", "solitaire": "default+solitaire", "trivial": "trivial",
		"pure+blockable+quick+solitaire": "pure+blockable+quick+solitaire", "": "", "pure+unit": "", "solitaire+sift": "", "pure+": "",
	} {
		if method, err := bcd.ParseMethod(text); (err != nil) != (want == "") || err == nil && method.String() != want {
			t.Errorf("%q gave %v and %v, want %q", text, method, err, want)
		}
	}
}
