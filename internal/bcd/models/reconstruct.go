package models

import (
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Lanes has a bit for each of 64 assignments.
type Lanes uint64

// Width is the number of lanes, and AllLanes has the bit of every lane set.
const (
	Width    = 64
	AllLanes = ^Lanes(0)
)

// A Batch is 64 assignments for bit-parallel simulation. For each variable it has the lanes in which that is true.
type Batch []Lanes

// Holds returns the assignments in which l is true.
func (b Batch) Holds(l cnf.Lit) Lanes { return b[l.Var()] ^ -Lanes(l&1) }

// Randomize draws every value at random.
func (b Batch) Randomize(random *rand.Rand) {
	for x := range b {
		b[x] = Lanes(random.Uint64())
	}
}

// Lane returns the true literals of one assignment, in the memory of scratch.
func (b Batch) Lane(i int, scratch []cnf.Lit) []cnf.Lit {
	lits := slices.Grow(scratch[:0], 1+len(b))
	for x, values := range b {
		lits = append(lits, cnf.Var(x).Lit(values>>i&1 != 0))
	}
	return lits
}

func (b Batch) satisfy(clause []cnf.Lit) (where Lanes) {
	for _, l := range clause {
		where |= b.Holds(l)
	}
	return where
}

// Satisfied returns the assignments that are models of the set.
func Satisfied(s bcd.Set, b Batch) Lanes {
	where := AllLanes
	for clause := range s.Clauses() {
		where &= b.satisfy(clause)
	}
	return where
}

// A Program is a blocked set from its last clause to its first. Its steps have a fixed size, which avoids a
// mispredicted branch at the end of each clause. Those would take most of the time.
type Program struct {
	steps []step
	// tails has the literals that did not fit into their steps. Each clause's run of them is preceded by its length.
	tails []cnf.Lit
}

// A step is a clause, padded with its first literal. If the clause does not fit, the last entry is hasTail.
type step [4]cnf.Lit

const hasTail = ^cnf.Lit(0)

// Compile returns the program of a blocked set.
func Compile(s bcd.Set, meter *effort.Meter) *Program {
	p := &Program{steps: make([]step, 0, s.Len())}
	for clause := range s.Backward() {
		next := step{clause[0], clause[0], clause[0], clause[0]}
		copy(next[:], clause)
		if len(clause) > len(next) {
			const last = len(next) - 1
			next[last] = hasTail
			p.tails = append(append(p.tails, cnf.Lit(len(clause)-last)), clause[last:]...)
		}
		p.steps = append(p.steps, next)
	}
	meter.Visit(s.Len())
	return p
}

// Reconstruct turns each assignment into a model of the set, in one pass. It flips the blocking literal of each false
// clause. That falsifies no clause that the pass has already seen, and leaves a model as it is.
func (p *Program) Reconstruct(b Batch, meter *effort.Meter) {
	tails := p.tails
	for i := range p.steps {
		s := &p.steps[i]
		where := b.Holds(s[0]) | b.Holds(s[1]) | b.Holds(s[2])
		if s[3] != hasTail {
			where |= b.Holds(s[3])
		} else {
			where |= b.satisfy(tails[1:][:tails[0]])
			tails = tails[1+tails[0]:]
		}
		b[s[0].Var()] ^= ^where
	}
	meter.Scan(len(p.steps) + 2*len(p.tails))
}

// Partial is ternary reconstruction, which starts from the empty assignment. A clause that is not yet true sets one of
// its n unassigned literals, the one at index choose(n). Only if there is none is its blocking literal flipped. Every
// model extends the result of some sequence of choices.
func Partial(s bcd.Set, choose func(int) int, meter *effort.Meter) (lits []cnf.Lit) {
	holds := make([]bool, 2*s.Vars())
	var open []cnf.Lit
	for clause := range s.Backward() {
		if slices.ContainsFunc(clause, func(l cnf.Lit) bool { return holds[l] }) {
			continue
		}
		open = slices.DeleteFunc(append(open[:0], clause...), func(l cnf.Lit) bool { return holds[l.Not()] })
		l := clause[0]
		if len(open) > 0 {
			l = open[choose(len(open))]
		}
		holds[l], holds[l.Not()] = true, false
	}
	meter.Visit(s.Len())
	for l, held := range holds {
		if held {
			lits = append(lits, cnf.Lit(l))
		}
	}
	return lits
}
