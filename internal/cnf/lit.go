// Package cnf owns literals, clauses, formulas and models. It knows no file format, and imports no other package of the
// project.
package cnf

import (
	"slices"
	"strconv"
)

// MaxVars is the highest variable number a formula may use. It leaves the top bit of a literal free, which the engine
// uses as a tag.
const MaxVars = 1<<30 - 1

// Var is a variable, counted from 0: DIMACS variable 1 is Var 0.
type Var uint32

// NoVar stands where there is no variable.
const NoVar = ^Var(0)

// Lit is a literal: twice its variable, plus one if it is negated. So it indexes arrays directly, next to its negation.
type Lit uint32

// Pos returns the literal that is true when v is.
func (v Var) Pos() Lit { return Lit(v << 1) }

// Neg returns the literal that is true when v is false.
func (v Var) Neg() Lit { return Lit(v<<1 | 1) }

// Lit returns the literal that gives v the value.
func (v Var) Lit(value bool) Lit {
	if value {
		return v.Pos()
	}
	return v.Neg()
}

// FromDIMACS converts a number that is not 0 and within ±MaxVars.
func FromDIMACS(n int) Lit {
	if n < 0 {
		return Var(-n - 1).Neg()
	}
	return Var(n - 1).Pos()
}

// Clause converts DIMACS numbers, without the closing 0.
func Clause(numbers ...int) []Lit {
	lits := make([]Lit, len(numbers))
	for i, n := range numbers {
		lits[i] = FromDIMACS(n)
	}
	return lits
}

// Var returns the variable of l.
func (l Lit) Var() Var { return Var(l >> 1) }

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

// Negated reports whether l is the negation of its variable.
func (l Lit) Negated() bool { return l&1 != 0 }

// DIMACS returns the signed number that stands for l in files.
func (l Lit) DIMACS() int {
	if l.Negated() {
		return -int(l.Var()) - 1
	}
	return int(l.Var()) + 1
}

func (l Lit) String() string { return strconv.Itoa(l.DIMACS()) }

// Negated returns the negations of the literals.
func Negated(lits []Lit) []Lit {
	negated := make([]Lit, len(lits))
	for i, l := range lits {
		negated[i] = l.Not()
	}
	return negated
}

// Subset reports whether few is a subset of others. It takes quadratic time.
func Subset(few, others []Lit) bool {
	return !slices.ContainsFunc(few, func(l Lit) bool { return !slices.Contains(others, l) })
}

// AppendClause appends a clause's line of DIMACS, in the external variables that varMap gives.
func AppendClause(text []byte, clause []Lit, varMap VarMap) []byte {
	for _, l := range clause {
		text = append(strconv.AppendInt(text, int64(varMap.External(l).DIMACS()), 10), ' ')
	}
	return append(text, "0\n"...)
}

// A Move is part of a permutation of the literals. It maps From to To, and likewise their negations.
type Move struct{ From, To Lit }

// A Permutation has one Move for each variable that it does not leave in place.
type Permutation []Move
