package bcd_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/bcd/reencode"
	"github.com/psat-solver/psat/internal/bcd/simsweep"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func anyMethod(seed int) string {
	return []string{"default", "pure", "propagate", "pure+eager"}[seed%4]
}

func TestEachSolverDrawsManyModels(t *testing.T) {
	t.Parallel()
	for _, solver := range []models.Solver{models.Reconstruct, models.Ternary, models.Flip} {
		var distinct, partial int
		for seed := range 200 {
			f := smallFormula(testkit.Rand(seed))
			if seed%20 == 0 {
				f, _ = spread(f)
			}
			d := decompose(t, f, "default")
			large, drawn, seen := d.External(d.Large), 0, map[string]bool{}
			for model := range models.Of(d, solver, uint64(seed), effort.Until(t.Context())) {
				lits := slices.Collect(model.Literals())
				for clause := range large.Clauses() {
					if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { _, found := slices.BinarySearch(lits, l); return found }) {
						t.Fatalf("seed %d, %s: %v is not satisfied", seed, solver, clause)
					}
				}
				must(t, model.Check(large))
				partial += f.Vars() - len(lits)
				if len(lits) > 0 && model.Check(formulaOf([][]cnf.Lit{{lits[0].Not()}})) == nil {
					t.Fatalf("seed %d: the check passes a false clause", seed)
				}
				seen[fmt.Sprint(lits[:min(len(lits), 12)])], drawn = true, drawn+1
				if drawn == 70 || d.VarMap != nil {
					break
				}
			}
			distinct += len(seen)
		}
		if distinct < 4*200 || (partial > 0) != (solver == models.Ternary) {
			t.Errorf("%s: %d different models, and %d open variables", solver, distinct, partial)
		}
	}
}

// Other local search gets lost in a multiplier, but flipping blocking literals does not.
func TestFlippingSolvesADeepCircuit(t *testing.T) {
	d, meter := decompose(t, gen.Commutativity(12), "default"), effort.Until(t.Context())
	for model := range models.Of(d, models.Flip, 0, meter) {
		must(t, model.Check(d.Large.Formula))
		break
	}
	if spent, clauses := int(meter.Spent()), d.Large.Len(); spent > clauses*clauses {
		t.Errorf("%d ticks for %d clauses", spent, clauses)
	}
}

// factsOf finds the facts by brute force.
func factsOf(f *cnf.Formula, vars int) (backbone []cnf.Lit, classes [][]cnf.Lit, refuted bool) {
	models := modelsOf(f, vars)
	always := func(holds func(assignment) bool) bool {
		return !slices.ContainsFunc(models, func(a assignment) bool { return !holds(a) })
	}
	classified := make([]bool, vars)
	for l := range cnf.Lit(2 * vars) {
		if len(models) > 0 && always(func(a assignment) bool { return a.holds(l) }) {
			backbone, classified[l.Var()] = append(backbone, l), true
		}
	}
	for x := range cnf.Var(vars) {
		var class []cnf.Lit
		for l := x.Pos(); len(models) > 0 && int(l.Var()) < vars; l++ {
			if !classified[l.Var()] && always(func(a assignment) bool { return a.holds(l) == a.holds(x.Pos()) }) {
				class, classified[l.Var()] = append(class, l), true
			}
		}
		if len(class) > 1 {
			classes = append(classes, class)
		}
	}
	return backbone, classes, len(models) == 0
}

func TestBackboneAgainstBruteForce(t *testing.T) {
	t.Parallel()
	var units, classes, refuted int
	for seed := range 800 {
		f := smallFormula(testkit.Rand(seed))
		d := decompose(t, f, anyMethod(seed))
		for scope, of := range map[simsweep.Scope]*cnf.Formula{simsweep.LargeSet: d.Large.Formula, simsweep.WholeFormula: f} {
			got := simsweep.Backbone(t.Context(), d, effort.Until(t.Context()), scope, uint64(seed))
			backbone, equal, none := factsOf(of, f.Vars())
			if !slices.Equal(got.Backbone, backbone) || !reflect.DeepEqual(got.Classes, equal) || got.Refuted != none || got.Finished == none {
				t.Fatalf("seed %d, scope %d: got %+v, want %v and %v", seed, scope, got, backbone, equal)
			}
			units, classes = units+len(backbone), classes+len(equal)
			if none {
				refuted++
			}
		}
	}
	if min(units, classes, refuted) < 50 {
		t.Errorf("only %d units, %d classes and %d refutations", units, classes, refuted)
	}
}

// Wide conjunctions are so seldom true that samples take them for constants.
func TestBackboneProvesWhatSamplesOnlySuggest(t *testing.T) {
	const inputs = 40
	f := new(cnf.Formula)
	conjoin := func(out int, from, to int) {
		long := []int{out}
		for in := from; in <= to; in++ {
			f.Add(cnf.Clause(-out, in)...)
			long = append(long, -in)
		}
		f.Add(cnf.Clause(long...)...)
	}
	conjoin(41, 1, inputs)
	conjoin(42, 2, inputs)
	conjoin(43, 1, inputs)
	sparse, far := spread(f)
	for _, scope := range []simsweep.Scope{simsweep.LargeSet, simsweep.WholeFormula} {
		got := simsweep.Backbone(t.Context(), decompose(t, sparse, "default"), effort.Until(t.Context()), scope, 0)
		want := [][]cnf.Lit{{far(cnf.FromDIMACS(41)), far(cnf.FromDIMACS(43))}}
		if len(got.Backbone) > 0 || !reflect.DeepEqual(got.Classes, want) || scope == simsweep.LargeSet && got.Disproved == 0 {
			t.Errorf("scope %d: %+v", scope, got)
		}
	}
}

