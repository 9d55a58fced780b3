package cnf

import (
	"fmt"
	"iter"
)

// A Cover tracks which clauses of an incremental formula are false in a changing model, at a cost in proportion to the
// changes. It is a one-watched-literal scheme: each clause is in the list of one of its true literals, or else open.
// When a literal turns false, the clauses in its list become open.
type Cover struct {
	formula *Formula
	end     Place
	model   Model
	// clauses are numbered from 1. lists has the first clause of each literal's linked list.
	clauses []covered
	lists   Table[Lit]
	open    []ClauseNumber
}

// A ClauseNumber counts a formula's clauses from 1.
type ClauseNumber uint32

type covered struct {
	place Place
	next  ClauseNumber
}

// NewCover returns a Cover of f in which every variable is false.
func NewCover(f *Formula) *Cover {
	return &Cover{formula: f, clauses: make([]covered, 1, 1+f.Len()), open: make([]ClauseNumber, 0, f.Len())}
}

// Update opens the clauses that the formula has gained, and returns the number of all its clauses.
func (c *Cover) Update() ClauseNumber {
	for place := range c.formula.From(&c.end) {
		c.open = append(c.open, ClauseNumber(len(c.clauses)))
		c.clauses = append(c.clauses, covered{place: place})
	}
	return ClauseNumber(len(c.clauses) - 1)
}

// Clause returns the literals of a clause that Update has seen.
func (c *Cover) Clause(n ClauseNumber) []Lit { return c.formula.At(c.clauses[n].place) }

// Holds reports whether l is true.
func (c *Cover) Holds(l Lit) bool { return c.model.Holds(l) }

// Model returns a copy of the model.
func (c *Cover) Model() Model { return Model{c.model.words.clone()} }

// Set makes l true.
func (c *Cover) Set(l Lit) {
	if c.model.Holds(l) {
		return
	}
	c.model.Set(l)
	if c.lists.Get(l.Not()) != 0 {
		for n := ClauseNumber(c.lists.Swap(l.Not(), 0)); n != 0; n = c.clauses[n].next {
			c.open = append(c.open, n)
		}
	}
}

// Adopt changes the model to m.
func (c *Cover) Adopt(m Model) {
	for i, word := range c.model.Words() {
		for x := range VarsOf(i, word&^m.words.get(i)) {
			c.Set(x.Neg())
		}
	}
	for i, word := range m.Words() {
		for x := range VarsOf(i, word&^c.model.words.get(i)) {
			c.Set(x.Pos())
		}
	}
}

// False yields the open clauses that are false. The Cover forgets each yielded clause, unless it is passed to Reopen.
func (c *Cover) False() iter.Seq[ClauseNumber] {
	return func(yield func(ClauseNumber) bool) {
		c.Update()
	clauses:
		for len(c.open) > 0 {
			n := c.open[len(c.open)-1]
			c.open = c.open[:len(c.open)-1]
			for _, l := range c.Clause(n) {
				if c.model.Holds(l) {
					c.clauses[n].next = ClauseNumber(c.lists.Swap(l, uint32(n)))
					continue clauses
				}
			}
			if !yield(n) {
				return
			}
		}
	}
}

// Reopen takes back a clause that False has yielded.
func (c *Cover) Reopen(n ClauseNumber) { c.open = append(c.open, n) }

// Check is Model.Check, for a cover that has forgotten no clause.
func (c *Cover) Check(assumptions []Lit) error {
	for n := range c.False() {
		c.Reopen(n)
		return falseClause(n)
	}
	return c.model.checkRest(c.formula, assumptions)
}

// A falseClause is the error of a model that falsifies the clause with this number.
type falseClause ClauseNumber

func (n falseClause) Error() string {
	return fmt.Sprintf("the model leaves clause %d false", ClauseNumber(n))
}
