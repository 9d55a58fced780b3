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
	if err := c.checkObjectives(objectives); err != nil {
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

func (c *Circuit) checkObjectives(objectives []Objective) error {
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

// A minimizer runs stratified OLL, a core-guided MaxSAT algorithm. It assumes that no penalty is paid. Each core shows
// that one of its penalties must be paid, and is replaced by a penalty for paying a second. Once there is a model, the
// penalties that are left describe all optimal models. Heavy penalties are assumed first, so that good models come
// early. Morgado, Dodaro and Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality Constraints".
type minimizer struct {
	*Circuit
	objectives []Objective
	best       psat.Result
	// required are the caller's assumptions, and those that keep earlier objectives at their least.
	required []psat.Lit
	// penalties are in the order in which they were made, and indexOf finds a penalty by its literal.
	penalties []penalty
	indexOf   map[psat.Lit]int
}

// A penalty is a soft literal with its weight. sums are the cardinality constraints whose output that literal is.
type penalty struct {
	Term
	sums []sum
}

// A sum is a soft cardinality constraint. It costs its weight when bound literals are true, and again for each further
// one.
type sum struct {
	lits   []psat.Lit
	bound  int
	weight int64
}

func (m *minimizer) minimize(ctx context.Context, objective Objective) error {
	m.penalties, m.indexOf = nil, map[psat.Lit]int{}
	for _, term := range objective {
		if term.Weight < 0 {
			term = Term{term.Lit.Not(), -term.Weight}
		}
		m.charge(term)
	}
	for floor := m.nextFloor(math.MaxInt64); floor > 0; {
		result, err := m.solver.Solve(ctx, slices.Concat(m.required, m.unpaid(floor))...)
		switch {
		case err != nil:
			return err
		case result.Status == psat.Satisfiable:
			m.consider(result)
			floor = m.nextFloor(floor - 1)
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
	at, known := m.indexOf[term.Lit]
	if !known {
		at = len(m.penalties)
		m.indexOf[term.Lit] = at
		m.penalties = append(m.penalties, penalty{Term: Term{Lit: term.Lit}})
	}
	m.penalties[at].Weight += term.Weight
	return &m.penalties[at]
}

// nextFloor returns the lowest weight of the next stratum: half the highest weight up to bound, or 0 if there is none.
func (m *minimizer) nextFloor(bound int64) (floor int64) {
	for _, p := range m.penalties {
		if p.Weight <= bound {
			floor = max(floor, p.Weight-p.Weight/2)
		}
	}
	return floor
}

// unpaid returns the assumptions that avoid every penalty whose weight is at least floor.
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

// relax pays for a core, and adds the penalties that replace it. The required assumptions have a model, so the core
// holds at least one penalty.
func (m *minimizer) relax(core []psat.Lit, floor int64) {
	paid := sum{bound: 2, weight: math.MaxInt64}
	for _, l := range core {
		if at, known := m.indexOf[l.Not()]; known && m.penalties[at].Weight >= floor {
			paid.lits = append(paid.lits, l.Not())
			paid.weight = min(paid.weight, m.penalties[at].Weight)
		}
	}
	next := []sum{paid}
	for _, l := range paid.lits {
		p := &m.penalties[m.indexOf[l]]
		for _, s := range p.sums {
			next = append(next, sum{s.lits, s.bound + 1, s.weight})
		}
		p.Weight -= paid.weight
		p.sums = nil
	}
	for _, s := range next {
		if s.bound <= len(s.lits) {
			p := m.charge(Term{m.AtLeast(s.bound, s.lits...), s.weight})
			p.sums = append(p.sums, s)
		}
	}
}
