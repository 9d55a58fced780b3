package eliminate

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess/subsolver"
)

// A gate is some clauses of a variable that, without it, have no model: they
// give it a value whatever the others are. The functions here move a gate's
// clauses to the front of the two sides.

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

const (
	// maxTernaries bounds the quadratic search for an if-then-else.
	maxTernaries = 32
	// definitionConflicts is how hard a definition may be to find.
	definitionConflicts = 50
)

func (z *run) findGate() gateKind {
	switch first, second := &z.sides[0], &z.sides[1]; {
	case z.findAnd(first, second) || z.findAnd(second, first):
		return andGate
	case z.findITE():
		return iteGate
	}
	return noGate
}

// gather moves the clause at an index into the gate.
func (s *side) gather(at int) {
	s.refs[s.gate], s.refs[at] = s.refs[at], s.refs[s.gate]
	s.gate++
}

// findAnd looks for the shortest clause on one side whose other literals each
// stand negated in a binary clause on the other side.
func (z *run) findAnd(long, binaries *side) bool {
	otherOf := func(r clausedb.Ref) cnf.Lit { return z.Lits(r)[0] ^ z.Lits(r)[1] ^ binaries.lit }
	markInputs := func(on bool) (count int) {
		for _, r := range binaries.refs {
			if z.Size(r) == 2 {
				z.marks[otherOf(r).Not()] = on
				count++
			}
		}
		return count
	}
	z.Meter.Visit(len(binaries.refs))
	most := markInputs(true) + 1
	if most == 1 {
		return false
	}
	best := -1
	for i, r := range long.refs {
		if z.Size(r) <= most && !slices.ContainsFunc(z.Lits(r), func(l cnf.Lit) bool { return l != long.lit && !z.marks[l] }) {
			best, most = i, z.Size(r)-1
		}
	}
	markInputs(false)
	if best < 0 {
		return false
	}
	long.gather(best)
	base := z.Lits(long.refs[0])
	z.mark(base, true)
	for i, r := range binaries.refs {
		if z.Size(r) == 2 && z.marks[otherOf(r).Not()] {
			z.marks[otherOf(r).Not()] = false
			binaries.gather(i)
		}
	}
	z.mark(base, false)
	return true
}

// A branch is two ternary clauses, one on each side: unless the literal holds,
// the variable equals some other.
type branch struct {
	unless cnf.Lit
	at     [2]int
}

// findITE looks for two branches on opposite literals.
func (z *run) findITE() bool {
	type pair struct {
		a, b cnf.Lit
		at   int
	}
	var buffers [2][maxTernaries]pair
	var pairs [2][]pair
	for i, side := range z.sides {
		pairs[i] = buffers[i][:0]
		for at, r := range side.refs {
			if lits := z.Lits(r); len(lits) == 3 && len(pairs[i]) < maxTernaries {
				a := lits[0]
				if a == side.lit {
					a = lits[1]
				}
				pairs[i] = append(pairs[i], pair{a, lits[0] ^ lits[1] ^ lits[2] ^ side.lit ^ a, at})
			}
		}
		if len(pairs[i]) < 2 {
			return false
		}
	}
	z.Meter.Scan(len(pairs[0]) * len(pairs[1]))
	branches := make([]branch, 0, maxTernaries)
	for _, p := range pairs[0] {
		for _, q := range pairs[1] {
			found := branch{at: [2]int{p.at, q.at}}
			switch {
			case p.a == q.a && p.b == q.b.Not() || p.a == q.b && p.b == q.a.Not():
				found.unless = p.a
			case p.b == q.a && p.a == q.b.Not() || p.b == q.b && p.a == q.a.Not():
				found.unless = p.b
			default:
				continue
			}
			for _, earlier := range branches {
				if earlier.unless == found.unless.Not() {
					for i := range z.sides {
						z.sides[i].gather(min(earlier.at[i], found.at[i]))
						z.sides[i].gather(max(earlier.at[i], found.at[i]))
					}
					return true
				}
			}
			if len(branches) < maxTernaries {
				branches = append(branches, found)
			}
		}
	}
	return false
}

// findDefinition asks the small solver for a gate of any shape. Fleury and Biere,
// "Mining Definitions in Kissat with Kittens".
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

// dropPure leaves in the gate only the clauses whose literals all occur negated
// there too, since any other is easily satisfied. It reports whether some remain
// on both sides, which spares the solver most of its questions.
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
