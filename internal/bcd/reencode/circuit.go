package reencode

import (
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
)

// Circuit returns reconstruction as a circuit. Input i is the first version of variable i. From the last clause of the
// large set to the first, (x y1 ... yk) gives x a new version, x ∨ (¬y1 ∧ ... ∧ ¬yk), in the latest versions of all.
//
// The output says that the last versions satisfy the rest too. That is the unit of the solitaire decomposition, with
// its variable starting as false. So the circuit can be satisfied exactly if the formula can, and reconstruction turns
// inputs that do so into a model.
func Circuit(d *bcd.Decomposition) (*aiger.Circuit, error) {
	b := aiger.NewBuilder(d.Declared)
	versions := lastVersions(d, b)
	var conditions, denied []aiger.Lit
	for clause := range d.Rest.Clauses() {
		denied = versions.deny(denied, clause)
		conditions = append(conditions, b.All(denied).Not())
	}
	if d.Empty > 0 {
		conditions = append(conditions, aiger.False)
	}
	return b.Circuit(b.All(conditions))
}

// wires has the latest version of each variable.
type wires []aiger.Lit

func (w wires) of(l cnf.Lit) aiger.Lit { return w[l.Var()] ^ aiger.Lit(l&1) }

// deny returns the negations of the literals, in the memory of scratch.
func (w wires) deny(scratch []aiger.Lit, lits []cnf.Lit) []aiger.Lit {
	scratch = scratch[:0]
	for _, l := range lits {
		scratch = append(scratch, w.of(l.Not()))
	}
	return scratch
}

// lastVersions builds the large set, and returns the last versions.
func lastVersions(d *bcd.Decomposition, b *aiger.Builder) wires {
	w := make(wires, d.Vars())
	for x := range cnf.Var(len(w)) {
		w[x] = aiger.Input(d.VarMap.External(x.Pos()).Var())
	}
	var denied []aiger.Lit
	for clause := range d.Large.Backward() {
		x := clause[0]
		denied = w.deny(denied, clause[1:])
		flipped := b.And(w.of(x.Not()), b.All(denied).Not()).Not()
		w[x.Var()] = flipped ^ aiger.Lit(x&1)
	}
	return w
}
