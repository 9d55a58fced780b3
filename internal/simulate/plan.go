package simulate

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/gates"
)

// A plan computes a value for every variable from the inputs. If the formula has a model with those inputs, the
// computed values are a model.
type plan struct {
	*clausetable.Table
	inputs []cnf.Var
	steps  []step
	// assured marks the clauses that the steps satisfy, whatever the inputs are.
	assured []bool
}

// A step makes lit true exactly if one of the forcing clauses would be false without it. The other variables of those
// clauses are inputs, or have earlier steps.
type step struct {
	lit     cnf.Lit
	forcing []clausetable.Ref
}

// circuit returns a circuit that is true where the plan computes a model, or nil if the meter stops.
func (p *plan) circuit(meter *effort.Meter) *aiger.Circuit {
	const gateTicks = 4
	b := aiger.NewBuilder(len(p.inputs))
	wires := make([]aiger.Lit, 2*p.Vars)
	connect := func(l cnf.Lit, wire aiger.Lit) { wires[l], wires[l.Not()] = wire, wire.Not() }
	// holds is true where none of the clauses is false. A literal that has no wire yet counts as false.
	holds := func(clauses ...clausetable.Ref) aiger.Lit {
		all := aiger.True
		for _, c := range clauses {
			none := aiger.True
			for _, l := range p.Lits(c) {
				meter.Charge(gateTicks)
				if meter.Stopped() {
					return aiger.False
				}
				none = b.And(none, wires[l].Not())
			}
			all = b.And(all, none.Not())
		}
		return all
	}
	for i, v := range p.inputs {
		connect(v.Pos(), aiger.Input(cnf.Var(i)))
	}
	for _, s := range p.steps {
		connect(s.lit, holds(s.forcing...).Not())
	}
	output := aiger.True
	for c := range p.Len() {
		if !p.assured[c] {
			output = b.And(output, holds(c))
		}
	}
	if circuit, err := b.Circuit(output); err == nil && !meter.Stopped() {
		return circuit
	}
	return nil
}

// follow returns the true literals for an assignment of the inputs.
func (p *plan) follow(inputs aiger.Assignment) (lits []cnf.Lit) {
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
		if slices.ContainsFunc(s.forcing, unsatisfied) {
			set(s.lit)
		} else {
			set(s.lit.Not())
		}
	}
	return lits
}

// schedule returns the clauses in an order in which they propagate from the inputs, in external literals. Each begins
// with the literal whose variable is the last to get a value.
func (p *plan) schedule(varMap cnf.VarMap) *cnf.Formula {
	ranks := make([]int, p.Vars)
	for i, s := range p.steps {
		ranks[s.lit.Var()] = 1 + i
	}
	var clauses [][]cnf.Lit
	for c := range p.Len() {
		lits := slices.Clone(p.Lits(c))
		slices.SortFunc(lits, func(a, b cnf.Lit) int { return ranks[b.Var()] - ranks[a.Var()] })
		if len(lits) > 0 {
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

// bestPlan guesses which variables are inputs, and returns the plan with the fewest, or nil if every plan that it tries
// has more than maxInputs. A wrong guess only adds an input.
//
// Many encoders number the inputs first. A wrongly guessed input often follows from later guesses, so the guesses are
// tried again in reverse order.
func bestPlan(table *clausetable.Table, maxInputs int, meter *effort.Meter) (best *plan) {
	const guessesPerInput = 4
	var byNumber []cnf.Var
	for v := range cnf.Var(table.Vars) {
		if table.Degree(v) > 0 {
			byNumber = append(byNumber, v)
		}
	}
	for _, order := range [][]cnf.Var{byNumber, byStructure(table, byNumber, meter)} {
		for p := planBy(table, order, guessesPerInput*maxInputs, meter); p != nil; p = planBy(table, order, len(order)-1, meter) {
			if len(p.inputs) <= maxInputs {
				best = p
				maxInputs = len(p.inputs) - 1
			}
			order = slices.Clone(p.inputs)
			slices.Reverse(order)
		}
	}
	return best
}

// byStructure puts first the variables that seem to be no gate's output, and sorts each group by falling degree.
//
// An output has an AND gate, or two clauses on the same variables that differ in its sign, as XOR, if-then-else and
// majority gates do. A variable with very many clauses is taken for an input.
func byStructure(table *clausetable.Table, vars []cnf.Var, meter *effort.Meter) []cnf.Var {
	const many = 32
	output := make([]bool, table.Vars)
	all := make([]clausetable.Ref, table.Len())
	for c := range table.Len() {
		all[c] = c
	}
	for c, tally := range gates.Census(table, all, meter) {
		for _, l := range table.Lits(c) {
			_, differs := slices.BinarySearch(table.Lits(tally.First), l.Not())
			output[l.Var()] = output[l.Var()] || differs
		}
	}
	ranks := make([]int, table.Vars)
	finder := gates.NewFinder(table, table.Vars)
	for _, v := range vars {
		meter.Visit(1 + table.Degree(v))
		if meter.Exhausted() {
			return nil
		}
		for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
			for range finder.Ands(l, table.Occurrences(l), table.Occurrences(l.Not())) {
				output[v] = true
			}
		}
		ranks[v] = table.Degree(v)
		if !output[v] || ranks[v] > many {
			ranks[v] += len(table.Pool)
		}
	}
	return slices.SortedStableFunc(slices.Values(vars), func(a, b cnf.Var) int { return cmp.Compare(ranks[b], ranks[a]) })
}
