package simsweep

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A cone is the cone of influence of some variables in a blocked set: the variables of the clauses that they block, and
// so on. In a circuit it runs from gates to inputs. Reconstruction changes nothing in a cone if those clauses hold, so
// an assignment of the cone that satisfies them extends to a model.
type cone struct {
	// The variables of the clauses that x blocks are inputs[starts[x]:starts[x+1]].
	starts []uint32
	inputs []cnf.Var
	// vars is the part found so far, nearest first. The inputs of vars[:opened] are in it, and grow has returned
	// vars[:given].
	vars          []cnf.Var
	opened, given int
	inside        []bool
}

func newCone(s bcd.Set, meter *effort.Meter) *cone {
	c := &cone{starts: make([]uint32, s.Vars()+2), inputs: make([]cnf.Var, s.Literals()), inside: make([]bool, s.Vars())}
	for clause := range s.Clauses() {
		c.starts[clause[0].Var()+2] += uint32(len(clause) - 1)
	}
	for x := 1; x < len(c.starts); x++ {
		c.starts[x] += c.starts[x-1]
	}
	for clause := range s.Clauses() {
		next := &c.starts[clause[0].Var()+1]
		for _, l := range clause[1:] {
			c.inputs[*next] = l.Var()
			*next++
		}
	}
	meter.Visit(s.Len())
	return c
}

// isInput reports whether x depends on no other variable.
func (c *cone) isInput(x cnf.Var) bool { return c.starts[x] == c.starts[x+1] }

// begin starts the cone of these literals.
func (c *cone) begin(lits []cnf.Lit) {
	for _, x := range c.vars {
		c.inside[x] = false
	}
	c.vars = c.vars[:0]
	c.opened, c.given = 0, 0
	for _, l := range lits {
		c.add(l.Var())
	}
}

func (c *cone) add(x cnf.Var) {
	if !c.inside[x] {
		c.inside[x] = true
		c.vars = append(c.vars, x)
	}
}

// grow returns the next variables of the cone, several times as many with each call, and none once it is complete.
func (c *cone) grow(meter *effort.Meter) []cnf.Var {
	const first, growth = 32, 4
	before := c.given
	for ; c.opened < len(c.vars) && len(c.vars) < max(first, growth*before); c.opened++ {
		x := c.vars[c.opened]
		for _, input := range c.inputs[c.starts[x]:c.starts[x+1]] {
			c.add(input)
		}
		meter.Scan(int(c.starts[x+1] - c.starts[x]))
	}
	c.given = len(c.vars)
	return c.vars[before:]
}
