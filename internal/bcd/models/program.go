package models

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Program is a blocked set from its last clause to its first. Its steps have one size, so the processor need not
// guess where a clause ends, which would take most of the time.
type Program struct {
	steps []step
	// tails has the literals that did not fit, each run after its length.
	tails []cnf.Lit
}

// A step is a clause, filled up with its first literal. If it is longer, the last is hasTail.
type step [4]cnf.Lit

const hasTail = ^cnf.Lit(0)

// Compile returns the program of a blocked set.
func Compile(s bcd.Set, meter *effort.Meter) *Program {
	p := &Program{steps: make([]step, 0, s.Len())}
	for clause := range s.Backward() {
		next := step{clause[0], clause[0], clause[0], clause[0]}
		if last := len(next) - 1; copy(next[:], clause) < len(clause) {
			next[last] = hasTail
			p.tails = append(append(p.tails, cnf.Lit(len(clause)-last)), clause[last:]...)
		}
		p.steps = append(p.steps, next)
	}
	meter.Visit(s.Len())
	return p
}

// Reconstruct turns each assignment into a model of the set, in one pass. It flips the blocking literal of each clause
// that is false. That breaks no clause behind it, and leaves a model as it is.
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
