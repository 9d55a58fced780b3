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

func (c *circuit) and(a, b cnf.Lit) cnf.Lit {
	out := c.fresh()
	c.formula.Add(out.Not(), a)
	c.formula.Add(out.Not(), b)
	c.formula.Add(out, a.Not(), b.Not())
	return out
}

func (c *circuit) xor(a, b cnf.Lit) cnf.Lit {
	out := c.fresh()
	c.formula.Add(out.Not(), a, b)
	c.formula.Add(out.Not(), a.Not(), b.Not())
	c.formula.Add(out, a.Not(), b)
	c.formula.Add(out, a, b.Not())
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

// Commutativity claims that a·b and b·a differ for some numbers of this many
// bits. It has no model, and the long trails of a hardware verification problem.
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
