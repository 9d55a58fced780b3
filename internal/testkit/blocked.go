package testkit

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Blocks reports whether l blocks a clause with respect to others. It is the definition, word for word, and shares
// nothing with package bcd.
func Blocks(l cnf.Lit, clause []cnf.Lit, others [][]cnf.Lit) bool {
	if slices.Contains(clause, l.Not()) {
		return true
	}
	for _, other := range others {
		if !slices.Contains(other, l.Not()) {
			continue
		}
		resolvent := append(without(clause, l), without(other, l.Not())...)
		if !slices.ContainsFunc(resolvent, func(k cnf.Lit) bool { return slices.Contains(resolvent, k.Not()) }) {
			return false
		}
	}
	return true
}

func without(clause []cnf.Lit, l cnf.Lit) []cnf.Lit {
	return slices.DeleteFunc(slices.Clone(clause), func(k cnf.Lit) bool { return k == l })
}

// BlockedInOrder returns an error unless each clause is blocked on its first literal, with respect to those after it.
func BlockedInOrder(f *cnf.Formula) error {
	clauses := slices.Collect(f.Clauses())
	for i, clause := range clauses {
		if len(clause) == 0 || !Blocks(clause[0], clause, clauses[i+1:]) {
			return fmt.Errorf("clause %d, %v, is not blocked on its first literal", i+1, clause)
		}
	}
	return nil
}

// Unblocked returns the clauses that blocked clause elimination leaves.
func Unblocked(clauses [][]cnf.Lit) [][]cnf.Lit {
	for clauses = slices.Clone(clauses); ; {
		i := slices.IndexFunc(clauses, func(clause []cnf.Lit) bool {
			return slices.ContainsFunc(clause, func(l cnf.Lit) bool { return Blocks(l, clause, clauses) })
		})
		if i < 0 {
			return clauses
		}
		clauses = slices.Delete(clauses, i, i+1)
	}
}

// SameClauses reports whether the parts hold the clauses of f, each as often, and with the same literals as often.
func SameClauses(f *cnf.Formula, parts ...*cnf.Formula) bool {
	sorted := func(parts ...*cnf.Formula) (all [][]cnf.Lit) {
		for _, part := range parts {
			for clause := range part.Clauses() {
				all = append(all, slices.Sorted(slices.Values(clause)))
			}
		}
		slices.SortFunc(all, slices.Compare)
		return all
	}
	return slices.EqualFunc(sorted(f), sorted(parts...), slices.Equal)
}