func TestAChainTakesFewQueries(t *testing.T) {
	got := simsweep.Backbone(t.Context(), decompose(t, gen.Chain(5000), "default"), effort.Until(t.Context()), simsweep.LargeSet, 0)
	if !got.Finished || len(got.Backbone)+len(got.Classes) > 0 || got.Sampled < 1000 || got.Disproved > 10 {
		t.Errorf("%+v", got)
	}
}

// The outputs of two multipliers are equal, which takes more than one round to prove.
func TestBackboneStoppedEarlyClaimsOnlyWhatItProved(t *testing.T) {
	t.Parallel()
	d := decompose(t, gen.Commutativity(6), "default")
	counted := testkit.Countdown(t.Context(), 1<<30)
	all := simsweep.Backbone(counted, d, effort.Until(counted), simsweep.LargeSet, 0)
	looks, some := 1<<30-counted.Looks, 0
	for _, share := range []float64{0, 0.02, 0.3, 0.6, 0.9} {
		ctx := testkit.Countdown(t.Context(), int(share*float64(looks)))
		got := simsweep.Backbone(ctx, d, effort.Until(ctx), simsweep.LargeSet, 0)
		some += len(got.Classes)
		for _, class := range got.Classes {
			for _, l := range class[1:] {
				known := slices.ContainsFunc(all.Classes, func(c []cnf.Lit) bool {
					return slices.Contains(c, class[0]) && slices.Contains(c, l) || slices.Contains(c, class[0].Not()) && slices.Contains(c, l.Not())
				})
				if !known {
					t.Errorf("%v of the looks gave the class %v", share, class)
				}
			}
		}
		if got.Finished || slices.ContainsFunc(got.Backbone, func(l cnf.Lit) bool { return !slices.Contains(all.Backbone, l) }) {
			t.Errorf("%v of the looks gave %+v", share, got)
		}
	}
	if !all.Finished || len(all.Backbone) < 6 || some == 0 {
		t.Errorf("in full: %+v; stopped early: %d classes", all, some)
	}
}

// reconstructed is the paper's first algorithm.
func reconstructed(a assignment, set bcd.Set) assignment {
	for clause := range set.Backward() {
		if !slices.ContainsFunc(clause, a.holds) {
			a ^= 1 << clause[0].Var()
		}
	}
	return a
}

func TestCircuitIsTrueWhereReconstructionGivesAModel(t *testing.T) {
	t.Parallel()
	outputs := map[bool]int{}
	for seed := range 300 {
		random := testkit.Rand(seed)
		f := smallFormula(random)
		d := decompose(t, f, anyMethod(seed))
		circuit, err := reencode.Circuit(d)
		must(t, err)
		encoded, err := circuit.Formula()
		must(t, err)
		if circuit.Inputs() != f.Vars() || testkit.Satisfiable(encoded) != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: %d inputs, and the formula has a model: %v", seed, circuit.Inputs(), testkit.Satisfiable(f))
		}
		for range 10 {
			inputs := assignment(random.IntN(1 << f.Vars()))
			output := testkit.Satisfiable(encoded, inputs.literals(f.Vars())...)
			outputs[output]++
			if output != reconstructed(inputs, d.Large).satisfies(f) {
				t.Fatalf("seed %d: the inputs %b give %v", seed, inputs, output)
			}
		}
	}
	if min(outputs[true], outputs[false]) < 500 {
		t.Errorf("the outputs were %v", outputs)
	}
}

func TestReencodingsHaveTheSameModels(t *testing.T) {
	t.Parallel()
	added := map[reencode.Reencoding]int{}
	for seed := range 600 {
		random := testkit.Rand(seed)
		f := gen.Random(random, 4, 2+random.IntN(12), 1, 2, 2, 2, 3, 3, 3)
		if seed%50 == 0 {
			f.Add()
		}
		d := decompose(t, f, anyMethod(seed))
		for _, versioning := range []reencode.Versioning{reencode.Blocking, reencode.Shared, reencode.Every} {
			for _, both := range []bool{false, true} {
				how := reencode.Reencoding{Versioning: versioning, BothSets: both}
				other, err := reencode.Formula(d, how)
				must(t, err)
				added[how] += other.Vars() - f.Vars()
				for a := range assignment(1) << f.Vars() {
					if testkit.Satisfiable(other, a.literals(f.Vars())...) != a.satisfies(f) {
						t.Fatalf("seed %d, %+v: they differ at %b", seed, how, a)
					}
				}
			}
		}
	}
	count := func(versioning reencode.Versioning, both bool) int {
		return added[reencode.Reencoding{Versioning: versioning, BothSets: both}]
	}
	blocking, shared, every := count(reencode.Blocking, false), count(reencode.Shared, false), count(reencode.Every, false)
	if blocking == 0 || shared <= blocking || every <= shared || count(reencode.Blocking, true) <= blocking {
		t.Errorf("the added variables are %v", added)
	}
}

func TestNewVariablesStayWithinTheLimit(t *testing.T) {
	f := gen.Of([]int{1, 2}, []int{-1, 2}, []int{1, -2}, []int{-1, -2, 3}, []int{-3, 1}, []int{-3, -1})
	f.Declare(cnf.MaxVars)
	d := decompose(t, f, "pure")
	_, circuitErr := reencode.Circuit(d)
	_, reencodeErr := reencode.Formula(d, reencode.Reencoding{Versioning: reencode.Every})
	method, _ := bcd.ParseMethod("solitaire")
	_, solitaireErr := bcd.Decompose(f, method, effort.Until(t.Context()), nil)
	if circuitErr == nil || reencodeErr == nil || solitaireErr == nil {
		t.Errorf("the errors are: %v; %v; %v", circuitErr, reencodeErr, solitaireErr)
	}
}
