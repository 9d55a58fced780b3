package logic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/psat-solver/psat"
)

// A Term costs its weight if its literal is true. The weight may be negative.
type Term struct {
	Lit    psat.Lit
	Weight int64
}

// An Objective is a sum to be minimised.
type Objective []Term

// Cost returns the sum in a model.
func (o Objective) Cost(m psat.Model) (cost int64) {
	for _, term := range o {
		if m.Holds(term.Lit) {
			cost += term.Weight
		}
	}
	return cost
}

// Minimize finds a model under the assumptions with the least cost by the first objective, of those one with the least
// by the second, and so on. It adds only definitions, so the solver's models stay what they were. If there is no model,
// the result is that of [psat.Solver.Solve].
//
// If a solve ends without an answer, Minimize returns its error, and as the result the best model so far, if there is
// one.
func (c *Circuit) Minimize(ctx context.Context, objectives []Objective, assumptions ...psat.Lit) (psat.Result, error) {
	if err := c.admit(objectives); err != nil {
		return psat.Result{}, err
	}
	best, err := c.solver.Solve(ctx, assumptions...)
	if best.Status != psat.Satisfiable {
		return best, err
	}
	m := minimizer{Circuit: c, objectives: objectives, best: best, required: slices.Clone(assumptions)}
	for i := 0; i < len(objectives) && err == nil; i++ {
		err = m.minimize(ctx, objectives[i])
	}
	return m.best, err
}

func (c *Circuit) admit(objectives []Objective) error {
	for i, objective := range objectives {
		room := int64(math.MaxInt64)
		for _, term := range objective {
			room -= max(term.Weight, -term.Weight)
			if room < 0 || term.Weight == math.MinInt64 {
				return fmt.Errorf("%w: the weights of objective %d add up to more than an int64 holds", psat.ErrMisuse, i)
			}
			c.accepts(term.Lit)
		}
	}
	return c.err
}

// A minimizer assumes that no penalty is paid. Each core shows that one must be, and is replaced by a penalty for
// paying a second. Once there is a model, the penalties that are left describe all the best ones. Heavy penalties go
// first, so that good models come early. Morgado, Dodaro and Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality
// Constraints".
type minimizer struct {
	*Circuit
	objectives []Objective
	best       psat.Result
	// required are the caller's assumptions, and those that keep earlier objectives at their least.
	required []psat.Lit
	// penalties are in the order of their making, and places has each one's index by its literal.
	penalties []penalty
	places    map[psat.Lit]int
}

// A penalty is a term, whose literal may say that at least so many of some others are true.
type penalty struct {
	Term
	sums []sum
}

// A sum costs its weight for each true literal from number least on.
type sum struct {
	lits   []psat.Lit
	least  int
	weight int64
}

func (m *minimizer) minimize(ctx context.Context, objective Objective) error {
	m.penalties, m.places = nil, map[psat.Lit]int{}
	for _, term := range objective {
		if term.Weight < 0 {
			term = Term{term.Lit.Not(), -term.Weight}
		}
		m.charge(term)
	}
	for floor := m.lighter(math.MaxInt64); floor > 0; {
		result, err := m.solver.Solve(ctx, slices.Concat(m.required, m.unpaid(floor))...)
		switch {
		case err != nil:
			return err
		case result.Status == psat.Satisfiable:
			m.consider(result)
			floor = m.lighter(floor - 1)
		default:
			m.relax(result.Failed, floor)
			if m.err != nil {
				return m.err
			}
		}
	}
	m.required = append(m.required, m.unpaid(1)...)
	return nil
}

func (m *minimizer) charge(term Term) *penalty {
	at, known := m.places[term.Lit]
	if !known {
		at = len(m.penalties)
		m.places[term.Lit], m.penalties = at, append(m.penalties, penalty{Term: Term{Lit: term.Lit}})
	}
	m.penalties[at].Weight += term.Weight
	return &m.penalties[at]
}

// lighter returns the next floor, for the weights up to a bound. It is 0 if there is none.
func (m *minimizer) lighter(bound int64) (floor int64) {
	for _, p := range m.penalties {
		if p.Weight <= bound {
			floor = max(floor, p.Weight-p.Weight/2)
		}
	}
	return floor
}

// unpaid returns the assumptions that avoid the penalties from a weight on.
func (m *minimizer) unpaid(floor int64) (lits []psat.Lit) {
	for _, p := range m.penalties {
		if p.Weight >= floor {
			lits = append(lits, p.Lit.Not())
		}
	}
	return lits
}

func (m *minimizer) consider(result psat.Result) {
	for _, objective := range m.objectives {
		if now, before := objective.Cost(result.Model), objective.Cost(m.best.Model); now != before {
			if now < before {
				m.best = result
			}
			return
		}
	}
}

// relax pays for a core. The required assumptions have a model, so it has a penalty.
func (m *minimizer) relax(core []psat.Lit, floor int64) {
	paid := sum{least: 2, weight: math.MaxInt64}
	for _, l := range core {
		if at, known := m.places[l.Not()]; known && m.penalties[at].Weight >= floor {
			paid.lits, paid.weight = append(paid.lits, l.Not()), min(paid.weight, m.penalties[at].Weight)
		}
	}
	next := []sum{paid}
	for _, l := range paid.lits {
		p := &m.penalties[m.places[l]]
		for _, s := range p.sums {
			next = append(next, sum{s.lits, s.least + 1, s.weight})
		}
		p.Weight, p.sums = p.Weight-paid.weight, nil
	}
	for _, s := range next {
		if s.least <= len(s.lits) {
			p := m.charge(Term{m.AtLeast(s.least, s.lits...), s.weight})
			p.sums = append(p.sums, s)
		}
	}
}
