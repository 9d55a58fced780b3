package walk

import (
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
)

// This is what both kinds of walk keep for each clause.

type clauseState struct {
	// trueCount counts the true literals. trueXOR is their XOR, and so the critical literal if only one is true.
	trueCount uint32
	trueXOR   cnf.Lit
}

// stateOf is given each variable's true literal.
func stateOf(clause, current []cnf.Lit) (state clauseState) {
	for _, l := range clause {
		if current[l.Var()] == l {
			state.trueCount++
			state.trueXOR ^= l
		}
	}
	return state
}

type falseClauses struct {
	// broken lists the false clauses, and slots gives each one's index there.
	broken []clausetable.Ref
	slots  []uint32
}

func (f *falseClauses) markBroken(c clausetable.Ref) {
	f.slots[c] = uint32(len(f.broken))
	f.broken = append(f.broken, c)
}

func (f *falseClauses) markSatisfied(c clausetable.Ref) {
	last := f.broken[len(f.broken)-1]
	f.broken[f.slots[c]], f.slots[last] = last, f.slots[c]
	f.broken = f.broken[:len(f.broken)-1]
}
