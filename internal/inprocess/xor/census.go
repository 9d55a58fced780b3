package xor

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
)

// A census finds, in one pass, the sets of variables that have enough clauses to be worth a look.
type census struct {
	// clauses counts the irredundant ones, and crowded those that are on such a set.
	clauses, crowded int
	scopes           []xor
}

// A tally counts the clauses whose variables have one hash.
type tally struct {
	check uint16
	count uint8
}

func hashOf(lits []cnf.Lit) (sum uint64) {
	for _, l := range lits {
		mixed := (uint64(l.Var()) + 1) * 0x9e3779b97f4a7c15
		sum += (mixed ^ mixed>>29) * 0xbf58476d1ce4e5b9
	}
	return sum
}

func takeCensus(s *clausedb.DB) (c census) {
	var candidates []clausedb.Ref
	for r := range s.All() {
		if size := s.Size(r); !s.Redundant(r) {
			c.clauses++
			if size >= fewestVars && size <= maxVars {
				candidates = append(candidates, r)
			}
		}
	}
	tallies := make([]tally, 2*len(candidates))
	var vars []cnf.Var
	for _, r := range candidates {
		s.Meter.Visit(1)
		if s.Meter.Stopped() {
			break
		}
		lits := s.Lits(r)
		t, enough := find(tallies, hashOf(lits)), uint8(max(3, 1<<(len(lits)-2)))
		if t.count == enough {
			c.crowded++
			continue
		}
		t.count++
		if t.count == enough {
			for _, l := range lits {
				vars = append(vars, l.Var())
			}
			scope := slices.Clip(vars[len(vars)-len(lits):])
			slices.Sort(scope)
			c.crowded, c.scopes = c.crowded+int(enough), append(c.scopes, xor{vars: scope})
		}
	}
	return c
}

func find(tallies []tally, hash uint64) *tally {
	slot, _ := bits.Mul64(hash, uint64(len(tallies)))
	check := uint16(hash >> 16)
	for tallies[slot].count > 0 && tallies[slot].check != check {
		slot++
		if slot == uint64(len(tallies)) {
			slot = 0
		}
	}
	tallies[slot].check = check
	return &tallies[slot]
}
