package extend

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// An index spares a stack that is used again and again a pass over all its entries. It finds them by their witnesses,
// and remembers the last model that it completed.
type index struct {
	cover *cnf.Cover
	// newest has each variable's last entry, and older the one before each, or 0.
	newest cnf.Table[cnf.Var]
	older  []cnf.Number
	// taken marks the entries that are no longer part of the stack, and gone counts them.
	taken []bool
	gone  int
	// pending has a bit for each entry that repair has yet to see.
	pending []uint64
}

// indexed returns the index, up to date. It drops the taken entries once they are most.
func (k *Stack) indexed() *index {
	if k.index == nil || 2*k.index.gone > k.entries.Len() {
		k.entries = k.Entries()
		k.index = &index{cover: cnf.NewCover(k.entries), older: []cnf.Number{0}, taken: []bool{false}}
	}
	x := k.index
	for n, last := cnf.Number(len(x.older)), x.cover.Update(); n <= last; n++ {
		x.older, x.taken = append(x.older, cnf.Number(x.newest.Swap(x.cover.Clause(n)[0].Var(), uint32(n)))), append(x.taken, false)
	}
	return x
}

// Flips reports whether completing a model might flip the variable.
func (k *Stack) Flips(v cnf.Var) bool { return k.indexed().newest.Get(v) != 0 }

// Take removes the entries that might flip one of the variables, and returns them oldest first. Their own variables are
// then wanted too, since a later entry was removed in their absence. It also returns all that were wanted.
func (k *Stack) Take(lits []cnf.Lit) (entries [][]cnf.Lit, wanted []cnf.Var) {
	x, seen := k.indexed(), map[cnf.Var]bool{}
	want := func(clause []cnf.Lit) {
		for _, l := range clause {
			if !seen[l.Var()] {
				seen[l.Var()], wanted = true, append(wanted, l.Var())
			}
		}
	}
	want(lits)
	var taken []cnf.Number
	for i := 0; i < len(wanted); i++ {
		for n := cnf.Number(x.newest.Swap(wanted[i], 0)); n != 0; n = x.older[n] {
			x.taken[n], taken = true, append(taken, n)
			want(x.cover.Clause(n))
		}
	}
	slices.Sort(taken)
	for _, n := range taken {
		entries = append(entries, x.cover.Clause(n))
	}
	x.gone += len(taken)
	return entries, wanted
}

// repair extends the cover's model. Any values will do to start from, so it starts from the last, and goes backwards
// through only those entries that have turned false.
func (x *index) repair() {
	var passed []cnf.Number
	x.pending = append(x.pending, make([]uint64, len(x.taken)/64+1-len(x.pending))...)
	for at, word := cnf.Number(len(x.taken)), 0; ; {
		for n := range x.cover.False() {
			switch {
			case x.taken[n]:
			case n < at:
				x.pending[n/64] |= 1 << (n % 64)
				word = max(word, int(n/64))
			default:
				passed = append(passed, n)
			}
		}
		for word > 0 && x.pending[word] == 0 {
			word--
		}
		if x.pending[word] == 0 {
			break
		}
		at = cnf.Number(64*word + bits.Len64(x.pending[word]) - 1)
		x.pending[word] &^= 1 << (at % 64)
		if entry := x.cover.Clause(at); !slices.ContainsFunc(entry, x.cover.Holds) {
			x.cover.Set(entry[0])
		}
		x.cover.Reopen(at)
	}
	for _, n := range passed {
		x.cover.Reopen(n)
	}
}
