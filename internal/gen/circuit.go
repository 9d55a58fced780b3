package gen

import "github.com/psat-solver/psat/internal/cnf"

// A circuit encodes gates as clauses, each with a fresh variable for its output.
type circuit struct {
	formula *cnf.Formula
	vars    cnf.Var
}

func (c *circuit) fresh() cnf.Lit {
	c.vars++
	return (c.vars - 1).Pos()
}

func (c *circuit) and(inputs ...cnf.Lit) cnf.Lit {
	long := []cnf.Lit{c.fresh()}
	for _, l := range inputs {
		c.formula.Add(long[0].Not(), l)
		long = append(long, l.Not())
	}
	c.formula.Add(long...)
	return long[0]
}

// xor forbids each assignment of the inputs with the wrong output.
func (c *circuit) xor(inputs ...cnf.Lit) cnf.Lit {
	out := c.fresh()
	for signs := range cnf.Lit(1) << len(inputs) {
		clause := []cnf.Lit{out.Not()}
		for i, l := range inputs {
			clause[0] ^= signs >> i & 1
			clause = append(clause, l^signs>>i&1)
		}
		c.formula.Add(clause...)
	}
	return out
}

func (c *circuit) ite(condition, then, otherwise cnf.Lit) cnf.Lit {
	out := c.fresh()
	for sign := range cnf.Lit(2) {
		c.formula.Add(out^sign, condition.Not(), then.Not()^sign)
		c.formula.Add(out^sign, condition, otherwise.Not()^sign)
	}
	return out
}

func (c *circuit) majority(inputs ...cnf.Lit) cnf.Lit {
	out := c.fresh()
	for sign := range cnf.Lit(2) {
		for i, l := range inputs {
			c.formula.Add(out.Not()^sign, l^sign, inputs[(i+1)%3]^sign)
		}
	}
	return out
}

// multiply returns the low bits of a product, by shifting and adding.
func (c *circuit) multiply(a, b []cnf.Lit, zero cnf.Lit) []cnf.Lit {
	sum := make([]cnf.Lit, len(a))
	for i := range sum {
		sum[i] = zero
	}
	for shift, factor := range b {
		carry := zero
		for i := shift; i < len(sum); i++ {
			term := c.and(a[i-shift], factor)
			half := c.xor(sum[i], term)
			next := c.and(c.and(sum[i], term).Not(), c.and(half, carry).Not()).Not()
			sum[i], carry = c.xor(half, carry), next
		}
	}
	return sum
}

// Commutativity claims that a·b and b·a differ for some numbers of this many bits. It has no model, and the long trails
// of a hardware verification problem.
func Commutativity(bits int) *cnf.Formula {
	c := circuit{formula: new(cnf.Formula)}
	zero := c.fresh()
	c.formula.Add(zero.Not())
	var a, b, differs []cnf.Lit
	for range bits {
		a, b = append(a, c.fresh()), append(b, c.fresh())
	}
	ab, ba := c.multiply(a, b, zero), c.multiply(b, a, zero)
	for i := range bits {
		differs = append(differs, c.xor(ab[i], ba[i]))
	}
	c.formula.Add(differs...)
	return c.formula
}
