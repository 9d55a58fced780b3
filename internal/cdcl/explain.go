package cdcl

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// An Explanation says why a Prober met a conflict or a true literal. Its slices last until the Prober next changes
// anything.
type Explanation struct {
	// Clause is the conflict, or the literal's reason.
	Clause []cnf.Lit
	// Decisions are those that the outcome rests on.
	Decisions []cnf.Lit
	// Irredundant says that it rests on no learnt clause.
	Irredundant bool
}

// ExplainConflict follows reasons back from the conflict.
func (p *Prober) ExplainConflict() Explanation {
	return p.explain(p.e.conflict.lit, p.e.conflict.reason)
}

// Explain follows reasons back from a literal that was implied above level 0.
func (p *Prober) Explain(l cnf.Lit) Explanation {
	p.e.trail.vars[l.Var()].marks = seen
	defer func() { p.e.trail.vars[l.Var()].marks = 0 }()
	return p.explain(l, p.e.trail.vars[l.Var()].reason)
}

func (p *Prober) explain(l cnf.Lit, why reason) Explanation {
	e := p.e
	t, z := &e.trail, &e.analyzer
	x := Explanation{Decisions: p.decisions[:0], Irredundant: true}
	if why.isBinary() {
		p.pair = [2]cnf.Lit{l, why.other()}
		x.Clause = p.pair[:]
	} else {
		x.Clause = e.arena.lits(clauseRef(why))
	}
	for next, lits := 0, x.Clause; ; next++ {
		if why == noReason {
			x.Decisions = append(x.Decisions, l)
		} else {
			x.Irredundant = x.Irredundant && !e.redundantReason(l, why)
			for _, other := range lits {
				if a := &t.vars[other.Var()]; a.marks == 0 && a.level > 0 {
					a.marks = seen
					z.analyzed = append(z.analyzed, other.Var())
				}
			}
		}
		if next == len(z.analyzed) {
			break
		}
		a := &t.vars[z.analyzed[next]]
		l, why = t.lits[a.position], a.reason
		if why != noReason {
			lits = e.reasonLits(why)
		}
	}
	e.stats.Ticks += effort.Ticks(len(z.analyzed))
	e.clearAnalysis()
	p.decisions = x.Decisions
	return x
}

func (e *Engine) redundantReason(l cnf.Lit, why reason) bool {
	if !why.isBinary() {
		return e.arena.header(clauseRef(why)).Redundant()
	}
	other := why.other()
	if len(e.watches.binaries(other)) < len(e.watches.binaries(l)) {
		l, other = other, l
	}
	return !slices.Contains(e.watches.binaries(l), other)
}
