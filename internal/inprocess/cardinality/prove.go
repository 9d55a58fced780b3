package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Both kinds of refutation add up constraints. Their proofs do so in DRAT, with extension variables for partial sums:
// two sums are added by walking along both, with lemmas at each place that tie them to their total. Bryant, Biere and
// Heule, "Clausal Proofs for Pseudo-Boolean Reasoning".

// Two literals beyond all variables stand for the constants. They never reach the proof.
const (
	always = ^cnf.Lit(1)
	never  = ^cnf.Lit(0)
)

// A prover logs steps in external literals.
type prover struct {
	clausedb.Extension
	meter *effort.Meter
	// failed says that the budget or the extension variables have run out. Nothing more is logged then.
	failed bool
	clause []cnf.Lit
	// temporary has the lemmas that forget deletes.
	temporary cnf.Formula
}

// prove logs steps after which the empty clause follows by propagation, and reports whether it could.
func (z *detector) prove(steps func(*prover)) (proved bool) {
	if !z.Proving() {
		return true
	}
	z.Meter.Allow(z.limits.ProofTicks)
	z.WithExtension(func(extension clausedb.Extension) {
		p := &prover{Extension: extension, meter: z.Meter}
		steps(p)
		proved = !p.failed
	})
	return proved
}

func (p *prover) externals(lits []cnf.Lit) []cnf.Lit {
	lits = slices.Clone(lits)
	for i, l := range lits {
		lits[i] = p.External(l)
	}
	return lits
}

func (p *prover) newLit() cnf.Lit {
	p.failed = p.failed || p.Room() == 0
	if p.failed {
		return never
	}
	return p.NewLit()
}

// state logs a clause without its constants and repeats, unless it is true. It returns what it has logged.
func (p *prover) state(lits ...cnf.Lit) (logged []cnf.Lit) {
	const stepTicks = 8
	p.meter.Charge(stepTicks)
	p.failed = p.failed || p.meter.Exhausted()
	p.clause = p.clause[:0]
	for _, l := range lits {
		if p.failed || l == always || slices.Contains(p.clause, l.Not()) {
			return nil
		}
		if l != never && !slices.Contains(p.clause, l) {
			p.clause = append(p.clause, l)
		}
	}
	p.Add(p.clause...)
	return p.clause
}

// lemma is state for a clause that forget deletes.
func (p *prover) lemma(lits ...cnf.Lit) {
	if logged := p.state(lits...); len(logged) > 1 {
		p.temporary.Add(logged...)
	}
}

func (p *prover) forget() {
	for clause := range p.temporary.Clauses() {
		p.Delete(clause...)
	}
	p.temporary = cnf.Formula{}
}

// byCases derives a unit that propagation finds whenever all of some literals have a value. Propagation must also make
// the others false once atMost of them are true. There are about as many cases as the direct encoding has clauses.
func (p *prover) byCases(goal cnf.Lit, lits []cnf.Lit, atMost int) {
	for size := min(atMost, len(lits)); size > 0; size-- {
		p.eachCase([]cnf.Lit{goal}, lits, size)
	}
	p.state(goal)
	p.forget()
}

// eachCase logs the clause for each way in which so many more of the literals can be true.
func (p *prover) eachCase(clause, lits []cnf.Lit, more int) {
	if more == 0 {
		p.lemma(clause...)
		return
	}
	for i := 0; i+more <= len(lits) && !p.failed; i++ {
		p.eachCase(append(clause, lits[i].Not()), lits[i+1:], more-1)
	}
}
