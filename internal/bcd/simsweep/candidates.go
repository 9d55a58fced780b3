package simsweep

import (
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// candidates are the units and equivalences that all models so far agree with. They form classes of literals, and each
// class is led by its first.
type candidates struct {
	// members has the variables as reconstruction meets them: in a circuit, a gate after its inputs.
	members []member
	begun   bool
}

// A member is a literal that was true in the first model, and its leader.
type member struct {
	lit, leader cnf.Lit
	// proved says that they are equal. That may rest on more clauses than the models satisfy, so no model may part them
	// afterwards.
	proved bool
}

func (m member) undecided() bool { return !m.proved && m.leader != m.lit }

// always leads the literals that have been true in every model.
const always = ^cnf.Lit(0)

// newCandidates returns those of the sets' variables, before any model.
func newCandidates(sets ...bcd.Set) *candidates {
	c, seen := new(candidates), make([]bool, sets[0].Vars())
	for _, set := range sets {
		for clause := range set.Backward() {
			for _, l := range slices.Backward(clause) {
				if !seen[l.Var()] {
					seen[l.Var()], c.members = true, append(c.members, member{lit: l, leader: always})
				}
			}
		}
	}
	return c
}

// refine splits the classes by a batch of models.
func (c *candidates) refine(b models.Batch, meter *effort.Meter) {
	type part struct {
		leader cnf.Lit
		where  models.Lanes
	}
	leaders := map[part]cnf.Lit{}
	for i := range c.members {
		m := &c.members[i]
		if !c.begun && b.Holds(m.lit)&1 == 0 {
			m.lit = m.lit.Not()
		}
		own, expected := part{m.leader, b.Holds(m.lit)}, models.AllLanes
		if m.leader != always {
			expected = b.Holds(m.leader)
		}
		if own.where == expected || m.proved {
			continue
		}
		leader, found := leaders[own]
		if !found {
			leader, leaders[own] = m.lit, m.lit
		}
		m.leader = leader
	}
	c.begun = true
	meter.Scan(2 * len(c.members))
}

// part takes the variables that are alone out of their classes.
func (c *candidates) part(alone []bool) {
	heirs := map[cnf.Lit]cnf.Lit{}
	for i := range c.members {
		switch m := &c.members[i]; {
		case alone[m.lit.Var()]:
			m.leader = m.lit
		case m.leader != always && alone[m.leader.Var()]:
			if _, found := heirs[m.leader]; !found {
				heirs[m.leader] = m.lit
			}
			m.leader = heirs[m.leader]
		}
	}
}

// count returns the members that have always been true, and those that have varied and always equalled an earlier one.
func (c *candidates) count() (units, pairs int) {
	for _, m := range c.members {
		if m.leader == always {
			units++
		} else if m.leader != m.lit {
			pairs++
		}
	}
	return units, pairs
}
