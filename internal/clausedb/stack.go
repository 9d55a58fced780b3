package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Stack holds the irredundant clauses that simplification took out without the
// rest implying them, by their names, each with its witness first. Järvisalo,
// Heule and Biere, "Inprocessing Rules".
//
// It holds the clauses of both polarities of an eliminated variable, and the unit
// of a fixed one, so that any of them can be restored. The zero value is empty.
type Stack struct {
	entries *cnf.Formula
	entry   []cnf.Lit
	// index is nil until it is needed, and in a stack that workers share.
	index *index
}

// StackOf returns the stack with these entries, oldest first. None may be empty.
func StackOf(entries *cnf.Formula) Stack { return Stack{entries: entries} }

// Entries returns the entries, oldest first. The caller must not add to them.
func (k Stack) Entries() *cnf.Formula {
	if k.entries == nil {
		return new(cnf.Formula)
	}
	return k.entries
}

// fork returns a stack that shares the present entries, and no later ones.
func (k Stack) fork() Stack {
	if k.index == nil || k.index.gone == 0 {
		return Stack{entries: k.Entries().Fork()}
	}
	kept, n := new(cnf.Formula), 0
	for entry := range k.entries.Clauses() {
		n++
		if n >= len(k.index.taken) || !k.index.taken[n] {
			kept.Add(entry...)
		}
	}
	return Stack{entries: kept}
}

func (k *Stack) push(names cnf.VarMap, witness cnf.Lit, clause []cnf.Lit) {
	k.entry = append(k.entry[:0], names.External(witness))
	for _, l := range clause {
		if l != witness {
			k.entry = append(k.entry, names.External(l))
		}
	}
	k.entries.Add(k.entry...)
}

// Extend turns a model of the simplified formula into one of the input.
func (k Stack) Extend(model *cnf.Model) {
	for entry := range k.Entries().Backward() {
		if !slices.ContainsFunc(entry, model.Holds) {
			model.Set(entry[0])
		}
	}
}

// Extend completes the engine's model, which gives a literal of each variable.
func (s *DB) Extend(lits []cnf.Lit) cnf.Model {
	var model cnf.Model
	for _, l := range lits {
		model.Set(s.varMap.External(l))
	}
	s.stack.fork().Extend(&model)
	return model
}
