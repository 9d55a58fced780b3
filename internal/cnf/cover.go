package cnf

import (
	"fmt"
	"iter"
)

// A Cover knows which clauses of a growing formula are false in a changing model, at a cost in proportion to the
// changes. Each clause is in the list of one of its true literals, or else open. When a literal turns false, the
// clauses in its list are opened.
type Cover struct {
	formula *Formula
	end     Place
	model   Model
	// clauses are numbered from 1, and lists has the first of each literal's.
	clauses []covered
	lists   Table[Lit]
	open    []Number
}

// A Number counts a formula's clauses from 1.
type Number uint32

type covered struct {
	place Place
	next  Number
}

// NewCover begins with every variable false.
func NewCover(f *Formula) *Cover {
	return &Cover{formula: f, clauses: make([]covered, 1, 1+f.Len()), open: make([]Number, 0, f.Len())}
}

// Update takes in the clauses that the formula has gained, and returns how many it has.
func (c *Cover) Update() Number {
	for place := range c.formula.From(&c.end) {
		c.open, c.clauses = append(c.open, Number(len(c.clauses))), append(c.clauses, covered{place: place})
	}
	return Number(len(c.clauses) - 1)
}

// Clause returns one that Update has taken in.
func (c *Cover) Clause(n Number) []Lit { return c.formula.At(c.clauses[n].place) }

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
		for n := Number(c.lists.Swap(l.Not(), 0)); n != 0; n = c.clauses[n].next {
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

// False yields the open clauses that are false. Each is then forgotten, until it is reopened.
func (c *Cover) False() iter.Seq[Number] {
	return func(yield func(Number) bool) {
	clauses:
		for c.Update(); len(c.open) > 0; {
			n := c.open[len(c.open)-1]
			c.open = c.open[:len(c.open)-1]
			for _, l := range c.Clause(n) {
				if c.model.Holds(l) {
					c.clauses[n].next = Number(c.lists.Swap(l, uint32(n)))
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
func (c *Cover) Reopen(n Number) { c.open = append(c.open, n) }

// Check is Model.Check, for a cover that has forgotten no clause.
func (c *Cover) Check(assumptions []Lit) error {
	for n := range c.False() {
		c.Reopen(n)
		return falseClause(n)
	}
	return c.model.checkRest(c.formula, assumptions)
}

// A falseClause is the error of a model that leaves it so.
type falseClause Number

func (n falseClause) Error() string {
	return fmt.Sprintf("the model leaves clause %d false", Number(n))
}
