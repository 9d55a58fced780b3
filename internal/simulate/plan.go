package simulate

import (
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/aiger"
)

// A plan gives every variable a value, once the inputs have theirs. If the formula has a model with those inputs, these
// values are one.
type plan struct {
	*clausetable.Table
	inputs []cnf.Var
	steps  []step
	// assured has the clauses that the steps satisfy, whatever the inputs.
	assured []bool
}

// A step makes a literal true just where one of some clauses would be false without it. Their other variables are
// inputs, or have earlier steps.
type step struct {
	lit     cnf.Lit
	forcing []clausetable.Ref
}

// circuit returns one that is true where the plan gives a model, or nil if the meter stops.
func (p *plan) circuit(meter *effort.Meter) *aiger.Circuit {
	const gateTicks = 4
	b, wires := aiger.NewBuilder(len(p.inputs)), make([]aiger.Lit, 2*p.Vars)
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
	set := func(l cnf.Lit) { holds[l], lits = true, append(lits, l) }
	for i, v := range p.inputs {
		set(v.Lit(inputs>>i&1 != 0))
	}
	for _, s := range p.steps {
		l := s.lit.Not()
		for _, c := range s.forcing {
			satisfied := false
			for _, other := range p.Lits(c) {
				satisfied = satisfied || holds[other]
			}
			if !satisfied {
				l = s.lit
			}
		}
		set(l)
	}
	return lits
}
