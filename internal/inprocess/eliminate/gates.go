package eliminate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/subsolver"
)

// A gate is a subset of a variable's clauses that is unsatisfiable once the variable is removed from them, so they
// force its value whatever the inputs are. The functions here move a gate's clauses to the front of the two sides.

type gateKind uint8

const (
	noGate gateKind = iota
	// An equivalence is an andGate with one input.
	andGate
	// An exclusive or of two inputs is an iteGate too.
	iteGate
	definition
	gateKinds
)

// definitionConflicts is the sub-solver's conflict limit for one definition.
const definitionConflicts = 50

// findGate prefers the AND gate with the fewest inputs.
func (z *run) findGate() gateKind {
	for i := range z.sides {
		own, opposite := &z.sides[i], &z.sides[1-i]
		z.Meter.Visit(len(opposite.refs))
		z.gateClauses = z.gateClauses[:0]
		for gate := range z.finder.Ands(own.lit, own.refs, opposite.refs) {
			if len(z.gateClauses) == 0 || len(gate.Clauses) < len(z.gateClauses) {
				z.gateClauses = append(z.gateClauses[:0], gate.Clauses...)
			}
		}
		if len(z.gateClauses) > 0 {
			z.gatherAll(z.gateClauses)
			return andGate
		}
	}
	x := z.sides[0].lit.Var()
	positive, negative := z.Occurrences(x.Pos()), z.Occurrences(x.Neg())
	if len(positive)+len(negative) > maxITEClauses {
		return noGate
	}
	z.Meter.Scan(len(positive) * len(negative))
	for gate := range z.finder.ITEs(x, positive, negative) {
		z.finder.AddITEClauses(gate, positive)
		z.finder.AddITEClauses(gate, negative)
		z.gatherAll(gate.Clauses)
		return iteGate
	}
	return noGate
}

// gatherAll moves these clauses into the gate, on both sides.
func (z *run) gatherAll(clauses []clausedb.Ref) {
	slices.Sort(clauses)
	for i := range z.sides {
		for at, r := range z.sides[i].refs {
			if _, found := slices.BinarySearch(clauses, r); found {
				z.sides[i].gather(at)
			}
		}
	}
}

// gather moves the clause at an index into the gate.
func (s *side) gather(at int) {
	s.refs[s.gate], s.refs[at] = s.refs[at], s.refs[s.gate]
	s.gate++
}

// findDefinition asks the sub-solver for a gate of any shape, as an unsatisfiable core. Fleury and Biere, "Mining
// Definitions in Kissat with Kittens".
func (z *run) findDefinition() bool {
	if len(z.sides[0].refs)+len(z.sides[1].refs) > subsolver.MaxCore || !z.dropPure() {
		return false
	}
	z.solver.Reset()
	for _, side := range z.sides {
		for _, r := range side.refs[:side.gate] {
			z.solver.Add(z.Lits(r), side.lit)
		}
	}
	if z.solver.Solve(definitionConflicts) != subsolver.Unsatisfiable {
		return false
	}
	core := z.solver.Core()
	for i := range z.sides {
		given := z.sides[i].gate
		z.sides[i].gate = 0
		for at := range given {
			if core&1 != 0 {
				z.sides[i].gather(at)
			}
			core >>= 1
		}
	}
	return true
}

// dropPure starts with all clauses in the gate, and removes those with a pure literal, which can be in no core. It
// reports whether some remain on both sides, which saves most calls of the sub-solver.
func (z *run) dropPure() bool {
	for i := range z.sides {
		z.sides[i].gate = len(z.sides[i].refs)
	}
	for dropped := true; dropped; {
		dropped = false
		before := z.sides
		z.markGate(before, true)
		for i := range z.sides {
			side := &z.sides[i]
			side.gate = 0
			for at, r := range side.refs[:before[i].gate] {
				if !slices.ContainsFunc(z.Lits(r), func(l cnf.Lit) bool { return !z.marks[l.Not()] }) {
					side.gather(at)
				}
			}
			dropped = dropped || side.gate < before[i].gate
		}
		z.markGate(before, false)
	}
	return z.sides[0].gate > 0
}

func (z *run) markGate(sides [2]side, on bool) {
	for _, side := range sides {
		for _, r := range side.refs[:side.gate] {
			z.Meter.Scan(z.Size(r) / 2)
			z.mark(z.Lits(r), on)
		}
	}
}
