package proof_test

import (
	"testing"

	"github.com/psat-solver/psat/internal/proof"
)

func TestRecognize(t *testing.T) {
	for want, heads := range map[proof.Likeness][]string{
		proof.Certain: {
			"a\x04\x00a\x00", "a\x04\x06\x00d\x04", "a\x0a\x04\x00\x02\x04\x00",
			"0\n", "2 0\n0\nd 2 0\n", "2 0\nd 1 2 0\n3 -", "5 2 0 1 2 0\n5 d 1 0\n", "3 0 1 2 0\n",
		},
		proof.Possible: {"1 2 0\n-1 0\n", "c soft clauses\n3 -1 0\n5 2 0\n"},
		proof.Unlike: {
			"", "abstract\n", "dear reader,\n", "chapter 1\n", "h 1 2 0\n3 -1 0\n", "p cnf 1 1\n0\n",
			"0\n1\n2\n", "0 0 0\n0 0 0\n", "1 2 3\n", "2 0\nd 2 0\nand then some words\n", "a\x00b\x00c\x00",
		},
	} {
		for _, head := range heads {
			if got := proof.Recognize([]byte(head)); got != want {
				t.Errorf("%q: got %d, want %d", head, got, want)
			}
		}
	}
}
