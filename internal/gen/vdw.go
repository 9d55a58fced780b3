package gen

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// VanDerWaerden colours the numbers 1 to n so that the false ones hold no arithmetic progression of length k1, and the
// true ones none of length k2. It has a model exactly if n is below the van der Waerden number w(2; k1, k2).
func VanDerWaerden(k1, k2, n int) *cnf.Formula {
	f := new(cnf.Formula)
	f.Declare(n)
	for colour, k := range [...]int{k1, k2} {
		progressions(k, n, func(numbers []cnf.Var) { f.Add(coloured(numbers, colour)...) })
	}
	return f
}

// Palindromic is VanDerWaerden for colourings that read the same backwards. A number shares the variable of its mirror
// image, and subsumed clauses are left out.
func Palindromic(k1, k2, n int) *cnf.Formula {
	f := new(cnf.Formula)
	f.Declare((n + 1) / 2)
	for colour, k := range [...]int{k1, k2} {
		var sets [][]cnf.Var
		progressions(k, n, func(numbers []cnf.Var) {
			folded := make([]cnf.Var, k)
			for i, x := range numbers {
				folded[i] = min(x, cnf.Var(n-1)-x)
			}
			slices.Sort(folded)
			sets = append(sets, slices.Compact(folded))
		})
		slices.SortStableFunc(sets, func(a, b []cnf.Var) int { return len(a) - len(b) })
		kept := new(setTrie)
		for _, set := range sets {
			if !kept.hasSubsetOf(set) {
				kept.add(set)
				f.Add(coloured(set, colour)...)
			}
		}
	}
	return f
}

// VanDerWaerdenLiterals is about the size of VanDerWaerden, and bounds that of Palindromic.
func VanDerWaerdenLiterals(k1, k2, n int) (literals float64) {
	for _, k := range [...]float64{float64(k1), float64(k2)} {
		if n := float64(n); k == 1 {
			literals += n
		} else if k <= n {
			literals += k * n * n / (2 * (k - 1))
		}
	}
	return literals
}

// progressions visits the arithmetic progressions of length k among the first n variables.
func progressions(k, n int, visit func([]cnf.Var)) {
	if k > n {
		return
	}
	numbers := make([]cnf.Var, k)
	for step := 1; step == 1 || k > 1 && (k-1)*step < n; step++ {
		for first := range n - (k-1)*step {
			for i := range numbers {
				numbers[i] = cnf.Var(first + i*step)
			}
			visit(numbers)
		}
	}
}

// coloured returns the clause that keeps some number from having colour 0 or 1.
func coloured(numbers []cnf.Var, colour int) []cnf.Lit {
	clause := make([]cnf.Lit, len(numbers))
	for i, x := range numbers {
		clause[i] = x.Lit(colour == 0)
	}
	return clause
}

// A setTrie holds sorted sets.
type setTrie struct {
	ends bool
	next map[cnf.Var]*setTrie
}

func (t *setTrie) add(set []cnf.Var) {
	for _, x := range set {
		if t.next == nil {
			t.next = make(map[cnf.Var]*setTrie)
		}
		if t.next[x] == nil {
			t.next[x] = new(setTrie)
		}
		t = t.next[x]
	}
	t.ends = true
}

func (t *setTrie) hasSubsetOf(set []cnf.Var) bool {
	for i, x := range set {
		if next := t.next[x]; next != nil && next.hasSubsetOf(set[i+1:]) {
			return true
		}
	}
	return t.ends
}
