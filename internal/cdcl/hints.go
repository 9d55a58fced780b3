package cdcl

import (
	"cmp"

	"github.com/psat-solver/psat/internal/cnf"
)

// Checking a lemma by propagation takes about as long as finding it. If the proof is checked as it is logged, the engine
// therefore names the clauses that each lemma rests on. It retraces them once the lemma is final, so analysis and
// minimisation know nothing of hints. Hints cost no ticks, and wrong ones only make the check slower.

// hint gives the proof the hints for a lemma, whose negation leads to the conflict by the reasons on the trail. A
// decision that is not in the lemma is taken to follow from the ignored clause.
func (e *Engine) hint(lemma []cnf.Lit, falsified conflict) {
	if !e.proof.Checked() {
		return
	}
	t, z := &e.trail, &e.analyzer
	vars := t.vars
	for _, l := range lemma {
		vars[l.Var()].marks = seen
	}
	implied, why := falsified.lit, falsified.reason
	for open, position := 0, uint32(0); ; open-- {
		var lits []cnf.Lit
		if why.isBinary() {
			z.pair = [2]cnf.Lit{implied, why.other()}
			lits = z.pair[:]
		} else {
			lits = e.arena.lits(clauseRef(why))
		}
		e.proof.Hint(lits...)
		for _, l := range lits {
			if a := &vars[l.Var()]; a.marks == 0 && a.level > 0 {
				a.marks = seen
				z.marked = append(z.marked, l.Var())
				z.open.add(a.position)
				position = max(position, a.position)
				open++
			}
		}
		if open == 0 {
			break
		}
		position = z.open.takeLatest(position)
		implied = t.lits[position]
		why = cmp.Or(vars[implied.Var()].reason, reason(e.ignored))
	}
	for _, l := range lemma {
		vars[l.Var()].marks = 0
	}
	e.clearAnalysis()
}

// hintReason gives the proof the reason of a literal at level 0.
func (e *Engine) hintReason(l cnf.Lit, why reason) {
	if why.isBinary() {
		e.proof.Hint(l, why.other())
	} else {
		e.proof.Hint(e.arena.lits(clauseRef(why))...)
	}
}
