package check

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A lit is a literal in the checker's own numbering, which has no gaps: twice its variable, plus one if it is negated.
type lit uint32

func (l lit) not() lit      { return l ^ 1 }
func (l lit) variable() lit { return l >> 1 }

// noLit stands where there is no literal.
const noLit = ^lit(0)

// A value is the truth value of a literal.
type value int8

const (
	isFalse value = iota - 1
	unset
	isTrue
)

// A numbering translates the literals of the files.
type numbering struct {
	// external maps the checker's variables to those of the files. Its inverse, plus one, is in near for variables
	// below nearLimit and in far for the rest, so a huge variable number costs no memory.
	external  []cnf.Var
	near      []lit
	far       map[cnf.Var]lit
	nearLimit cnf.Var

	// clause is the clause that was interned last, and marked is true for its literals.
	clause []lit
	marked []bool
}

func newNumbering(f *cnf.Formula) numbering {
	const spare = 1 << 22
	return numbering{far: map[cnf.Var]lit{}, nearLimit: cnf.Var(min(f.Literals(), cnf.MaxVars) + spare)}
}

func (n *numbering) externalOf(l lit) cnf.Lit { return n.external[l.variable()].Lit(l&1 == 0) }

// intern translates a clause into n.clause and n.marked, and drops repeated literals.
func (n *numbering) intern(given []cnf.Lit) (tautology bool) {
	for _, l := range n.clause {
		n.marked[l] = false
	}
	n.clause = n.clause[:0]
	for _, g := range given {
		if l := n.translate(g); !n.marked[l] {
			n.marked[l] = true
			n.clause = append(n.clause, l)
			tautology = tautology || n.marked[l.not()]
		}
	}
	return tautology
}

// isInterned reports whether a clause without repeats has the literals of n.clause.
func (n *numbering) isInterned(lits []lit) bool {
	return len(lits) == len(n.clause) && !slices.ContainsFunc(lits, func(l lit) bool { return !n.marked[l] })
}

func (n *numbering) translate(given cnf.Lit) lit {
	if x := given.Var(); int(x) < len(n.near) && n.near[x] != 0 {
		return 2*(n.near[x]-1) + lit(given&1)
	}
	return n.translateRare(given)
}

// translateRare handles the variables that are new or far.
func (n *numbering) translateRare(given cnf.Lit) lit {
	x := given.Var()
	number := n.far[x]
	if number == 0 {
		n.external = append(n.external, x)
		n.marked = append(n.marked, false, false)
		number = lit(len(n.external))
		if x < n.nearLimit {
			n.near = padded(n.near, int(x)+1)
			n.near[x] = number
		} else {
			n.far[x] = number
		}
	}
	return 2*(number-1) + lit(given&1)
}
