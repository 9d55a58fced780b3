package check

import (
	"io"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Trimming keeps the clauses that the empty one rests on, and deletes each after its last use.
// Being a resolvent's clause is a use, unless that resolvent is a tautology and so has no hints.

// lastUses returns the last lemma that needs each clause, or 0.
func (s *store) lastUses() []id {
	last := make([]id, s.next())
	last[s.next()-1] = never
	for c := s.next() - 1; c > s.inputs; c-- {
		if last[c] == 0 {
			continue
		}
		hints := s.hints[c]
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

// Core returns the input clauses that the proof needs. The check must have been told to Trim.
func (c *Certificate) Core() *cnf.Formula {
	core, last, number := new(cnf.Formula), c.proof.lastUses(), 0
	core.Declare(c.proof.formula.Vars())
	for clause := range c.proof.formula.Clauses() {
		if number++; last[number] != 0 {
			core.Add(clause...)
		}
	}
	return core
}

// WriteLRAT writes the trimmed proof. Its ids run on from the input's without a gap.
func (c *Certificate) WriteLRAT(w io.Writer, format proof.Format) error {
	return proof.WriteLRAT(w, format, c.proof.trimmed)
}

func (s *store) trimmed(yield func(proof.Step) bool) {
	last, names := s.lastUses(), make([]proof.ID, s.next())
	lemma, deletion := proof.Step{ID: proof.ID(s.inputs)}, proof.Step{Delete: true}
	for c := id(1); c <= s.inputs; c++ {
		if names[c] = proof.ID(c); last[c] == 0 {
			deletion.Hints = append(deletion.Hints, names[c])
		}
	}
	for c := s.inputs + 1; c < s.next(); c++ {
		if last[c] == 0 {
			continue
		}
		if deletion.ID = lemma.ID; len(deletion.Hints) > 0 && !yield(deletion) {
			return
		}
		lemma.ID++
		names[c], lemma.Clause, lemma.Hints, deletion.Hints = lemma.ID, s.spell(lemma.Clause[:0], c), lemma.Hints[:0], deletion.Hints[:0]
		for _, hint := range s.hints[c] {
			if hint > 0 {
				lemma.Hints = append(lemma.Hints, names[hint])
			} else if last[-hint] >= c {
				lemma.Hints = append(lemma.Hints, -names[-hint])
			}
		}
		for _, hint := range s.hints[c] {
			if hint = max(hint, -hint); last[hint] == c {
				deletion.Hints, last[hint] = append(deletion.Hints, names[hint]), 0
			}
		}
		if !yield(lemma) {
			return
		}
	}
}
