package walk

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/testkit"
)

// seek returns a Seeker that has spent some ticks or found a model, which it checks.
func seek(t *testing.T, f *cnf.Formula, symmetries []cnf.Permutation, seed int, ticks effort.Ticks) (_ *Seeker, found bool) {
	t.Helper()
	meter := effort.Until(t.Context())
	tuning := options.Default[options.Seek]()
	if len(symmetries) > 0 {
		// The first turn would find every model.
		tuning.Shortest = 0
	}
	s := NewSeeker(f, uint64(seed), tuning, meter)
	s.Symmetries = symmetries
	for meter.Spent() < ticks {
		if lits := s.Run(1000, meter); lits != nil {
			var model cnf.Model
			for _, l := range lits {
				model.Set(l)
			}
			if err := model.Check(f, nil); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			return s, true
		}
	}
	return s, false
}

// randomPermutation moves and negates some of the variables. It is hardly ever a symmetry.
func randomPermutation(random *rand.Rand, vars int) (p cnf.Permutation) {
	cycle := random.Perm(vars)[:2+random.IntN(min(4, vars-1))]
	for i, v := range cycle {
		p = append(p, cnf.Move{From: cnf.Var(v).Pos(), To: cnf.Var(cycle[(i+1)%len(cycle)]).Lit(random.IntN(4) > 0)})
	}
	return p
}

func TestASeekerFindsTheModelsOfSmallFormulasWhateverSymmetriesItIsTold(t *testing.T) {
	inQuotients := 0
	for seed := range 400 {
		random := testkit.Rand(seed)
		f := testkit.Formula(random, 16)
		guesses := []cnf.Permutation{randomPermutation(random, f.UsedVars()), randomPermutation(random, f.UsedVars())}
		s, found := seek(t, f, guesses[:seed%3], seed, 200_000)
		if found != testkit.Satisfiable(f) {
			t.Fatalf("seed %d: found is %v", seed, found)
		}
		if found && s.walked != s.whole {
			inQuotients++
		}
	}
	if inQuotients < 10 {
		t.Errorf("only %d models came from quotients", inQuotients)
	}
}

func TestGainsAndWeightsStayExact(t *testing.T) {
	for seed := range 100 {
		random, meter := testkit.Rand(seed), effort.Until(t.Context())
		table := clausetable.Of(gen.Random(random, 20, 150, 2, 3, 3, 5), meter)
		d := newDDFW(table, random, meter)
		d.run(5000)
		gains, total := make([]weight, table.Vars), weight(0)
		for c := range table.Len() {
			state, held := stateOf(table.Lits(c), d.current), d.clauses[c].weight
			total += held
			if state.trueCount == 1 {
				gains[state.trueXOR.Var()] -= held
			}
			if state.trueCount == 0 {
				for _, l := range table.Lits(c) {
					gains[l.Var()] += held
				}
			}
			if held < 0 || (state.trueCount == 0) != slices.Contains(d.broken, c) {
				t.Fatalf("seed %d: clause %d has the weight %d and the state %+v", seed, c, held, state)
			}
		}
		for v, gain := range gains {
			if gain != d.vars[v].gain || gain > 0 && !slices.Contains(d.candidates, cnf.Var(v)) {
				t.Fatalf("seed %d: variable %d has %+v, and should gain %d", seed, v, d.vars[v], gain)
			}
		}
		if total != initialWeight*weight(table.Len()) {
			t.Fatalf("seed %d: the weights add up to %d", seed, total)
		}
	}
}

func TestThePromiseFadesWithoutAModel(t *testing.T) {
	if s, _ := seek(t, gen.Pigeonhole(8, 7), nil, 0, 2e6); s.record != 1 || s.Promise() > 0.1 {
		t.Errorf("the record is %d, and the promise %v", s.record, s.Promise())
	}
	if s, _ := seek(t, gen.Pigeonhole(40, 7), nil, 0, 2e5); s.Promise() > 0.01 {
		t.Errorf("the record is %d, and the promise %v", s.record, s.Promise())
	}
}
