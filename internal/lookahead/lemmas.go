package lookahead

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// The lemmaStack logs what a node learns. In the proof a local clause also has the negations of the node's decisions,
// so that it follows from the formula alone. It is deleted when the path leaves the node.
type lemmaStack struct {
	log *proof.Buffer
	// denials are the negated decisions, without those that were true already.
	denials []cnf.Lit
	lemmas  []lemma
	clause  []cnf.Lit
}

// A lemma is so many denials, and the first size of lits.
type lemma struct {
	denials, size int
	lits          [2]cnf.Lit
}

// A mark is a state to rewind to.
type mark struct{ denials, lemmas int }

func (j *lemmaStack) mark() mark { return mark{len(j.denials), len(j.lemmas)} }

func (j *lemmaStack) decide(l cnf.Lit) { j.denials = append(j.denials, l.Not()) }

func (j *lemmaStack) appendClause(m lemma) []cnf.Lit {
	j.clause = append(append(j.clause[:0], m.lits[:m.size]...), j.denials[:m.denials]...)
	return j.clause
}

// learn logs a local clause of one or two literals.
func (j *lemmaStack) learn(lits ...cnf.Lit) {
	m := lemma{denials: len(j.denials)}
	m.size = copy(m.lits[:], lits)
	j.lemmas = append(j.lemmas, m)
	if j.log != nil {
		j.log.Add(j.appendClause(m)...)
	}
}

// passToParent logs that the last decision is refuted, in a lemma of the node before. That stands at the mark, and
// moves the later ones up.
func (j *lemmaStack) passToParent(at mark) {
	m := lemma{denials: at.denials, size: 1, lits: [2]cnf.Lit{j.denials[at.denials]}}
	j.lemmas = slices.Insert(j.lemmas, at.lemmas, m)
	if j.log != nil {
		j.log.Add(j.appendClause(m)...)
	}
}

func (j *lemmaStack) rewind(to mark) {
	if j.log != nil {
		for _, m := range j.lemmas[to.lemmas:] {
			if m.denials+m.size > 1 {
				j.log.Delete(j.appendClause(m)...)
			}
		}
	}
	j.denials, j.lemmas = j.denials[:to.denials], j.lemmas[:to.lemmas]
}
