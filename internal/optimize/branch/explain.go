package branch

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/pb"
)

// An outcome is what an inequality has done to the trail.
type outcome uint8

const (
	quiet outcome = iota
	implied
	failed
)

// The explainer turns an inequality into a conflict or into implied literals, with reasons that are short clauses.
type explainer struct {
	meter *effort.Meter
	// clause begins with the negated premises of the next inequality, whose variables are marked.
	clause  []cnf.Lit
	premise []bool
	// paid are the true terms that a reason may need, and forced those that cannot turn true.
	paid, forced []pb.Term
	lits         []cnf.Lit
}

func newExplainer(vars int, meter *effort.Meter) explainer {
	return explainer{meter: meter, premise: make([]bool, vars)}
}

// assume makes a true literal, which is not at level 0, a premise of the next inequality.
func (x *explainer) assume(l cnf.Lit) {
	if !x.premise[l.Var()] {
		x.premise[l.Var()] = true
		x.clause = append(x.clause, l.Not())
	}
}

// enforce has the true terms weigh at most room, given the premises. It forgets the premises.
func (x *explainer) enforce(a cdcl.Assignment, terms []pb.Term, room pb.Weight) outcome {
	x.paid, x.forced = x.paid[:0], x.forced[:0]
	for _, t := range terms {
		switch {
		case !a.Holds(t.Lit):
		case x.premise[t.Lit.Var()] || a.LevelOf(t.Lit) == 0:
			room -= t.Weight
		default:
			x.paid = append(x.paid, t)
		}
	}
	for _, l := range x.clause {
		x.premise[l.Var()] = false
	}
	x.meter.Scan(4 * len(terms))
	result := x.explain(a, terms, room)
	x.clause = x.clause[:0]
	return result
}

func (x *explainer) explain(a cdcl.Assignment, terms []pb.Term, room pb.Weight) outcome {
	slack := room - pb.Total(x.paid)
	if slack >= 0 {
		for _, t := range terms {
			if t.Weight > slack && a.Open(t.Lit) {
				x.forced = append(x.forced, t)
			}
		}
		if len(x.forced) == 0 {
			return quiet
		}
	}
	pb.SortTerms(x.paid)
	pb.SortTerms(x.forced)
	x.meter.Visit(len(x.paid) + len(x.forced))
	// pay lengthens the reason until it leaves less room than a weight.
	next := 0
	pay := func(weight pb.Weight) {
		for ; room >= weight; next++ {
			room -= x.paid[next].Weight
			x.clause = append(x.clause, x.paid[next].Lit.Not())
		}
	}
	if slack < 0 {
		pay(0)
		a.Fail(x.clause)
		return failed
	}
	// A lighter term needs a longer reason. Terms share one while that is at most a quarter longer than they need.
	for rest := x.forced; len(rest) > 0; {
		pay(rest[0].Weight)
		longest := len(x.clause) + len(x.clause)/4
		x.lits = x.lits[:0]
		size := len(x.clause)
		for ; len(rest) > 0; rest = rest[1:] {
			pay(rest[0].Weight)
			if len(x.clause) > longest {
				break
			}
			size = len(x.clause)
			x.lits = append(x.lits, rest[0].Lit.Not())
		}
		x.meter.Scan(2 * size)
		a.Imply(x.lits, x.clause[:size])
	}
	return implied
}
