// Package naive is the tests' DRAT checker. It goes forwards, one step at a time, shares no code with the engine or
// with package check, and is plainly right rather than fast.
//
// It is stricter than the usual checkers, so that tests notice a solver's sloppiness: a deletion must match a clause
// that is present, and takes effect even if that clause is a unit or the reason of one.
package naive

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Refutation returns nil only if the proof derives the empty clause from f.
func Refutation(f *cnf.Formula, r io.Reader, format proof.Format) error {
	c := New(f)
	if err := c.Apply(r, format); err != nil {
		return err
	}
	if !c.refuted {
		return errors.New("the proof has no empty clause")
	}
	return nil
}

// A Checker holds a multiset of clauses: a formula, as proof steps change it.
type Checker struct {
	db      database
	steps   int
	refuted bool
}

// New returns a Checker that holds the clauses of f.
func New(f *cnf.Formula) *Checker {
	c := &Checker{db: newDatabase()}
	for clause := range f.Clauses() {
		c.db.add(c.db.intern(clause))
	}
	return c
}

// Apply checks further steps. It stops at the empty clause.
func (c *Checker) Apply(r io.Reader, format proof.Format) error {
	for step, err := range proof.Steps(r, format) {
		if c.refuted {
			break
		}
		c.steps++
		if err == nil {
			err = c.apply(step)
		}
		if err != nil {
			return fmt.Errorf("step %d: %w", c.steps, err)
		}
	}
	return nil
}

// Implies reports whether unit propagation shows that the clause follows.
func (c *Checker) Implies(clause []cnf.Lit) bool { return c.db.implies(c.db.intern(clause)) }

// Holds reports whether the clause itself is present.
func (c *Checker) Holds(clause []cnf.Lit) bool {
	return len(c.db.copies[keyOf(c.db.intern(clause))]) > 0
}

func (c *Checker) apply(step proof.Step) error {
	lits := c.db.intern(step.Clause)
	if step.Delete {
		if !c.db.remove(lits) {
			return fmt.Errorf("the deleted clause %v is not present", step.Clause)
		}
		return nil
	}
	if !c.db.implies(lits) && !c.resolventsImplied(lits) {
		return fmt.Errorf("the clause %v follows neither by propagation nor as a RAT", step.Clause)
	}
	c.db.add(lits)
	c.refuted = len(lits) == 0
	return nil
}

// resolventsImplied is the RAT test on the clause's first literal.
func (c *Checker) resolventsImplied(lits []literal) bool {
	if len(lits) == 0 {
		return false
	}
	opposite := lits[0].not()
	for other := range c.db.all() {
		if at := slices.Index(other.lits, opposite); at >= 0 {
			if !c.db.implies(slices.Concat(lits, other.lits[:at], other.lits[at+1:])) {
				return false
			}
		}
	}
	return true
}
