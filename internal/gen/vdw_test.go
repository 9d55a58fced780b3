package gen_test

import (
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gen"
)

// longestProgression reads the colouring off the bits of a number.
func longestProgression(bits, n, colour int) (longest int) {
	for first := range n {
		for step := 1; step <= n; step++ {
			length := 0
			for at := first; at < n && bits>>at&1 == colour; at += step {
				length++
			}
			longest = max(longest, length)
		}
	}
	return longest
}

func TestVanDerWaerdenModelsAreTheColourings(t *testing.T) {
	for _, c := range [][3]int{{3, 3, 8}, {3, 4, 11}, {4, 2, 6}, {1, 5, 4}, {12, 3, 10}, {1, 1, 1}} {
		k1, k2, n := c[0], c[1], c[2]
		plain, folded := gen.VanDerWaerden(k1, k2, n), gen.Palindromic(k1, k2, n)
		for bits := range 1 << n {
			var model cnf.Model
			mirrored := true
			for i := range n {
				model.Set(cnf.Var(i).Lit(bits>>i&1 == 1))
				mirrored = mirrored && bits>>i&1 == bits>>(n-1-i)&1
			}
			good := longestProgression(bits, n, 0) < k1 && longestProgression(bits, n, 1) < k2
			if (model.Check(plain, nil) == nil) != good || mirrored && (model.Check(folded, nil) == nil) != good {
				t.Fatalf("%v: the colouring %b is misjudged", c, bits)
			}
		}
		if bound := gen.VanDerWaerdenLiterals(k1, k2, n); float64(plain.Literals()) > bound || plain.Vars() != n || folded.Vars() != (n+1)/2 {
			t.Errorf("%v: %d literals against %v, and %d and %d variables", c, plain.Literals(), bound, plain.Vars(), folded.Vars())
		}
	}
}

// The paper on cube-and-conquer gives these in its section 4. Its palindromic counts are for one above each of the two
// numbers that it names.
func TestVanDerWaerdenClauseCounts(t *testing.T) {
	got := []int{
		gen.VanDerWaerden(3, 15, 218).Len(), gen.VanDerWaerden(4, 8, 146).Len(),
		gen.Palindromic(3, 25, 587).Len(), gen.Palindromic(3, 25, 608).Len(), gen.Palindromic(5, 8, 324).Len(),
	}
	if want := []int{13362, 4930, 45779, 49427, 9973}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
