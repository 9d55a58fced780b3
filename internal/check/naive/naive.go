// Package naive is the tests' DRAT and DSR checker. It goes forwards, one step at a time, shares no code with the engine or
// with package check, and is plainly right rather than fast.
//
// It is stricter than the usual checkers, so that tests notice a solver's sloppiness: a deletion must match a clause
// that is present, and takes effect even if that clause is a unit or the reason of one.
package naive

import (
	"encoding/binary"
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
	c := &Checker{db: database{numbers: map[cnf.Var]literal{}, copies: map[string][]*clause{}, stale: true}}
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
	if step.Delete {
		if !c.db.remove(c.db.intern(step.Clause)) {
			return fmt.Errorf("the deleted clause %v is not present", step.Clause)
		}
		return nil
	}
	lemma, witness := proof.Split(step.Clause)
	lits := c.db.intern(lemma)
	if !c.db.implies(lits) && !c.imagesImplied(lits, witness) {
		return fmt.Errorf("the clause %v follows neither by propagation nor as a RAT or by a witness", step.Clause)
	}
	c.db.add(lits)
	c.refuted = len(lits) == 0
	return nil
}

// imagesImplied tests whether the clause or the image of each clause holds. The image is under the witness, which makes
// the clause's first literal true. With no more than that, this is the RAT test.
func (c *Checker) imagesImplied(lits []literal, witness proof.Witness) bool {
	if len(lits) == 0 {
		return false
	}
	const truth = ^literal(0)
	images := map[literal]literal{}
	set := func(from, to literal) { images[from], images[from.not()] = to, to.not() }
	set(lits[0], truth)
	for _, l := range c.db.intern(witness.True) {
		set(l, truth)
	}
	for pair := range slices.Chunk(witness.Pairs, 2) {
		set(c.db.intern(pair[:1])[0], c.db.intern(pair[1:])[0])
	}
	holds := func(clause []literal) bool {
		either, touched := slices.Clone(lits), false
		for _, l := range clause {
			to, moved := images[l]
			touched = touched || moved
			switch {
			case !moved:
				either = append(either, l)
			case to == truth:
				return true
			case to != truth.not():
				either = append(either, to)
			}
		}
		return !touched || c.db.implies(either)
	}
	for _, copies := range c.db.copies {
		if !holds(copies[0].lits) {
			return false
		}
	}
	return holds(lits)
}

// A literal is numbered by first appearance, so a huge variable costs nothing.
type literal uint32

func (l literal) not() literal { return l ^ 1 }

// A clause has no literal twice. If it has two or more, the first two are watched.
type clause struct {
	lits    []literal
	deleted bool
}

// The database holds the clauses, and the result of unit propagation on them.
type database struct {
	numbers map[cnf.Var]literal
	// copies finds clauses by their set of literals.
	copies map[string][]*clause
	// short are the clauses too short to watch, deleted ones included.
	short []*clause

	// These are indexed by literal.
	watchers [][]*clause
	isTrue   []bool
	reasons  []*clause
	listed   []bool

	trail []literal
	// contradiction says that propagation alone falsifies a clause.
	contradiction bool
	// stale says that the trail must be derived again before it is used.
	stale bool
}

// intern translates a clause, keeping the first of any repeated literals.
func (d *database) intern(given []cnf.Lit) []literal {
	lits := make([]literal, 0, len(given))
	for _, g := range given {
		l, known := d.numbers[g.Var()]
		if !known {
			l = literal(len(d.isTrue))
			d.numbers[g.Var()] = l
			d.watchers = append(d.watchers, nil, nil)
			d.reasons = append(d.reasons, nil, nil)
			d.isTrue = append(d.isTrue, false, false)
			d.listed = append(d.listed, false, false)
		}
		if g.Negated() {
			l = l.not()
		}
		if !d.listed[l] {
			d.listed[l] = true
			lits = append(lits, l)
		}
	}
	for _, l := range lits {
		d.listed[l] = false
	}
	return lits
}

