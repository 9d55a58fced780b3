package congruence

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A prover writes the proof of a unit or an equivalence. For AND gates it follows by propagation. Any other gate
// propagates its output only once its inputs have values, so the proof splits cases on those. The equivalences found
// earlier are binary clauses in the proof, and carry the values on.
type prover struct {
	splits, clause []cnf.Lit
	// lemmas holds each lemma as its size and its literals.
	lemmas []cnf.Lit
}

func (z *closure) fix(l cnf.Lit, g *gate) {
	l = z.Representative(l)
	if !z.True(l) {
		z.prepare([]*gate{g}, l)
		z.Fix(l)
		z.dropLemmas()
	}
}

func (z *closure) equate(a, b cnf.Lit, gates ...*gate) {
	a, b = z.Representative(a), z.Representative(b)
	if a != b {
		z.prepare(gates, a.Not(), b)
		z.prepare(gates, a, b.Not())
		// The equivalence is not exported, since every worker finds it as quickly as it could import it.
		z.Merge(a, b, false)
		z.dropLemmas()
	}
}

// prepare logs the lemmas from which the goal follows by propagation.
func (z *closure) prepare(gates []*gate, goal ...cnf.Lit) {
	if !z.Proving() {
		return
	}
	p := &z.prover
	p.clause = slices.Compact(append(p.clause[:0], goal...))
	p.splits = p.splits[:0]
	for _, g := range gates {
		if g.kind != and {
			p.splits = z.appendVariables(p.splits, g)
		}
	}
	p.splits = slices.DeleteFunc(p.splits, func(l cnf.Lit) bool { return slices.Contains(goal, l) || slices.Contains(goal, l.Not()) })
	z.split(p.splits)
}

func (z *closure) split(on []cnf.Lit) {
	if len(on) == 0 {
		return
	}
	p := &z.prover
	for _, l := range [...]cnf.Lit{on[0], on[0].Not()} {
		p.clause = append(p.clause, l)
		z.split(on[1:])
		z.Lemma(p.clause...)
		p.lemmas = append(append(p.lemmas, cnf.Lit(len(p.clause))), p.clause...)
		p.clause = p.clause[:len(p.clause)-1]
	}
}

func (z *closure) dropLemmas() {
	p := &z.prover
	for rest := p.lemmas; len(rest) > 0; rest = rest[1+rest[0]:] {
		z.DropLemma(rest[1:][:rest[0]]...)
	}
	p.lemmas = p.lemmas[:0]
}
