package counter_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess/counter"
	"github.com/psat-solver/psat/internal/testkit"
)

// find returns the counters of f, and the clauses that are left of it after propagation.
func find(t *testing.T, f *cnf.Formula) (counters []counter.Counter, clauses [][]cnf.Lit) {
	t.Helper()
	e, meter := cdcl.New(t.Context(), f, f.Vars(), cdcl.DefaultOptions(), nil), effort.Until(t.Context())
	if !e.PropagateRoot() {
		return nil, nil
	}
	meter.Allow(1 << 40)
	db := clausedb.New(e, e.Vars(), clausedb.Origin{}, nil, meter)
	db.Open(e.Words(), e.Clauses(), e.Units())
	db.Flush()
	for r := range db.All() {
		clauses = append(clauses, slices.Clone(db.Lits(r)))
	}
	return counter.Find(db, &effort.Bonus{Meter: meter}, 0), clauses
}

// encoded limits some inputs of random signs. A long clause shows that they are inputs.
func encoded(random *rand.Rand, inputs int, limit gen.Encoding) *cnf.Formula {
	f := new(cnf.Formula)
	var lits []cnf.Lit
	for v := range cnf.Var(inputs) {
		lits = append(lits, v.Lit(random.IntN(2) == 0))
	}
	f.Add(lits...)
	limit(f, lits)
	return f
}

func counters() map[string]gen.Counter {
	return map[string]gen.Counter{"totalizer": gen.Totalizer(), "sequential": gen.SequentialCounter(), "network": gen.SortingNetwork()}
}

func TestEveryCounterSaysWhatItsClausesDo(t *testing.T) {
	found := map[bool]int{}
	for seed := range 3000 {
		random := testkit.Rand(seed)
		inputs, way := 4+random.IntN(3), counters()[testkit.Pick(random, "totalizer", "sequential", "network")]
		way.Both = random.IntN(2) == 0
		least := 1 + random.IntN(inputs-1)
		limit := testkit.Pick(random, way.AtMost(least), way.Between(least, least+random.IntN(inputs-least)), gen.Sequential, gen.Bitwise)
		f, blemishes := encoded(random, inputs, limit), random.IntN(3)
		for range blemishes {
			f = gen.Blemished(random, f)
		}
		all, clauses := find(t, gen.Shuffled(random, f, 1))
		for _, c := range all {
			found[blemishes > 0]++
			own := new(cnf.Formula)
			for _, clause := range clauses {
				if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return slices.Contains(c.Auxiliary, l.Var()) }) {
					own.Add(clause...)
				}
			}
			checkCounter(t, seed, c, own)
			checkCounter(t, seed, c.Negated(), own)
		}
	}
	if found[false] < 300 || found[true] < 100 {
		t.Errorf("it found %d counters in clean formulas, and %d in others", found[false], found[true])
	}
}

func checkCounter(t *testing.T, seed int, c counter.Counter, clauses *cnf.Formula) {
	t.Helper()
	for clause := range clauses.Clauses() {
		for _, l := range clause {
			if slices.Contains(c.Auxiliary, l.Var()) == (slices.Contains(c.Lits, l) || slices.Contains(c.Lits, l.Not())) {
				t.Fatalf("seed %d: %v must be an input or auxiliary in %+v", seed, l, c)
			}
		}
	}
	e := cdcl.New(t.Context(), clauses, clauses.Vars(), cdcl.DefaultOptions(), nil)
	for falses := range cnf.Lit(1) << len(c.Lits) {
		assumptions, count := slices.Clone(c.Lits), 0
		for i := range assumptions {
			assumptions[i] ^= falses >> i & 1
			count += int(^falses >> i & 1)
		}
		e.Assume(assumptions)
		if extends := e.Run(effort.Budget{Ticks: 1 << 30, Conflicts: 1 << 30}) == cdcl.Satisfiable; extends != c.Allowed[count] {
			t.Fatalf("seed %d: %+v is wrong about %v", seed, c, assumptions)
		}
	}
}

// Some are missed, where units or unused outputs let a part be read from the top down.
func TestTheUsualEncodingsAreRecognised(t *testing.T) {
	for name, way := range counters() {
		missed := 0
		for seed := range 60 {
			random := testkit.Rand(seed)
			inputs := 8 + random.IntN(40)
			least, most := 0, 2+random.IntN(inputs-4)
			way.Both = seed%3 == 1
			limit := way.AtMost(most)
			if seed%3 == 2 {
				least = 2 + random.IntN(most-1)
				limit = way.Between(least, most)
			}
			all, _ := find(t, gen.Shuffled(random, encoded(random, inputs, limit), 1))
			want := make([]bool, inputs+1)
			for count := least; count <= most; count++ {
				want[count] = true
			}
			if len(all) != 1 {
				missed++
			} else if !slices.Equal(all[0].Allowed, want) && !slices.Equal(all[0].Negated().Allowed, want) {
				t.Errorf("%s, seed %d: from %d to %d of %d gave %v", name, seed, least, most, inputs, all[0].Allowed)
			}
		}
		if missed > 12 {
			t.Errorf("%s: it missed %d of 60", name, missed)
		}
	}
}