func keyOf(lits []literal) string {
	key := make([]byte, 0, 4*len(lits))
	for _, l := range slices.Sorted(slices.Values(lits)) {
		key = binary.LittleEndian.AppendUint32(key, uint32(l))
	}
	return string(key)
}

func (d *database) isFalse(l literal) bool { return d.isTrue[l.not()] }

func (d *database) add(lits []literal) {
	c, key := &clause{lits: lits}, keyOf(lits)
	d.copies[key] = append(d.copies[key], c)
	open := 0
	for i, l := range lits {
		if !d.isFalse(l) {
			lits[i], lits[open] = lits[open], l
			open++
		}
	}
	if len(lits) < 2 {
		d.short = append(d.short, c)
	} else {
		d.watchers[lits[0]] = append(d.watchers[lits[0]], c)
		d.watchers[lits[1]] = append(d.watchers[lits[1]], c)
	}
	if open < 2 && !d.stale {
		d.assert(c)
	}
}

// assert propagates a clause whose first literal is the only one that may hold.
func (d *database) assert(c *clause) {
	from := len(d.trail)
	d.contradiction = d.contradiction || len(c.lits) == 0 || !d.assign(c.lits[0], c) || !d.propagate(from)
}

// remove deletes one copy of the clause, and reports whether there was one.
func (d *database) remove(lits []literal) bool {
	key := keyOf(lits)
	copies := d.copies[key]
	if len(copies) == 0 {
		return false
	}
	c := copies[len(copies)-1]
	c.deleted = true
	d.copies[key] = copies[:len(copies)-1]
	if len(copies) == 1 {
		delete(d.copies, key)
	}
	isReason := func(l literal) bool { return d.isTrue[l] && d.reasons[l] == c }
	d.stale = d.stale || d.contradiction || slices.ContainsFunc(c.lits, isReason)
	return true
}

// implies assumes the literals false, and reports whether that propagates to a conflict.
func (d *database) implies(lits []literal) bool {
	if d.stale {
		d.undo(0)
		d.stale, d.contradiction = false, false
		for _, c := range d.short {
			if !c.deleted {
				d.assert(c)
			}
		}
	}
	from := len(d.trail)
	defer d.undo(from)
	for _, l := range lits {
		if !d.assign(l.not(), nil) {
			return true
		}
	}
	return d.contradiction || !d.propagate(from)
}

// assign makes l true, and reports false if it is false already.
func (d *database) assign(l literal, reason *clause) bool {
	if !d.isTrue[l] && !d.isFalse(l) {
		d.isTrue[l], d.reasons[l] = true, reason
		d.trail = append(d.trail, l)
	}
	return d.isTrue[l]
}

func (d *database) undo(to int) {
	for _, l := range d.trail[to:] {
		d.isTrue[l] = false
	}
	d.trail = d.trail[:to]
}

// propagate propagates the trail from a position on, and reports false on a conflict.
func (d *database) propagate(from int) bool {
	consistent := true
	for ; consistent && from < len(d.trail); from++ {
		falsified := d.trail[from].not()
		staying := d.watchers[falsified][:0]
		for _, c := range d.watchers[falsified] {
			if c.deleted || consistent && d.rewatch(c, falsified) {
				continue
			}
			staying = append(staying, c)
			consistent = consistent && d.assign(c.lits[0], c)
		}
		d.watchers[falsified] = staying
	}
	return consistent
}

// rewatch puts the other watch first. Unless that literal is true, it looks for a replacement for the falsified watch,
// and reports whether it found one.
func (d *database) rewatch(c *clause, falsified literal) bool {
	if c.lits[0] == falsified {
		c.lits[0], c.lits[1] = c.lits[1], c.lits[0]
	}
	for i := 2; i < len(c.lits) && !d.isTrue[c.lits[0]]; i++ {
		if l := c.lits[i]; !d.isFalse(l) {
			c.lits[1], c.lits[i] = l, falsified
			d.watchers[l] = append(d.watchers[l], c)
			return true
		}
	}
	return false
}
