package simulate

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/occur"
)

// This file guesses which variables are inputs. A wrong guess only makes for more of them.

// bestPlan returns the plan with the fewest inputs of those that it tries, or nil if all have over most.
//
// Many encoders number the inputs first. A wrong guess often follows from later ones, so the guesses
// get another turn, from the last to the first.
func bestPlan(x *occur.Index, most int, meter *effort.Meter) (best *plan) {
	const guessesPerInput = 4
	var byNumber []cnf.Var
	for v := range cnf.Var(x.Vars) {
		if x.Degree(v) > 0 {
			byNumber = append(byNumber, v)
		}
	}
	for _, order := range [][]cnf.Var{byNumber, byLooks(x, byNumber, meter)} {
		for p := planBy(x, order, guessesPerInput*most, meter); p != nil; p = planBy(x, order, len(order)-1, meter) {
			if len(p.inputs) <= most {
				best, most = p, len(p.inputs)-1
			}
			order = slices.Clone(p.inputs)
			slices.Reverse(order)
		}
	}
	return best
}

// byLooks puts first the variables that seem to be no gate's output, and then those with many clauses.
func byLooks(x *occur.Index, vars []cnf.Var, meter *effort.Meter) []cnf.Var {
	ranks, d := make([]int, x.Vars), definer{partners: make([]occur.Ref, 2*x.Vars)}
	for _, v := range vars {
		meter.Visit(1 + x.Degree(v))
		if meter.Exhausted() {
			return nil
		}
		ranks[v] = x.Degree(v)
		if !d.seemsDefined(x, v) {
			ranks[v] += x.Literals()
		}
	}
	return slices.SortedStableFunc(slices.Values(vars), func(a, b cnf.Var) int { return cmp.Compare(ranks[b], ranks[a]) })
}

// seemsDefined looks for a conjunction, or for two clauses on the same variables that differ in v's sign,
// as XOR, if-then-else and majority gates have. It takes a variable with many clauses for an input.
func (d *definer) seemsDefined(x *occur.Index, v cnf.Var) bool {
	const many = 32
	if x.Degree(v) > many {
		return false
	}
	d.ready = d.ready[:0]
	for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
		for _, c := range x.Holding(l) {
			d.ready = append(d.ready, readyClause{c, l})
		}
	}
	if d.conjunction(x, v.Pos()) != nil || d.conjunction(x, v.Neg()) != nil {
		return true
	}
	return slices.ContainsFunc(x.Holding(v.Pos()), func(c occur.Ref) bool {
		return slices.ContainsFunc(x.Holding(v.Neg()), func(twin occur.Ref) bool {
			return slices.EqualFunc(x.Clause(c), x.Clause(twin), func(a, b cnf.Lit) bool { return a.Var() == b.Var() })
		})
	})
}
