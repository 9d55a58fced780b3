package check

import (
	"io"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Trimming keeps the clauses that the empty clause depends on, and deletes each after its last use. A RAT check uses
// each clause that it resolves with, unless the resolvent is a tautology and so has no hints.

// lastUses returns the last lemma that needs each clause, or 0.
func (d *database) lastUses() []id {
	last := make([]id, d.next())
	last[d.next()-1] = never
	for c := d.next() - 1; c > d.inputs; c-- {
		if last[c] == 0 {
			continue
		}
		hints := d.hints[c]
		for i, hint := range hints {
			if hint < 0 && i+1 < len(hints) && hints[i+1] > 0 {
				hint = -hint
			}
			if hint > 0 && last[hint] == 0 {
				last[hint] = c
			}
		}
	}
	return last
}

// Core returns the input clauses that the proof needs: an unsatisfiable core. It requires Options.Trim.
func (c *Certificate) Core() *cnf.Formula {
	core := new(cnf.Formula)
	core.Declare(c.proof.formula.Vars())
	last, number := c.proof.lastUses(), 0
	for clause := range c.proof.formula.Clauses() {
		number++
		if last[number] != 0 {
			core.Add(clause...)
		}
	}
	return core
}

// WriteLRAT writes the trimmed proof. Its ids run on from the input's without a gap.
func (c *Certificate) WriteLRAT(w io.Writer, format proof.Format) error {
	return proof.WriteLRAT(w, format, c.proof.trimmed)
}

func (d *database) trimmed(yield func(proof.Step) bool) {
	t := trimmer{database: d, yield: yield, last: d.lastUses(), outputIDs: make([]proof.ID, d.next())}
	t.lemma.ID = proof.ID(d.inputs)
	t.deletion.Delete = true
	for c := id(1); c <= d.inputs; c++ {
		t.outputIDs[c] = proof.ID(c)
		if t.last[c] == 0 {
			t.deletion.Hints = append(t.deletion.Hints, t.outputIDs[c])
		}
	}
	c := id(0)
	for written := range d.formula.Clauses() {
		c++
		if t.last[c] != 0 && len(written) > len(d.litsOf(c)) && !t.restate(c) {
			return
		}
	}
	for c := d.inputs + 1; c < d.next(); c++ {
		if t.last[c] != 0 && !t.derive(c) {
			return
		}
	}
}

// A trimmer yields the steps of a trimmed proof. Its methods report false once yield has done so.
type trimmer struct {
	*database
	yield func(proof.Step) bool
	// last is the result of lastUses, and outputIDs has each clause's ID in the output.
	last      []id
	outputIDs []proof.ID
	// lemma is the latest addition, and deletion lists the clauses to delete before the next.
	lemma, deletion proof.Step
}

// restate replaces an input clause that repeats a literal by a lemma that does not. Checkers such as cake_lpr count
// every copy, and so would never take the clause for a unit.
func (t *trimmer) restate(c id) bool {
	original := t.outputIDs[c]
	t.lemma.Hints = append(t.lemma.Hints[:0], original)
	wanted := t.emit(c)
	t.deletion.Hints = append(t.deletion.Hints, original)
	return wanted
}

func (t *trimmer) derive(c id) bool {
	t.lemma.Hints = t.lemma.Hints[:0]
	for _, hint := range t.hints[c] {
		if hint > 0 {
			t.lemma.Hints = append(t.lemma.Hints, t.outputIDs[hint])
		} else if t.last[-hint] >= c {
			t.lemma.Hints = append(t.lemma.Hints, -t.outputIDs[-hint])
		}
	}
	wanted := t.emit(c)
	for _, hint := range t.hints[c] {
		if used := max(hint, -hint); t.last[used] == c {
			t.deletion.Hints = append(t.deletion.Hints, t.outputIDs[used])
			t.last[used] = 0
		}
	}
	return wanted
}

// emit yields any deletions that are due, and then a clause with the next id and the lemma's hints.
func (t *trimmer) emit(c id) bool {
	t.deletion.ID = t.lemma.ID
	if len(t.deletion.Hints) > 0 && !t.yield(t.deletion) {
		return false
	}
	t.deletion.Hints = t.deletion.Hints[:0]
	t.lemma.ID++
	t.outputIDs[c] = t.lemma.ID
	t.lemma.Clause = t.appendExternal(t.lemma.Clause[:0], c)
	return t.yield(t.lemma)
}
