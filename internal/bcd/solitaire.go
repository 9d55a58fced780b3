package bcd

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// solitaire returns a decomposition whose rest is one unit, ¬x for a new variable x. Each clause of the old rest gains
// x, on which it is blocked, and so does each of the large set if everywhere is set. That has room for empty clauses
// too.
func (d *Decomposition) solitaire(everywhere bool) (*Decomposition, error) {
	if d.Declared == cnf.MaxVars {
		return nil, ErrNoVariables
	}
	x, lone := cnf.Var(d.Vars()), *d
	lone.VarMap = append(slices.Clip(d.VarMap.Explicit(d.Vars())), cnf.Var(d.Declared))
	lone.Declared, lone.Empty = d.Declared+1, 0
	lone.Large, lone.Rest = Set{new(cnf.Formula)}, Set{new(cnf.Formula)}
	lone.Large.Declare(int(x) + 1)
	lone.Rest.Add(x.Neg())

	guarded := []cnf.Lit{x.Pos()}
	for range d.Empty {
		lone.Large.Add(guarded...)
	}
	for clause := range d.Rest.Clauses() {
		guarded = append(guarded[:1], clause...)
		lone.Large.Add(guarded...)
	}
	for clause := range d.Large.Clauses() {
		if everywhere {
			guarded = append(guarded[:1], clause...)
			clause = guarded
		}
		lone.Large.Add(clause...)
	}
	return &lone, nil
}

// ErrNoVariables says that a result would need too many.
var ErrNoVariables = fmt.Errorf("the result would need more than the limit of %d variables", cnf.MaxVars)
