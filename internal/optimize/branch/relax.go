package branch

import (
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/optimize/lp"
	"github.com/psat-solver/psat/internal/pb"
)

// The relaxation bounds a node by linear programming. Its cut prunes the node or fixes variables by their reduced costs,
// and its solution steers the next decision. Devriendt, Gleixner and Nordström, "Learn to Relax".
type relaxation struct {
	program *lp.Relaxation
	vars    cnf.Var
}

func (r *relaxation) tighten(a cdcl.Assignment, s *Search) (pb.Weight, outcome) {
	for v := range r.vars {
		unassigned, holds := a.Bits(v)
		r.program.Restrict(v, float64(holds), float64(holds+unassigned), &s.meter)
	}
	s.meter.Visit(int(r.vars) / 2)
	allowed := s.rows.allowed()
	status := r.program.Solve(allowed, &s.meter)
	if status == lp.Optimal {
		s.steering = r
	}
	cut := r.program.Cut(status, allowed, &s.meter)
	slack := cut.Max
	for _, t := range cut.Terms {
		if a.Holds(t.Lit) {
			slack -= t.Weight
		}
	}
	var lower pb.Weight
	if spare := float64(max(slack, 0)) / cut.PerCost; spare < float64(allowed) {
		lower = allowed - pb.Weight(spare)
	}
	return lower, s.enforce(a, cut.Terms, cut.Max)
}

// steer branches on the most active variable whose value is a fraction, and rounds it.
func (r *relaxation) steer(a cdcl.Assignment, choice cnf.Lit) cnf.Lit {
	const whole = 1e-5
	best, found := choice.Var(), false
	for v := range r.vars {
		if value := r.program.Value(v); math.Abs(value-0.5) < 0.5-whole && a.Open(v.Pos()) && (!found || a.Outranks(v, best)) {
			best, found = v, true
		}
	}
	return best.Lit(r.program.Value(best) > 0.5)
}

// setPhases rounds the last solution. It then guides the decisions for which the relaxation gets no time.
func (r *relaxation) setPhases(engine *cdcl.Engine) {
	for v := range r.vars {
		engine.SetPhase(v.Lit(r.program.Value(v) > 0.5))
	}
}
