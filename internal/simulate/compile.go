package simulate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A compiler turns a plan into a circuit.
type compiler struct {
	*plan
	circuit
	// wires has each literal's. It is never for both literals of a variable that has no value yet.
	wires []wire
}

// compile returns a circuit whose checks hold where the plan computes a model, or nil if the meter stops. The checks
// are in the order in which the steps make them possible.
func (p *plan) compile(meter *effort.Meter) *circuit {
	z := &compiler{plan: p, circuit: circuit{inputs: len(p.inputs), known: map[gate]wire{}, meter: meter}, wires: make([]wire, 2*p.Vars)}
	for i, v := range p.inputs {
		z.connect(v.Pos(), inputWire(i))
	}
	ranks, due := p.ranks(), map[int][]clausetable.Ref{}
	for c := range p.Len() {
		if !p.assured[c] {
			rank := 0
			for _, l := range p.Lits(c) {
				rank = max(rank, ranks[l.Var()])
			}
			due[rank] = append(due[rank], c)
		}
	}
	meter.Scan(len(p.Pool))
	for rank := 0; rank <= len(p.steps) && !meter.Stopped(); rank++ {
		if rank > 0 {
			z.step(p.steps[rank-1])
		}
		if clauses := due[rank]; len(clauses) > 0 {
			z.require(z.satisfied(clauses, cnf.NoVar))
		}
	}
	if meter.Stopped() {
		return nil
	}
	return &z.circuit
}

func (z *compiler) connect(l cnf.Lit, w wire) { z.wires[l], z.wires[l.Not()] = w, w.not() }

func (z *compiler) step(s step) {
	if s.lookup != nil {
		z.lookUp(s.lookup)
	} else {
		z.connect(s.lit, z.satisfied(s.forcing, s.lit.Var()).not())
	}
}

// satisfied returns a wire that is true where each of the clauses has a true literal, of another variable than except.
func (z *compiler) satisfied(clauses []clausetable.Ref, except cnf.Var) wire {
	if w, small := z.byTable(clauses, except); small {
		return w
	}
	all := always
	for _, c := range clauses {
		none := always
		for _, l := range z.Lits(c) {
			none = z.and(none, z.wires[l].not())
		}
		all = z.and(all, none.not())
		if z.meter.Stopped() {
			break
		}
	}
	return all
}

// byTable is satisfied for several clauses on a few variables, where a truth table shows a smaller circuit.
func (z *compiler) byTable(clauses []clausetable.Ref, except cnf.Var) (_ wire, small bool) {
	if len(clauses) < 2 {
		return never, false
	}
	var scope []cnf.Var
	all := ^uint64(0)
	for _, c := range clauses {
		var some uint64
		for _, l := range z.Lits(c) {
			if l.Var() == except {
				continue
			}
			if !slices.Contains(scope, l.Var()) {
				scope = append(scope, l.Var())
			}
			if len(scope) > wordInputs {
				return never, false
			}
			some |= wordColumn(slices.Index(scope, l.Var())) ^ -uint64(l&1)
		}
		all &= some
	}
	table := make([]entry, 1<<len(scope))
	for i := range table {
		table[i] = entry(all >> i & 1)
	}
	return z.function(table, z.wiresOf(scope)), true
}

func (z *compiler) wiresOf(vars []cnf.Var) []wire {
	wires := make([]wire, len(vars))
	for i, v := range vars {
		wires[i] = z.wires[v.Pos()]
	}
	return wires
}

// lookUp adds a check that some row agrees with the inputs, and a function for each output.
func (z *compiler) lookUp(k *lookup) {
	w := k.window
	inputs := z.wiresOf(w.varsOf(k.inputs))
	possible := map[row]bool{}
	for _, r := range w.rows {
		possible[r&k.checked] = true
	}
	agrees := make([]entry, 1<<len(inputs))
	for values, more := k.inputs, true; more; values, more = (values-1)&k.inputs, values != 0 {
		if k.checked != 0 && !possible[values&k.checked] {
			agrees[packed(values, k.inputs)] = free
		}
	}
	for _, r := range w.rows {
		agrees[packed(r, k.inputs)] = one
	}
	z.meter.Visit(len(agrees))
	z.require(z.function(agrees, inputs))
	for i, v := range w.vars {
		if k.outputs>>i&1 != 0 {
			table := slices.Repeat([]entry{free}, len(agrees))
			for _, r := range w.rows {
				table[packed(r, k.inputs)] = entry(r >> i & 1)
			}
			z.meter.Visit(len(w.rows))
			z.connect(v.Pos(), z.function(table, inputs))
		}
	}
}

// packed returns the values of some variables of a row, side by side.
func packed(values, vars row) (index int) {
	for next := 1; vars != 0; vars, next = vars&(vars-1), 2*next {
		if values&vars&-vars != 0 {
			index |= next
		}
	}
	return index
}
