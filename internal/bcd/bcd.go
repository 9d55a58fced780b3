// Package bcd works with blocked clauses. A clause is blocked on one of its literals if every resolvent on that literal
// is a tautology. A model of the other clauses then satisfies it too, or does so once that literal is flipped.
// Järvisalo, Biere and Heule, "Blocked Clause Elimination".
//
// A blocked set is one that elimination empties. It always has models, and they are easy to find. Any formula splits
// into two blocked sets, and the larger often holds nearly all of it. Balyo, Fröhlich, Heule and Biere, "Everything You
// Always Wanted to Know about Blocked Sets".
//
// All work is charged to an effort.Meter, which may stop it.
package bcd

import (
	"errors"
	"fmt"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// ErrStopped says that the meter stopped the work before it had a result.
var ErrStopped = errors.New("stopped before there was a result")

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
	// Declared is the input's number of variables, and one more after Solitaire.
	Declared int
	// Propagated says that units stand for the clauses that they satisfy. The sets then have the input's models, but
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
	outer := s.Fork()
	if d.VarMap != nil {
		var renamed []cnf.Lit
		outer = new(cnf.Formula)
		for clause := range s.Clauses() {
			renamed = renamed[:0]
			for _, l := range clause {
				renamed = append(renamed, d.VarMap.External(l))
			}
			outer.Add(renamed...)
		}
	}
	outer.Declare(d.Declared)
	return outer
}

// Order returns a formula that is a blocked set as a decomposition with no rest.
func Order(f *cnf.Formula, meter *effort.Meter) (*Decomposition, error) {
	z, err := newDecomposer(f, meter)
	if err != nil {
		return nil, err
	}
	z.empties(z.all())
	switch left := f.Len() - len(z.tautologies) - len(z.order); {
	case meter.Stopped():
		return nil, ErrStopped
	case left > 0:
		return nil, fmt.Errorf("not a blocked set: blocked clause elimination leaves %d of its %d clauses", left, f.Len())
	}
	return z.publish(split{large: z.order})
}

// Remarks say where a decomposition is not what its method's name would suggest.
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
