package bcd

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Candidates are the units and equivalences that all models so far agree with.
// They form classes of literals, and each class is led by its first.
type Candidates struct {
	// members has the variables as reconstruction meets them: in a circuit, a gate
	// after its inputs.
	members []member
	begun   bool
}

// A member is a literal that was true in the first model, and its leader.
type member struct{ lit, leader cnf.Lit }

// always leads the literals that have been true in every model.
const always = ^cnf.Lit(0)

// newCandidates returns those of the sets' variables, before any model.
func newCandidates(sets ...Set) *Candidates {
	c, seen := new(Candidates), make([]bool, sets[0].Vars())
	for _, set := range sets {
		for clause := range set.Backward() {
			for _, l := range slices.Backward(clause) {
				if !seen[l.Var()] {
					seen[l.Var()], c.members = true, append(c.members, member{l, always})
				}
			}
		}
	}
	return c
}

// refine splits the classes by a batch of models.
func (c *Candidates) refine(b batch, meter *effort.Meter) {
	type part struct {
		leader cnf.Lit
		where  lanes
	}
	leaders := map[part]cnf.Lit{}
	for i := range c.members {
		m := &c.members[i]
		if !c.begun && b.holds(m.lit)&1 == 0 {
			m.lit = m.lit.Not()
		}
		own, expected := part{m.leader, b.holds(m.lit)}, allLanes
		if m.leader != always {
			expected = b.holds(m.leader)
		}
		if own.where == expected {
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

// Pairs yields each literal that has varied, and always equalled an earlier one,
// with the first of those.
func (c *Candidates) Pairs() iter.Seq2[cnf.Lit, cnf.Lit] {
	return func(yield func(l, leader cnf.Lit) bool) {
		for _, m := range c.members {
			if m.leader != always && m.leader != m.lit && !yield(m.lit, m.leader) {
				return
			}
		}
	}
}
