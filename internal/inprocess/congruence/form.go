package congruence

import (
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/gates"
)

// A form is the normal form of a gate under the present units and equivalences: equal functions have equal forms.
//
// If truth is 0, out is the conjunction of the sorted lits, and true if there are none. Otherwise lits are at most four
// positive literals on which out depends, and truth is the table of out, whose first row is false.
type form struct {
	out   cnf.Lit
	lits  []cnf.Lit
	truth truthTable
}

// A truthTable has a bit for each assignment of four variables.
type truthTable uint16

const maxTableInputs = gates.MaxFunctionInputs

// column is the table of variable i itself.
func column(i int) truthTable { return [maxTableInputs]truthTable{0xaaaa, 0xcccc, 0xf0f0, 0xff00}[i] }

func (t truthTable) dependsOn(i int) bool { return (t&column(i))>>(1<<i) != t&^column(i) }

func (f *form) isAnd() bool { return f.truth == 0 }

func (f *form) hash() uint32 {
	hash := uint64(f.truth)
	for _, l := range f.lits {
		hash = (bits.RotateLeft64(hash, 29) + uint64(l) + 1) * 0x9e3779b97f4a7c15
	}
	return uint32(hash >> 32)
}

func (z *closure) formOf(g *gate, f *form) {
	z.Meter.Visit(int(g.size))
	f.out, f.lits, f.truth = g.out, f.lits[:0], 0
	if g.kind == and {
		z.andForm(g, f)
	} else {
		z.tableForm(g, f)
	}
}

func (z *closure) andForm(g *gate, f *form) {
	falseInput := false
	for _, l := range z.inputsOf(g) {
		l = z.Representative(l)
		if z.Active(l.Var()) {
			f.lits = append(f.lits, l)
		} else if !z.True(l) {
			falseInput = true
		}
	}
	var opposite bool
	f.lits, opposite = cnf.Normalize(f.lits)
	if falseInput || opposite {
		f.out, f.lits = f.out.Not(), f.lits[:0]
	}
}

func (z *closure) tableForm(g *gate, f *form) {
	f.lits = z.appendVariables(f.lits, g)
	slices.Sort(f.lits)
	truth := z.evaluate(g, f.lits)
	for i := len(f.lits) - 1; i >= 0; i-- {
		if !truth.dependsOn(i) {
			f.lits = slices.Delete(f.lits, i, i+1)
			truth = z.evaluate(g, f.lits)
		}
	}
	rows := truthTable(1<<(1<<len(f.lits)) - 1)
	if bits.OnesCount16(uint16(truth&rows)) != 1 && (truth&1 != 0 || bits.OnesCount16(uint16(^truth&rows)) == 1) {
		f.out, truth = f.out.Not(), ^truth
	}
	if bits.OnesCount16(uint16(truth&rows)) != 1 {
		f.truth = truth
		return
	}
	row := bits.TrailingZeros16(uint16(truth))
	for i, l := range f.lits {
		f.lits[i] = l.Var().Lit(row>>i&1 != 0)
	}
}

// appendVariables adds the positive literals of a gate's unassigned inputs, once each.
func (z *closure) appendVariables(lits []cnf.Lit, g *gate) []cnf.Lit {
	for _, l := range z.inputsOf(g) {
		if x := z.Representative(l).Var(); z.Active(x) && !slices.Contains(lits, x.Pos()) {
			lits = append(lits, x.Pos())
		}
	}
	return lits
}

// evaluate returns a gate's truth table over the given variables. Other unassigned variables count as false.
func (z *closure) evaluate(g *gate, over []cnf.Lit) truthTable {
	var inputs [maxTableInputs]truthTable
	for i, l := range z.inputsOf(g) {
		l = z.Representative(l)
		if at := slices.Index(over, l.Var().Pos()); at >= 0 {
			inputs[i] = column(at)
		} else if z.True(l.Var().Pos()) {
			inputs[i] = ^truthTable(0)
		}
		if l.Negated() {
			inputs[i] = ^inputs[i]
		}
	}
	switch g.kind {
	case ite:
		return inputs[0]&inputs[1] | ^inputs[0]&inputs[2]
	case lookUp:
		return g.truth.of(inputs[:g.size])
	default:
		return inputs[0] ^ inputs[1] ^ inputs[2] ^ inputs[3]
	}
}

// of returns the table that results when the first variables are given by other tables.
func (t truthTable) of(inputs []truthTable) truthTable {
	if len(inputs) == 0 {
		return -(t & 1)
	}
	last := len(inputs) - 1
	return ^inputs[last]&t.of(inputs[:last]) | inputs[last]&(t>>(1<<last)).of(inputs[:last])
}
