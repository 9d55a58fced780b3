// Package extend owns the extension stack, which turns a model of a simplified formula into one of the input.
// Järvisalo, Heule and Biere, "Inprocessing Rules". It speaks in external variables, and knows no solver.
package extend

import (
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
	// index is nil until a second model or a restored variable needs it.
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

// Fork returns a stack that shares the present entries, and no later ones. Only such a stack can be pushed on.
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
// Most stacks are asked only once, and then that takes no memory. From the second call on, the index lets it skip the
// entries that have stayed true.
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
