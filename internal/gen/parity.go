package gen

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// AddParity adds the clauses of an XOR constraint.
func AddParity(f *cnf.Formula, lits []cnf.Lit, odd bool) {
	for clause := range cnf.XORClauses(lits, odd) {
		f.Add(clause...)
	}
}

// Parities returns XOR constraints on size random variables each, and puts every variable in uses of them. They have a
// model, unless spoilt is set, which flips the last constraint. With two uses that leaves no model, and gives Tseitin's
// formula on a random graph.
func Parities(random *rand.Rand, vars, size, uses int, spoilt bool) *cnf.Formula {
	f, model := new(cnf.Formula), make([]bool, vars)
	var slots []int
	for x := range model {
		model[x] = random.IntN(2) == 0
	}
	for range uses {
		slots = append(slots, random.Perm(vars)...)
	}
	for from := 0; from < len(slots); from += size {
		var lits []cnf.Lit
		odd := spoilt && from+size >= len(slots)
		for _, x := range slots[from:min(from+size, len(slots))] {
			odd = odd != model[x]
			if at := slices.Index(lits, cnf.Var(x).Pos()); at >= 0 {
				lits = slices.Delete(lits, at, at+1)
			} else {
				lits = append(lits, cnf.Var(x).Pos())
			}
		}
		AddParity(f, lits, odd)
	}
	return f
}

// Masked replaces about one variable in four by a random gate on two, and multiplies the clauses out. That keeps the
// answer.
func Masked(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	// ways has, for each literal, the clauses that rule out the assignments which make it false.
	ways := make([][][]cnf.Lit, 2*f.Vars())
	next := cnf.Var(f.Vars())
	for x := range cnf.Var(f.Vars()) {
		if random.IntN(4) > 0 {
			ways[x.Pos()], ways[x.Neg()] = [][]cnf.Lit{{x.Pos()}}, [][]cnf.Lit{{x.Neg()}}
			continue
		}
		only, sign := random.IntN(4), cnf.Lit(random.IntN(2))
		for values := range 4 {
			l := x.Lit(values == only) ^ sign
			ways[l] = append(ways[l], []cnf.Lit{x.Lit(values&1 == 0), next.Lit(values&2 == 0)})
		}
		next++
	}
	masked := new(cnf.Formula)
	for clause := range f.Clauses() {
		products := [][]cnf.Lit{nil}
		for _, l := range clause {
			var longer [][]cnf.Lit
			for _, product := range products {
				for _, way := range ways[l] {
					longer = append(longer, slices.Concat(product, way))
				}
			}
			products = longer
		}
		for _, product := range products {
			masked.Add(product...)
		}
	}
	return masked
}

// NoisyParity asks for a secret that agrees with all but so many samples, each of which is the parity of a random half
// of its bits. Some samples were flipped, so there is a model unless those are more than are tolerated. The secret is
// the first variables, and each constraint is cut into pieces of three.
func NoisyParity(random *rand.Rand, bits, samples, flipped, tolerated int) *cnf.Formula {
	c := circuit{formula: new(cnf.Formula)}
	c.formula.Declare(bits)
	secret := make([]bool, bits)
	for i := range secret {
		secret[i] = random.IntN(2) == 0
	}
	var errors []cnf.Lit
	for _, place := range random.Perm(samples) {
		sum, odd := fresh(c.formula), place < flipped
		errors = append(errors, sum)
		for i, set := range secret {
			if random.IntN(2) == 0 {
				sum, odd = c.xor(sum, cnf.Var(i).Pos()), odd != set
			}
		}
		c.formula.Add(sum.Var().Lit(odd))
	}
	SequentialCounter().AtMost(tolerated)(c.formula, errors)
	return c.formula
}
