// Package models finds models of a blocked set in polynomial time, by model reconstruction or by local search. It only
// reads the set.
package models

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Solver is a way to find models of a blocked set. Its value is the name that users give.
type Solver string

// The choices of Solver.
const (
	// Reconstruct repairs random assignments, 64 at a time.
	Reconstruct Solver = "reconstruct"
	// Ternary assigns a variable only when a clause needs it, and so gives partial models.
	Ternary Solver = "ternary"
	// Flip is local search that only ever flips a blocking literal.
	Flip Solver = "flip"
)

// ParseSolver reads a solver's name.
func ParseSolver(text string) (Solver, error) {
	if !slices.Contains([]Solver{Reconstruct, Ternary, Flip}, Solver(text)) {
		return "", errors.New("expected reconstruct, ternary or flip")
	}
	return Solver(text), nil
}

// A Model is in the input's numbering. If it is partial, any values of the unassigned variables complete it.
type Model struct {
	values  cnf.Model
	vars    int
	partial bool
	// assigned marks the variables that have a value. In a complete model, the others get random values from seed.
	assigned cnf.Model
	seed     uint64
}

func (m *Model) has(x cnf.Var) bool { return m.assigned.Holds(x.Pos()) }

// Literals yields the true literals, in the order of their variables.
func (m *Model) Literals() iter.Seq[cnf.Lit] {
	if m.partial {
		return m.assignedLiterals
	}
	return func(yield func(cnf.Lit) bool) {
		free := rand.NewPCG(m.seed, 0)
		for l := range m.values.Literals(m.vars) {
			if !m.has(l.Var()) {
				l ^= cnf.Lit(free.Uint64() & 1)
			}
			if !yield(l) {
				return
			}
		}
	}
}

func (m *Model) assignedLiterals(yield func(cnf.Lit) bool) {
	for i, word := range m.assigned.Words() {
		for x := range cnf.VarsOf(i, word) {
			if !yield(x.Lit(m.values.Holds(x.Pos()))) {
				return
			}
		}
	}
}

// Check returns an error unless every clause of f has a true literal.
func (m *Model) Check(f *cnf.Formula) error {
	for clause := range f.Clauses() {
		if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return m.has(l.Var()) && m.values.Holds(l) }) {
			return fmt.Errorf("the model does not satisfy the clause %v", clause)
		}
	}
	return nil
}

// Of yields random models of the large set until the meter stops. They may repeat, and are not equally likely. Each is
// valid until the next is yielded.
func Of(d *bcd.Decomposition, solver Solver, seed uint64, meter *effort.Meter) iter.Seq[*Model] {
	return func(yield func(*Model) bool) {
		random := rand.New(rand.NewPCG(seed, 4))
		draw := drawer(d.Large, solver, random, meter)
		for lits := draw(); !meter.Stopped() && yield(modelOf(d, lits, solver == Ternary, random)); lits = draw() {
			meter.Scan(d.Declared)
		}
	}
}

// drawer returns a function that gives the true literals of another model each time.
func drawer(s bcd.Set, solver Solver, random *rand.Rand, meter *effort.Meter) func() []cnf.Lit {
	switch solver {
	case Ternary:
		return func() []cnf.Lit { return Partial(s, random.IntN, meter) }
	case Flip:
		return newFlipper(s, random, meter).search
	}
	program := Compile(s, meter)
	b := make(Batch, s.Vars())
	var lits []cnf.Lit
	lane := 0
	return func() []cnf.Lit {
		if lane == 0 {
			b.Randomize(random)
			program.Reconstruct(b, meter)
		}
		lits = b.Lane(lane, lits)
		lane = (lane + 1) % Width
		return lits
	}
}

func modelOf(d *bcd.Decomposition, lits []cnf.Lit, partial bool, random *rand.Rand) *Model {
	m := &Model{vars: d.Declared, partial: partial}
	if !partial && len(lits) < d.Declared {
		m.seed = random.Uint64()
	}
	for _, l := range lits {
		l = d.VarMap.External(l)
		m.values.Set(l)
		m.assigned.Set(l.Var().Pos())
	}
	return m
}
