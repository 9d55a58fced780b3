package gen

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Symmetric returns a few random clauses, and their images under the group of one or two random permutations, which may
// flip signs.
func Symmetric(random *rand.Rand, vars int) *cnf.Formula {
	var images [][]cnf.Lit
	for range 1 + random.IntN(2) {
		image, order := make([]cnf.Lit, vars), random.Perm(vars)
		for cycle := range slices.Chunk(order, 2+random.IntN(3)) {
			for i, x := range cycle {
				image[x] = cnf.Var(cycle[(i+1)%len(cycle)]).Lit(random.IntN(6) > 0)
			}
		}
		images = append(images, image)
	}
	const maxClauses = 300
	f, seen := new(cnf.Formula), map[string]bool{}
	for range 1 + random.IntN(2*vars) {
		orbit, known := [][]cnf.Lit{RandomClause(random, vars, 2+random.IntN(3))}, f.Len()
		var unseen [][]cnf.Lit
		for i := 0; i < len(orbit) && known+len(unseen) <= maxClauses; i++ {
			clause := slices.Sorted(slices.Values(orbit[i]))
			if key := fmt.Sprint(clause); !seen[key] {
				seen[key] = true
				unseen = append(unseen, clause)
				for _, image := range images {
					moved := slices.Clone(clause)
					for at, l := range clause {
						moved[at] = image[l.Var()] ^ l&1
					}
					orbit = append(orbit, moved)
				}
			}
		}
		// An orbit that is cut short leaves a formula that only looks symmetric.
		if known > 0 && known+len(unseen) > maxClauses {
			break
		}
		for _, clause := range unseen {
			f.Add(clause...)
		}
	}
	return f
}

// Blemished returns f with one clause dropped, repeated, widened, changed in a sign, or added.
func Blemished(random *rand.Rand, f *cnf.Formula) *cnf.Formula {
	out := new(cnf.Formula)
	chosen := random.IntN(max(1, f.Len()))
	for i, clause := range slices.Collect(f.Clauses()) {
		if i != chosen || len(clause) == 0 {
			out.Add(clause...)
			continue
		}
		switch random.IntN(5) {
		case 0:
			out.Add(clause...)
			out.Add(clause...)
		case 1:
			out.Add(append(RandomClause(random, f.UsedVars(), 1), clause...)...)
		case 2:
			out.Add(append([]cnf.Lit{clause[0].Not()}, clause[1:]...)...)
		case 3:
			out.Add(clause...)
			out.Add(RandomClause(random, f.UsedVars(), 1+random.IntN(3))...)
		}
	}
	return out
}

// Regular returns a small formula with symmetry, XOR or cardinality constraints, which may have a model or not. It is
// shuffled, and often has a blemish or two.
func Regular(random *rand.Rand) (f *cnf.Formula) {
	between := func(low, high int) int { return low + random.IntN(high-low+1) }
	coin := func() bool { return random.IntN(2) == 0 }
	holes := between(2, 4)
	switch random.IntN(14) {
	case 0:
		f = Lodging(holes+between(0, 1), holes, AtMost(1))
	case 1:
		f = Lodging(between(3, 4), 3, []Encoding{Sequential, Bitwise}[random.IntN(2)])
	case 2:
		f = Lodging(between(6, 7), 3, AtMost(2))
	case 3:
		f = Teams(between(4, 7), between(2, 3))
	case 4:
		f = Dominoes(4, coin())
	case 5:
		f = Colouring(between(4, 6), holes, func(_, _ int) bool { return random.IntN(4) > 0 })
	case 6:
		f = Parities(random, between(6, 20), between(3, 5), between(2, 3), coin())
	case 7:
		f = Parities(random, between(8, 16), between(3, 4), between(2, 3), coin())
		for range between(1, 6) {
			f.Add(RandomClause(random, f.UsedVars()+2, between(2, 4))...)
		}
	case 8:
		f = Masked(random, Parities(random, between(6, 14), 3, between(2, 3), coin()))
	case 9:
		counter := []Counter{Totalizer(), SequentialCounter(), SortingNetwork()}[random.IntN(3)]
		counter.Both = coin()
		f = Zarankiewicz(2, 3, between(4, 5), counter)
	case 10:
		f = Ramsey(3, 3, between(5, 6))
	default:
		f = Symmetric(random, between(4, 14))
	}
	for range []int{0, 0, 1, 2}[random.IntN(4)] {
		f = Blemished(random, f)
	}
	return Shuffled(random, f, 1)
}
