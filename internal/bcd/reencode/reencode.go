// Package reencode encodes the model reconstruction of a blocked set as a circuit or as another formula. Each time that
// reconstruction may flip a variable, the variable gets a new version. The package only reads the decomposition.
package reencode

import (
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
)

// Versioning says which variables a reencoding may flip. The others must have the right value from the start. Its value
// is the name that users give.
type Versioning string

// The choices of Versioning.
const (
	// Blocking versions the variables that occur in a blocking literal of each set.
	Blocking Versioning = "blocking"
	// Shared versions the variables that occur in both sets.
	Shared Versioning = "shared"
	// Every versions all variables.
	Every Versioning = "all"
)

// ParseVersioning reads a versioning's name.
func ParseVersioning(text string) (Versioning, error) {
	if !slices.Contains([]Versioning{Blocking, Shared, Every}, Versioning(text)) {
		return "", errors.New("expected blocking, shared or all")
	}
	return Versioning(text), nil
}

// A Reencoding says how to write reconstruction as clauses.
type Reencoding struct {
	Versioning Versioning
	// BothSets reencodes the rest too. Otherwise the rest is copied.
	BothSets bool
}

// Formula returns a formula that encodes reconstruction. The last version of each variable keeps the input's number,
// and earlier versions are new variables. So its models, projected onto the input's variables, are exactly the input's.
func Formula(d *bcd.Decomposition, how Reencoding) (*cnf.Formula, error) {
	r := reencoder{Decomposition: d, out: new(cnf.Formula), next: d.Declared}
	versioned := versionedVars(d, how.Versioning)
	r.encode(d.Large, versioned)
	if !how.BothSets {
		clear(versioned)
	}
	r.encode(d.Rest, versioned)
	for range d.Empty {
		r.out.Add()
	}
	if r.next > cnf.MaxVars {
		return nil, bcd.ErrNoVariables
	}
	r.out.Declare(r.next)
	return r.out, nil
}

func versionedVars(d *bcd.Decomposition, how Versioning) []bool {
	both := slices.Repeat([]bool{true}, d.Vars())
	if how == Every {
		return both
	}
	for _, set := range [...]bcd.Set{d.Large, d.Rest} {
		here := make([]bool, d.Vars())
		for clause := range set.Clauses() {
			if how == Blocking {
				clause = clause[:1]
			}
			for _, l := range clause {
				here[l.Var()] = both[l.Var()]
			}
		}
		both = here
	}
	return both
}

type reencoder struct {
	*bcd.Decomposition
	out *cnf.Formula
	// next is the first free variable. It may run one past the limit.
	next int
}

// encode writes x' = x ∨ (¬y1 ∧ ... ∧ ¬yk) for each clause (x y1 ... yk) that may flip x, and copies every other
// clause. Both use the latest version of each variable.
func (r *reencoder) encode(set bcd.Set, versioned []bool) {
	latest := make([]cnf.Lit, r.Vars())
	// flips counts the versions that each variable is yet to get.
	flips := make([]int, r.Vars())
	for clause := range set.Clauses() {
		if x := clause[0].Var(); versioned[x] {
			flips[x]++
		}
	}
	advance := func(x cnf.Var) {
		latest[x] = r.VarMap.External(x.Pos())
		if flips[x] > 0 {
			latest[x] = cnf.Var(r.next).Pos()
			r.next = min(r.next+1, cnf.MaxVars+1)
		}
		flips[x]--
	}
	for x := range cnf.Var(r.Vars()) {
		advance(x)
	}
	var lits []cnf.Lit
	for clause := range set.Backward() {
		lits = lits[:0]
		for _, l := range clause {
			lits = append(lits, latest[l.Var()]^l&1)
		}
		if x := clause[0]; versioned[x.Var()] {
			old := lits[0]
			advance(x.Var())
			lits[0] = latest[x.Var()] ^ x&1
			r.out.Add(old.Not(), lits[0])
			for _, y := range lits[1:] {
				r.out.Add(y.Not(), lits[0].Not(), old)
			}
		}
		r.out.Add(lits...)
	}
}

// Circuit returns reconstruction as a circuit. Input i is the first version of variable i. From the last clause of the
// large set to the first, (x y1 ... yk) gives x a new version, x ∨ (¬y1 ∧ ... ∧ ¬yk), in the latest versions of all.
//
// The output says that the last versions satisfy the rest too. It corresponds to the unit of the solitaire
// decomposition, whose variable starts as false. So the circuit is satisfiable exactly if the formula is, and
// reconstruction turns satisfying inputs into a model.
func Circuit(d *bcd.Decomposition) (*aig.Circuit, error) {
	b := aig.NewGraph(d.Declared)
	latest := make([]aig.Lit, d.Vars())
	for x := range cnf.Var(len(latest)) {
		latest[x] = aig.Source(d.VarMap.External(x.Pos()).Var())
	}
	wire := func(l cnf.Lit) aig.Lit { return latest[l.Var()] ^ aig.Lit(l&1) }
	var negations, conditions []aig.Lit
	anyTrue := func(lits []cnf.Lit) aig.Lit {
		negations = negations[:0]
		for _, l := range lits {
			negations = append(negations, wire(l.Not()))
		}
		return b.All(negations).Not()
	}
	for clause := range d.Large.Backward() {
		x := clause[0]
		next := b.And(wire(x.Not()), anyTrue(clause[1:])).Not()
		latest[x.Var()] = next ^ aig.Lit(x&1)
	}
	for clause := range d.Rest.Clauses() {
		conditions = append(conditions, anyTrue(clause))
	}
	if d.Empty > 0 {
		conditions = append(conditions, aig.False)
	}
	return aig.Single(b, b.All(conditions))
}
