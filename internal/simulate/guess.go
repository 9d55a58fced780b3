package simulate

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gates"
)

// This file guesses which variables are inputs. A wrong guess only makes for more of them.

// bestPlan returns the plan with the fewest inputs of those that it tries, or nil if all have over most.
//
// Many encoders number the inputs first. A wrong guess often follows from later ones, so the guesses get another turn,
// from the last to the first.
func bestPlan(x *clausetable.Table, most int, meter *effort.Meter) (best *plan) {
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
//
// An output has an AND gate, or two clauses on the same variables that differ in its sign, as XOR, if-then-else and
// majority gates do. A variable with very many clauses is taken for an input.
func byLooks(x *clausetable.Table, vars []cnf.Var, meter *effort.Meter) []cnf.Var {
	const many = 32
	all, output := make([]clausetable.Ref, x.Len()), make([]bool, x.Vars)
	for c := range x.Len() {
		all[c] = c
	}
	for c, tally := range gates.Census(x, all, meter) {
		for _, l := range x.Lits(c) {
			_, differs := slices.BinarySearch(x.Lits(tally.First), l.Not())
			output[l.Var()] = output[l.Var()] || differs
		}
	}
	ranks, finder := make([]int, x.Vars), gates.NewFinder(x, x.Vars)
	for _, v := range vars {
		meter.Visit(1 + x.Degree(v))
		if meter.Exhausted() {
			return nil
		}
		for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
			for range finder.Ands(l, x.Occurrences(l), x.Occurrences(l.Not())) {
				output[v] = true
			}
		}
		ranks[v] = x.Degree(v)
		if !output[v] || ranks[v] > many {
			ranks[v] += len(x.Pool)
		}
	}
	return slices.SortedStableFunc(slices.Values(vars), func(a, b cnf.Var) int { return cmp.Compare(ranks[b], ranks[a]) })
}
