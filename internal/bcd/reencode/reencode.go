// Package reencode spells out how reconstruction finds the models of a blocked set: as a circuit, or as another
// formula.
package reencode

import (
	"errors"
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cnf"
)

// Versioning says which variables a reencoding may flip. The others must have the right value from the start. Its value
// is the name that users give.
type Versioning string

// The choices of Versioning.
const (
	// Blocking versions the variables of a blocking literal in both sets.
	Blocking Versioning = "blocking"
	// Shared versions those that occur in both sets.
	Shared Versioning = "shared"
	// Every versions all.
	Every Versioning = "all"
)

// ParseVersioning reads the name of one.
func ParseVersioning(text string) (Versioning, error) {
	if !slices.Contains([]Versioning{Blocking, Shared, Every}, Versioning(text)) {
		return "", errors.New("expected blocking, shared or all")
	}
	return Versioning(text), nil
}

// A Reencoding says how to write reconstruction as clauses.
type Reencoding struct {
	Versioning Versioning
	// BothSets reencodes the rest too. Otherwise that is copied.
	BothSets bool
}

// Formula returns a formula that spells out reconstruction. The last version of each variable keeps the input's number,
// and earlier ones are numbered above. So its models, cut off at the input's variables, are exactly the input's.
func Formula(d *bcd.Decomposition, how Reencoding) (*cnf.Formula, error) {
	r := reencoder{Decomposition: d, out: new(cnf.Formula), next: d.Declared}
	r.encode(d.Large, versionedVars(d, how.Versioning))
	if how.BothSets {
		r.encode(d.Rest, versionedVars(d, how.Versioning))
	} else {
		r.encode(d.Rest, make([]bool, d.Vars()))
	}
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

// encode writes x' = x ∨ (¬y1 ∧ ... ∧ ¬yk) for each clause (x y1 ... yk) that may flip x, and the clause itself for
// each other one, in the latest versions.
func (r *reencoder) encode(set bcd.Set, versioned []bool) {
	// flips counts the versions that each variable is yet to get.
	flips, latest := make([]int, r.Vars()), make([]cnf.Lit, r.Vars())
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
		if x, old := clause[0], lits[0]; versioned[x.Var()] {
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
