package encode_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/pb/encode"
	"github.com/psat-solver/psat/internal/testkit"
)

// Each circuit is evaluated as it is built, on one assignment, and its clauses are checked by propagation in order.
func TestEveryEncodingComparesTheSum(t *testing.T) {
	outcomes := map[bool]int{}
	for seed := range 4000 {
		random := testkit.Rand(seed)
		n := 1 + random.IntN(testkit.Pick(random, 6, 40))
		largest := testkit.Pick(random, 1, 4, 300, int64(pb.MaxWeight)/int64(n))
		var (
			row   pb.Row
			model cnf.Model
			sum   pb.Weight
		)
		for v := range cnf.Var(n) {
			term := pb.Term{Lit: v.Lit(random.IntN(2) == 0), Weight: 1 + pb.Weight(random.Int64N(largest))}
			row.Terms = append(row.Terms, term)
			model.Set(v.Lit(random.IntN(2) == 0))
			if model.Holds(term.Lit) {
				sum += term.Weight
			}
		}
		pb.SortTerms(row.Terms)
		row.Max = testkit.Pick(random, sum, sum-1, pb.Weight(random.Int64N(int64(pb.Total(row.Terms)))))
		tuning := options.Encode{Pairs: testkit.Pick(random, 3, 16), Nodes: testkit.Pick(random, 0, 100)}
		w := encode.NewWriter(new(cnf.Formula), cnf.Var(n), tuning)
		w.Require(row)
		// An output is the first literal of its clauses, and is made true only if it must be.
		for clause := range w.Formula.Clauses() {
			if len(clause) > 1 && !model.Holds(clause[1]) && !model.Holds(clause[len(clause)-1]) {
				model.Set(clause[0])
			}
		}
		holds := sum <= row.Max
		if (model.Check(w.Formula, nil) == nil) != holds {
			t.Fatalf("seed %d: the sum is %d and the bound %d, but the clauses disagree", seed, sum, row.Max)
		}
		outcomes[holds]++
	}
	if min(outcomes[true], outcomes[false]) < 1000 {
		t.Errorf("the outcomes are lopsided: %v", outcomes)
	}
}

func TestHugeWeightsTakeFewClauses(t *testing.T) {
	random := testkit.Rand(1)
	var row pb.Row
	for v := range cnf.Var(100) {
		row.Terms = append(row.Terms, pb.Term{Lit: v.Pos(), Weight: 1 + pb.Weight(random.Int64N(1<<50))})
	}
	pb.SortTerms(row.Terms)
	row.Max = pb.Total(row.Terms) / 2
	w := encode.NewWriter(new(cnf.Formula), 100, options.Default[options.Encode]())
	w.Require(row)
	if clauses := w.Formula.Len(); clauses > 150_000 {
		t.Errorf("100 weights of 50 bits take %d clauses", clauses)
	}
}
