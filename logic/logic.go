// Package logic turns gates, counting constraints and objectives into clauses of a [psat.Solver].
//
// Every gate and constraint returns a literal that is true exactly if it holds. Add that as a clause to require it,
// assume it, or build on it. The clauses behind it only define new variables, so they never rule out an assignment of
// yours. Those variables come from [psat.Solver.NewVar]: get your own from there too, or use them in the solver before
// a [Circuit] makes any.
package logic

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/psat-solver/psat"
)

// A Circuit makes gates in one solver. The same gate on the same inputs is made only once, and constants are folded
// away. Like its solver, it is for one goroutine at a time.
//
// After an error every method returns the literal 0, which the solver refuses. [Circuit.Err] has the cause.
type Circuit struct {
	solver *psat.Solver
	// truth is 0 until a constant is needed.
	truth psat.Lit
	gates map[gate]psat.Lit
	err   error
	// improved may be nil.
	improved func(psat.Improvement)
}

// A gate is a key of the structural hash. An AND of more than three inputs has them in wide.
type gate struct {
	kind   kind
	inputs [3]psat.Lit
	wide   string
}

type kind uint8

const (
	andGate kind = iota
	xorGate
	iteGate
)

// New returns a circuit without gates.
func New(solver *psat.Solver) *Circuit { return &Circuit{solver: solver, gates: map[gate]psat.Lit{}} }

// Err returns the first error, or nil.
func (c *Circuit) Err() error { return c.err }

// accepts records an error if an input is invalid, and reports whether the circuit is still free of errors.
func (c *Circuit) accepts(lits ...psat.Lit) bool {
	highest := psat.Var(0)
	for _, l := range lits {
		highest = max(highest, l.Var())
		if !l.Valid() && c.err == nil {
			c.err = fmt.Errorf("%w: %d is no literal", psat.ErrMisuse, l)
		}
	}
	// The solver must know of the inputs, or a new variable could be one of them.
	if highest > c.solver.Vars() {
		c.add(highest.Pos(), highest.Neg())
	}
	return c.err == nil
}

func (c *Circuit) add(clause ...psat.Lit) {
	if c.err == nil {
		c.err = c.solver.Add(clause...)
	}
}

// Input returns the positive literal of a new variable.
func (c *Circuit) Input() psat.Lit {
	var v psat.Var
	if c.err == nil {
		v, c.err = c.solver.NewVar()
	}
	return v.Pos()
}

// True returns a literal that always holds.
func (c *Circuit) True() psat.Lit {
	if c.truth == 0 {
		c.truth = c.Input()
		c.add(c.truth)
	}
	return c.unlessFailed(c.truth)
}

// False returns a literal that never holds.
func (c *Circuit) False() psat.Lit { return c.True().Not() }

func (c *Circuit) unlessFailed(l psat.Lit) psat.Lit {
	if c.err != nil {
		return 0
	}
	return l
}

// output returns a gate's literal, and calls define if the gate is new.
func (c *Circuit) output(g gate, define func(out psat.Lit)) psat.Lit {
	out, made := c.gates[g]
	if !made {
		out = c.Input()
		if c.err == nil {
			define(out)
			c.gates[g] = out
		}
	}
	return c.unlessFailed(out)
}

// And holds if all the literals do, so also if there are none.
func (c *Circuit) And(lits ...psat.Lit) psat.Lit { return c.and(slices.Clone(lits)) }

// Or holds if any of the literals does.
func (c *Circuit) Or(lits ...psat.Lit) psat.Lit { return c.and(negated(lits)).Not() }

// Implies holds unless a is true and b is false.
func (c *Circuit) Implies(a, b psat.Lit) psat.Lit { return c.Or(a.Not(), b) }

func negated(lits []psat.Lit) []psat.Lit {
	result := make([]psat.Lit, len(lits))
	for i, l := range lits {
		result[i] = l.Not()
	}
	return result
}

// and may change its argument.
func (c *Circuit) and(lits []psat.Lit) psat.Lit {
	if !c.accepts(lits...) {
		return 0
	}
	slices.SortFunc(lits, func(a, b psat.Lit) int { return cmp.Or(cmp.Compare(a.Var(), b.Var()), cmp.Compare(a, b)) })
	lits = slices.DeleteFunc(slices.Compact(lits), func(l psat.Lit) bool { return l == c.truth })
	for i, l := range lits {
		if l == c.truth.Not() || i > 0 && l == lits[i-1].Not() {
			return c.False()
		}
	}
	switch len(lits) {
	case 0:
		return c.True()
	case 1:
		return lits[0]
	}
	g := gate{kind: andGate}
	copy(g.inputs[:], lits)
	if len(lits) > len(g.inputs) {
		g.wide = fmt.Sprint(lits)
	}
	return c.output(g, func(out psat.Lit) {
		for _, l := range lits {
			c.add(out.Not(), l)
		}
		c.add(append(negated(lits), out)...)
	})
}

// Xor holds if a and b differ.
func (c *Circuit) Xor(a, b psat.Lit) psat.Lit {
	switch {
	case !c.accepts(a, b):
		return 0
	case a < 0:
		return c.Xor(a.Not(), b).Not()
	case b < 0:
		return c.Xor(a, b.Not()).Not()
	case a == b:
		return c.False()
	case a == c.truth:
		return b.Not()
	case b == c.truth:
		return a.Not()
	}
	return c.output(gate{kind: xorGate, inputs: [3]psat.Lit{min(a, b), max(a, b)}}, func(out psat.Lit) { c.encodeITE(out, a, b.Not(), b) })
}

// Iff holds if a and b agree.
func (c *Circuit) Iff(a, b psat.Lit) psat.Lit { return c.Xor(a, b).Not() }

// If has the value of then if the condition holds, and else that of otherwise.
func (c *Circuit) If(condition, then, otherwise psat.Lit) psat.Lit {
	switch {
	case !c.accepts(condition, then, otherwise):
		return 0
	case condition < 0:
		return c.If(condition.Not(), otherwise, then)
	case then < 0:
		return c.If(condition, then.Not(), otherwise.Not()).Not()
	case condition == c.truth || then == otherwise:
		return then
	case then == otherwise.Not():
		return c.Iff(condition, then)
	case then == c.truth || then == condition:
		return c.Or(condition, otherwise)
	case otherwise == c.truth || otherwise == condition.Not():
		return c.Implies(condition, then)
	case otherwise == c.truth.Not() || otherwise == condition:
		return c.And(condition, then)
	}
	return c.output(gate{kind: iteGate, inputs: [3]psat.Lit{condition, then, otherwise}}, func(out psat.Lit) { c.encodeITE(out, condition, then, otherwise) })
}

func (c *Circuit) encodeITE(out, condition, then, otherwise psat.Lit) {
	c.add(-condition, -then, out)
	c.add(-condition, then, -out)
	c.add(condition, -otherwise, out)
	c.add(condition, otherwise, -out)
}
