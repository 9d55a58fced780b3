package xor

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A fact is a sum of recovered constraints. parts has their indices.
type fact struct {
	xor
	parts []int
}

// A system does the steps of Gaussian elimination that need no matrix. Its rows have a solution exactly if the
// recovered constraints do.
type system struct {
	rows []fact
	// deferred are the constraints that were taken out. Each can be satisfied by its pivot, which is in no later one.
	deferred []pivoted
	// uses is indexed by variable.
	uses  []use
	meter *effort.Meter
}

type pivoted struct {
	xor
	pivot cnf.Var
}

// A use counts a variable's rows, and XORs their indices. That identifies the only row, or the other of two.
type use struct{ count, sum uint32 }

// newSystem returns a system without rows, whose uses are those of the constraints.
func newSystem(xors []xor, vars int, meter *effort.Meter) *system {
	y := &system{uses: make([]use, vars), meter: meter}
	for i, x := range xors {
		y.note(i, x.vars, +1)
	}
	return y
}

func (y *system) note(row int, vars []cnf.Var, change int) {
	for _, v := range vars {
		y.uses[v] = use{y.uses[v].count + uint32(change), y.uses[v].sum ^ uint32(row)}
	}
	y.meter.Visit(len(vars))
}

// merge sums the constraints that share a private variable which no third constraint has. That undoes the cutting of a
// long constraint into short ones, and decides a Tseitin formula outright.
func merge(xors []xor, vars int, private func(cnf.Var) bool, meter *effort.Meter) *system {
	y := newSystem(xors, vars, meter)
	taken := make([]bool, len(xors))
	for root := range xors {
		if taken[root] {
			continue
		}
		row := fact{parts: []int{root}}
		taken[root] = true
		for i := 0; i < len(row.parts); i++ {
			x := xors[row.parts[i]]
			row.vars, row.odd = append(row.vars, x.vars...), row.odd != x.odd
			for _, v := range x.vars {
				if other := int(y.uses[v].sum) ^ row.parts[i]; y.uses[v].count == 2 && !taken[other] && private(v) {
					taken[other] = true
					row.parts = append(row.parts, other)
					y.deferred = append(y.deferred, pivoted{xors[other], v})
				}
			}
		}
		row.vars = cancelled(row.vars)
		y.rows = append(y.rows, row)
	}
	clear(y.uses)
	for i, row := range y.rows {
		y.note(i, row.vars, +1)
	}
	return y
}

// cancelled sorts variables, and drops each pair of equal ones.
func cancelled(vars []cnf.Var) []cnf.Var {
	slices.Sort(vars)
	kept := vars[:0]
	for _, v := range vars {
		if last := len(kept) - 1; last >= 0 && kept[last] == v {
			kept = kept[:last]
		} else {
			kept = append(kept, v)
		}
	}
	return kept
}

// peel repeatedly takes out a constraint with a variable that no other has, and reports which it took. That removes all
// of a circuit, and so loses the facts that the circuit implies.
func (y *system) peel(count int, constraint func(int) xor) (gone []bool) {
	var lone []cnf.Var
	gone = make([]bool, count)
	for i := range count {
		for lone = append(lone, constraint(i).vars...); len(lone) > 0; {
			v := lone[len(lone)-1]
			lone = lone[:len(lone)-1]
			if y.uses[v].count == 1 {
				last := int(y.uses[v].sum)
				x := constraint(last)
				gone[last] = true
				y.deferred = append(y.deferred, pivoted{x, v})
				lone = append(lone, x.vars...)
				y.note(last, x.vars, -1)
			}
		}
	}
	return gone
}

// core returns the constraints that peeling leaves.
func core(xors []xor, vars int, meter *effort.Meter) []xor {
	y := newSystem(xors, vars, meter)
	y.deferred = make([]pivoted, 0, len(xors))
	return without(xors, y.peel(len(xors), func(i int) xor { return xors[i] }))
}

func without[T any](items []T, gone []bool) []T {
	kept := items[:0]
	for i, item := range items {
		if !gone[i] {
			kept = append(kept, item)
		}
	}
	return kept
}

// extend turns a solution of the rows into one of all constraints, with a literal for each variable. Free variables keep
// their values.
func (y *system) extend(model cnf.Model) []cnf.Lit {
	for _, p := range slices.Backward(y.deferred) {
		wrong := p.odd
		for _, v := range p.vars {
			wrong = wrong != model.Holds(v.Pos())
		}
		model.Set(p.pivot.Lit(model.Holds(p.pivot.Pos()) != wrong))
	}
	return slices.Collect(model.Literals(len(y.uses)))
}
