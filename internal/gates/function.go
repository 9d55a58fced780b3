package gates

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Technology mappers and logic minimisers write a gate as any cover of its truth table. Nothing but their variables
// tells its clauses from those of the gates that read its output. But each clause that makes the output true clashes on
// an input with each that makes it false, so such pairs suggest the sets of inputs to test.

// MaxFunctionInputs bounds the inputs of a Function.
const MaxFunctionInputs = 4

// A Function is a gate of any kind. Row r of its Table is the output when each input i has the value of bit i of r.
// Inputs lasts until the next one is yielded.
type Function struct {
	Inputs []cnf.Lit
	Table  uint16
}

// A varSet has a bit for each neighbour of the output.
type varSet uint64

func (s varSet) len() int { return bits.OnesCount64(uint64(s)) }

// A condition is a clause without the output: its variables, and those of them that are negated.
type condition struct{ vars, negated varSet }

// A FunctionFinder has the memory that the search needs. It is for one goroutine.
type FunctionFinder[R ~uint32] struct {
	formula    Formula[R]
	neighbours []cnf.Var
	sides      [2][]condition
	candidates []varSet
	function   Function
}

// NewFunctionFinder returns one for a formula.
func NewFunctionFinder[R ~uint32](formula Formula[R]) *FunctionFinder[R] {
	return &FunctionFinder[R]{formula: formula}
}

// Functions yields those that give v its value from three inputs or more, except XORs. It takes time in proportion to
// the product of the numbers of clauses that v's literals have.
func (f *FunctionFinder[R]) Functions(v cnf.Var) iter.Seq[*Function] {
	return func(yield func(*Function) bool) {
		f.neighbours = f.neighbours[:0]
		f.readSide(v.Pos())
		f.readSide(v.Neg())
		f.suggest()
		for _, inputs := range f.candidates {
			if inputs.len() > 2 && f.tabulate(inputs) && !yield(&f.function) {
				return
			}
		}
	}
}

// readSide leaves out the clauses that are too long, or that would need a 65th neighbour.
func (f *FunctionFinder[R]) readSide(out cnf.Lit) {
	side := f.sides[out&1][:0]
	for _, r := range f.formula.Occurrences(out) {
		lits := f.formula.Lits(r)
		if len(lits) > MaxFunctionInputs+1 || len(f.neighbours)+len(lits) > 64 {
			continue
		}
		var c condition
		for _, l := range lits {
			if l == out {
				continue
			}
			at := slices.Index(f.neighbours, l.Var())
			if at < 0 {
				at = len(f.neighbours)
				f.neighbours = append(f.neighbours, l.Var())
			}
			c.vars |= 1 << at
			c.negated |= varSet(l&1) << at
		}
		side = append(side, c)
	}
	f.sides[out&1] = side
}

// suggest lists the variables of each pair that clashes, and the unions of those that overlap.
func (f *FunctionFinder[R]) suggest() {
	const maxCandidates = 128
	f.candidates = f.candidates[:0]
	offer := func(inputs varSet) {
		if inputs.len() <= MaxFunctionInputs && len(f.candidates) < maxCandidates && !slices.Contains(f.candidates, inputs) {
			f.candidates = append(f.candidates, inputs)
		}
	}
	for _, a := range f.sides[0] {
		for _, b := range f.sides[1] {
			if a.vars&b.vars&(a.negated^b.negated) != 0 {
				offer(a.vars | b.vars)
			}
		}
	}
	for i := 0; i < len(f.candidates); i++ {
		if f.candidates[i].len() == MaxFunctionInputs {
			continue
		}
		for _, other := range f.candidates[:i] {
			if f.candidates[i]&other != 0 {
				offer(f.candidates[i] | other)
			}
		}
	}
}

// tabulate reports whether the clauses within some inputs force the output in every row, and need all of them.
func (f *FunctionFinder[R]) tabulate(inputs varSet) bool {
	columns := [MaxFunctionInputs]uint16{0xaaaa, 0xcccc, 0xf0f0, 0xff00}
	var forced [2]uint16
	for sign, side := range f.sides {
		for _, c := range side {
			if c.vars&^inputs != 0 {
				continue
			}
			rows := ^uint16(0)
			for rest := c.vars; rest != 0; rest &= rest - 1 {
				bit := rest & -rest
				column := columns[(inputs & (bit - 1)).len()]
				if c.negated&bit == 0 {
					column = ^column
				}
				rows &= column
			}
			forced[sign] |= rows
		}
	}
	table, linear := forced[0], true
	if table|forced[1] != ^uint16(0) {
		return false
	}
	f.function = Function{f.function.Inputs[:0], table}
	for i, rest := 0, inputs; rest != 0; i, rest = i+1, rest&(rest-1) {
		changes := (table ^ table>>(1<<i)) &^ columns[i]
		if changes == 0 {
			return false
		}
		linear = linear && changes == ^columns[i]
		f.function.Inputs = append(f.function.Inputs, f.neighbours[bits.TrailingZeros64(uint64(rest))].Pos())
	}
	return !linear
}
