// Package bcd owns blocked clause elimination (BCE) and blocked clause decomposition (BCD). It works on copies, and
// changes no formula or clause database. All work is charged to an effort.Meter, which may stop it.
//
// A clause is blocked on one of its literals if every resolvent on that literal is a tautology. A model of the other
// clauses then satisfies the clause too, or does so once that literal is flipped. Järvisalo, Biere and Heule, "Blocked
// Clause Elimination".
//
// A blocked set is a set of clauses that BCE empties. It always has models, and they are easy to find. Any formula
// splits into two blocked sets, the large set and the rest, and the large set often holds nearly all clauses. Balyo,
// Fröhlich, Heule and Biere, "Everything You Always Wanted to Know about Blocked Sets".
package bcd

import (
	"errors"
	"fmt"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// ErrStopped says that the meter stopped the work before it had a result.
var ErrStopped = errors.New("stopped before there was a result")

// ErrNoVariables says that a result would need too many variables.
var ErrNoVariables = fmt.Errorf("the result would need more than the limit of %d variables", cnf.MaxVars)

// A Set is a blocked set in the order of elimination. Each clause is blocked on its first literal, with respect to the
// clauses after it.
type Set struct{ *cnf.Formula }

// A Decomposition splits a formula into two blocked sets. Their variables are numbered without large gaps, so that they
// may index arrays.
type Decomposition struct {
	// Large has at least as many clauses as Rest. Both declare all the variables.
	Large, Rest Set
	// Empty counts the empty clauses, which no blocked set can hold.
	Empty int
	// VarMap gives each variable its number in the input.
	VarMap cnf.VarMap
	// Declared is the input's number of variables, plus one after solitaire decomposition.
	Declared int
	// Propagated says that the clauses which units satisfy were left out. The sets then have the input's models, but
	// not its clauses.
	Propagated bool
	// FellBack says that the method did not apply, so pure decomposition ran.
	FellBack bool
}

// Vars is the number of variables in the sets' own numbering.
func (d *Decomposition) Vars() int { return d.Large.Vars() }

// Quality is the share of the clauses that are in the large set.
func (d *Decomposition) Quality() float64 {
	if d.Rest.Len() == 0 {
		return 1
	}
	return float64(d.Large.Len()) / float64(d.Large.Len()+d.Rest.Len())
}

// External returns the clauses of one of the sets in the input's numbering.
func (d *Decomposition) External(s Set) *cnf.Formula {
	external := s.Fork()
	if d.VarMap != nil {
		var renamed []cnf.Lit
		external = new(cnf.Formula)
		for clause := range s.Clauses() {
			renamed = renamed[:0]
			for _, l := range clause {
				renamed = append(renamed, d.VarMap.External(l))
			}
			external.Add(renamed...)
		}
	}
	external.Declare(d.Declared)
	return external
}

// Order puts a blocked set into the order of elimination, and returns it as a decomposition with an empty rest.
func Order(f *cnf.Formula, meter *effort.Meter) (*Decomposition, error) {
	z, err := newDecomposer(f, meter)
	if err != nil {
		return nil, err
	}
	z.empties(z.all())
	left := f.Len() - len(z.tautologies) - len(z.order)
	switch {
	case meter.Stopped():
		return nil, ErrStopped
	case left > 0:
		return nil, fmt.Errorf("not a blocked set: blocked clause elimination leaves %d of its %d clauses", left, f.Len())
	}
	return z.publish(split{large: z.order})
}

// Remarks returns notes for the user on how the decomposition differs from what its method's name suggests.
func (d *Decomposition) Remarks(method Method) (remarks []string) {
	if d.FellBack {
		remarks = append(remarks, "unit decomposition does not apply, so pure decomposition was used")
	}
	if d.Propagated {
		remarks = append(remarks, "simplified by unit propagation: the sets have the input's models, but not its clauses")
	}
	if method.AddsVariable() {
		remarks = append(remarks, fmt.Sprintf("added variable %d: the sets have the input's models on the others, but not its clauses", d.Declared))
	}
	return remarks
}
