// Package extend owns the extension stack, which turns a model of a simplified formula into a model of the input.
// Järvisalo, Heule and Biere, "Inprocessing Rules". It uses external variables only, and knows no solver.
package extend

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Stack holds the irredundant clauses that were taken out of a formula although the rest does not imply them, each
// with its witness literal first. It has the clauses of both polarities of an eliminated variable, and the unit of a
// fixed one, so that any of them can be restored.
//
// The zero value is empty. Only Entries and Fork may be called on a stack that several workers share.
type Stack struct {
	entries *cnf.Formula
	scratch []cnf.Lit
	// index is nil until a second model or a restored variable needs it. extended is set by the first Extend.
	index    *index
	extended bool
}

// Of returns the stack with these entries, oldest first. None may be empty.
func Of(entries *cnf.Formula) Stack { return Stack{entries: entries} }

// Entries returns the entries, oldest first, without those that were restored. Adding to the result changes no stack.
func (k *Stack) Entries() *cnf.Formula {
	if k.entries == nil {
		return new(cnf.Formula)
	}
	if k.index == nil || k.index.gone == 0 {
		return k.entries.Fork()
	}
	kept, n := new(cnf.Formula), 0
	for entry := range k.entries.Clauses() {
		n++
		if n >= len(k.index.taken) || !k.index.taken[n] {
			kept.Add(entry...)
		}
	}
	return kept
}

// Fork returns a stack that shares the present entries, but no later ones. Push needs a stack that Fork made.
func (k *Stack) Fork() *Stack { return &Stack{entries: k.Entries()} }

// Push adds a clause, which is given in internal variables.
func (k *Stack) Push(varMap cnf.VarMap, witness cnf.Lit, clause []cnf.Lit) {
	k.scratch = append(k.scratch[:0], varMap.External(witness))
	for _, l := range clause {
		if l != witness {
			k.scratch = append(k.scratch, varMap.External(l))
		}
	}
	k.entries.Add(k.scratch...)
}

// Extend returns a model of the input, given the true literals of a model of the simplified formula. It goes through
// the entries from the newest to the oldest, and flips the witness of each that is false.
//
// Most stacks extend only one model, which needs no extra memory. From the second call on, the index lets Extend skip
// the entries that have stayed true.
func (k *Stack) Extend(varMap cnf.VarMap, lits []cnf.Lit) (model cnf.Model) {
	if k.extended || k.index != nil {
		x := k.indexed()
		for _, l := range lits {
			x.cover.Set(varMap.External(l))
		}
		x.repair()
		return x.cover.Model()
	}
	k.extended = true
	for _, l := range lits {
		model.Set(varMap.External(l))
	}
	for entry := range k.Entries().Backward() {
		if !slices.ContainsFunc(entry, model.Holds) {
			model.Set(entry[0])
		}
	}
	return model
}

// Hint makes l the value from which Extend starts, if the simplified formula lacks its variable.
func (k *Stack) Hint(l cnf.Lit) { k.indexed().cover.Set(l) }

// An index spares incremental calls a pass over the whole stack. It finds entries by their witness variable, and
// remembers the last extended model.
type index struct {
	cover *cnf.Cover
	// newest and older link the entries of each witness variable, from the newest to the oldest. 0 ends a list.
	newest cnf.Table[cnf.Var]
	older  []cnf.ClauseNumber
	// taken marks the entries that are no longer part of the stack, and gone counts them.
	taken []bool
	gone  int
	// pending has a bit for each entry that repair has yet to see.
	pending []uint64
}

// indexed brings the index up to date and returns it. It rebuilds the index once most entries have been taken.
func (k *Stack) indexed() *index {
	if k.index == nil || 2*k.index.gone > k.entries.Len() {
		k.entries = k.Entries()
		k.index = &index{cover: cnf.NewCover(k.entries), older: []cnf.ClauseNumber{0}, taken: []bool{false}}
	}
	x := k.index
	for n, last := cnf.ClauseNumber(len(x.older)), x.cover.Update(); n <= last; n++ {
		x.older = append(x.older, cnf.ClauseNumber(x.newest.Swap(x.cover.Clause(n)[0].Var(), uint32(n))))
		x.taken = append(x.taken, false)
	}
	return x
}

// IsWitness reports whether Extend might flip the variable, that is, whether it is the witness of an entry.
func (k *Stack) IsWitness(v cnf.Var) bool { return k.indexed().newest.Get(v) != 0 }

// Take removes the entries whose witness is a variable of lits, and returns them oldest first. The other variables of a
// removed entry are then wanted too, since later entries were weakened in its absence. It also returns all wanted
// variables.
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
	var taken []cnf.ClauseNumber
	for i := 0; i < len(wanted); i++ {
		for n := cnf.ClauseNumber(x.newest.Swap(wanted[i], 0)); n != 0; n = x.older[n] {
			x.taken[n] = true
			taken = append(taken, n)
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

// repair extends the cover's model. Extension may start from any values, so repair starts from the last model and goes
// backwards through only the entries that have turned false.
func (x *index) repair() {
	var passed []cnf.ClauseNumber
	x.pending = append(x.pending, make([]uint64, len(x.taken)/64+1-len(x.pending))...)
	for at, word := cnf.ClauseNumber(len(x.taken)), 0; ; {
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
		at = cnf.ClauseNumber(64*word + bits.Len64(x.pending[word]) - 1)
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
