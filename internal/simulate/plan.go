package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
)

// A plan computes a value for every variable from the inputs. If the formula has a model with those inputs, the
// computed values are a model.
type plan struct {
	*clausetable.Table
	inputs []cnf.Var
	steps  []step
	// assured marks the clauses that the steps satisfy wherever they succeed.
	assured []bool
}

// A step defines variables from inputs and the results of earlier steps. Unless it has a lookup, it makes lit true
// exactly if one of the forcing clauses would be false without it.
type step struct {
	lit     cnf.Lit
	forcing []clausetable.Ref
	lookup  *lookup
}

// defined returns the variables that get their values from the step.
func (s *step) defined() []cnf.Var {
	if s.lookup != nil {
		return s.lookup.window.varsOf(s.lookup.outputs)
	}
	return []cnf.Var{s.lit.Var()}
}

// propagates reports whether unit propagation can follow the plan.
func (p *plan) propagates() bool {
	return !slices.ContainsFunc(p.steps, func(s step) bool { return s.lookup != nil })
}

// An assignment has a bit for each input, from the lowest bit on.
type assignment uint64

// follow returns the true literals for an assignment with which every step succeeds.
func (p *plan) follow(inputs assignment) (lits []cnf.Lit) {
	holds := make([]bool, 2*p.Vars)
	set := func(l cnf.Lit) {
		holds[l] = true
		lits = append(lits, l)
	}
	unsatisfied := func(c clausetable.Ref) bool {
		return !slices.ContainsFunc(p.Lits(c), func(l cnf.Lit) bool { return holds[l] })
	}
	for i, v := range p.inputs {
		set(v.Lit(inputs>>i&1 != 0))
	}
	for _, s := range p.steps {
		switch {
		case s.lookup != nil:
			for _, l := range s.lookup.follow(holds) {
				set(l)
			}
		case slices.ContainsFunc(s.forcing, unsatisfied):
			set(s.lit)
		default:
			set(s.lit.Not())
		}
	}
	return lits
}

// ranks returns the number of each variable's step, from 1, or 0 if it has none.
func (p *plan) ranks() []int {
	ranks := make([]int, p.Vars)
	for i, s := range p.steps {
		for _, v := range s.defined() {
			ranks[v] = 1 + i
		}
	}
	return ranks
}

// schedule returns the clauses of the formula as it was written, in an order in which they propagate from the inputs,
// and in external literals. Each begins with the literal whose variable is the last to get a value.
func (p *plan) schedule(written *cnf.Formula, varMap cnf.VarMap) *cnf.Formula {
	ranks := p.ranks()
	var clauses [][]cnf.Lit
	for clause := range written.Clauses() {
		lits, tautology := cnf.Normalize(slices.Clone(clause))
		slices.SortFunc(lits, func(a, b cnf.Lit) int { return ranks[b.Var()] - ranks[a.Var()] })
		if len(lits) > 0 && !tautology {
			clauses = append(clauses, lits)
		}
	}
	slices.SortStableFunc(clauses, func(a, b []cnf.Lit) int { return ranks[a[0].Var()] - ranks[b[0].Var()] })
	f := new(cnf.Formula)
	for _, lits := range clauses {
		for i, l := range lits {
			lits[i] = varMap.External(l)
		}
		f.Add(lits...)
	}
	return f
}
