// Package branch is model-improving search: the engine looks for a model that costs less than the best so far, until
// there is none. It takes rows and the bound on the cost as they are, without an encoding. With a lower bound on the cost
// of what is still open it becomes branch and bound, which learns a clause from each node that it prunes.
//
// A clause that it learns holds in every model that costs no more than was allowed at the time.
package branch

import (
	"context"
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/optimize/lp"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
)

// Bounds is a set of ways to bound the cost from below.
type Bounds uint8

// The bits of Bounds.
const (
	Lookahead Bounds = 1 << iota
	Relaxation
)

// Config describes a Search.
type Config struct {
	// Clauses say all of the problem but Rows, which are some of its rows.
	Clauses *cnf.Formula
	Rows    []pb.Row
	// Bounds are all tried at level 0. Only the best goes on from there.
	Bounds Bounds
	Search cdcl.Options
	Tuning options.Branch
	// Pause is called about once a period during a long bound, and reports whether to go on.
	Pause  func() bool
	Period effort.Ticks
}

// A bound is one of Bounds.
type bound interface {
	// tighten may fail or imply literals. It returns a lower bound on the cost of any allowed model that extends the assignment.
	tighten(a cdcl.Assignment, s *Search) (lower pb.Weight, outcome outcome)
}

// A Search is the engine's theory.
type Search struct {
	Engine *cdcl.Engine
	// Lower is a bound on the cost of any model that is allowed.
	Lower pb.Weight
	// Prunings counts the nodes at which a lower bound has failed.
	Prunings effort.Count

	problem *pb.Linear
	config  Config
	rows    rows
	// softClauses has the clause of each penalty's variable.
	softClauses [][]cnf.Lit
	explainer
	meter effort.Meter
	// charged is the part of the meter's ticks that the engine has been told of.
	charged effort.Ticks

	// improving says that it has been given a model.
	improving bool
	// settled says that the last consultation has found nothing, under the present bound on the cost.
	settled bool
	// Any of the bounds may be nil. The choice between them is made again at level 0 once the ticks reach chooseAt, since
	// it depends on the best model.
	lookahead  *lookahead
	relaxation *relaxation
	chosen     bound
	chooseAt   effort.Ticks
	// The next bound is due once the engine's ticks reach dueAt. average is what one has cost lately.
	dueAt, average float64
	// steering is the relaxation, if it has just been solved for the present assignment.
	steering *relaxation
}

// New returns nil if ctx ends first.
func New(ctx context.Context, problem *pb.Linear, config Config) *Search {
	// A penalty is made true only if its clause is false. Some best model is like that, and search need not decide it.
	f := config.Clauses.Fork()
	softClauses := make([][]cnf.Lit, problem.Vars)
	for clause := range problem.Soft.Clauses() {
		softClauses[clause[0].Var()] = clause[1:]
		for _, l := range clause[1:] {
			f.Add(clause[0].Not(), l.Not())
		}
	}
	s := &Search{Engine: cdcl.New(ctx, f, problem.Vars, config.Search, nil), problem: problem, config: config, softClauses: softClauses}
	if s.Engine == nil {
		return nil
	}
	s.rows = newRows(problem, config.Rows)
	s.explainer = newExplainer(problem.Vars, &s.meter)
	s.meter.Start(config.Period, config.Pause)
	s.meter.Visit(2 * problem.Size())
	for _, t := range problem.Objective {
		s.Engine.SetPhase(t.Lit.Not())
	}
	s.makeBounds()
	s.Engine.SetTheory(s)
	return s
}

// Ticks is all the work done.
func (s *Search) Ticks() effort.Ticks { return s.Engine.Stats().Ticks + s.meter.Spent() - s.charged }

// Improve allows only models that cost less than a solution, and looks near it first, unless the relaxation shows the way.
func (s *Search) Improve(best *pb.Solution) {
	s.rows.allow(best.Cost - 1)
	s.settled = false
	if !s.improving {
		s.improving, s.chooseAt = true, 0
	}
	if s.relaxes() {
		return
	}
	s.Engine.Undecide()
	for v, value := range best.Values {
		s.Engine.SetPhase(cnf.Var(v).Lit(value))
	}
	s.meter.Scan(2 * len(best.Values))
}

func (s *Search) relaxes() bool { return s.relaxation != nil && s.chosen == bound(s.relaxation) }

// Values returns the model, after the engine has said Satisfiable.
func (s *Search) Values() pb.Values {
	values := make(pb.Values, s.problem.Vars)
	for _, l := range s.Engine.Model() {
		values[l.Var()] = !l.Negated()
	}
	return values
}

// Consult is part of cdcl.Theory.
func (s *Search) Consult(a cdcl.Assignment, _ func([]cnf.Lit) bool) effort.Ticks {
	// The engine asks again after a pause or an import. If that took a slice each time, it would never get to decide.
	if s.settled && s.rows.current(a) {
		return 0
	}
	s.steering = nil
	s.rows.follow(a, &s.meter)
	result := s.rows.propagate(a, &s.explainer)
	switch {
	case result != quiet || len(a.Trail()) == s.problem.Vars:
	case a.Level() == 0 && s.Ticks() >= s.chooseAt:
		result = s.choose(a)
	case s.chosen != nil && float64(s.Ticks()) >= s.dueAt:
		result = s.tighten(a)
	}
	s.settled = result == quiet
	ticks := s.meter.Spent() - s.charged
	s.charged += ticks
	return ticks
}

func (s *Search) makeBounds() {
	if s.config.Bounds&Lookahead != 0 && len(s.problem.Objective) > 0 {
		s.lookahead = newLookahead(s.problem)
	}
	if s.config.Bounds&Relaxation != 0 {
		s.meter.Allow(s.config.Tuning.RootTicks)
		if program := lp.New(s.problem, s.config.Tuning.Entries, s.config.Search.Seed, &s.meter); program != nil {
			s.relaxation = &relaxation{program, cnf.Var(s.problem.Vars)}
		}
	}
}

// choose runs both bounds at level 0, and begins again after any that changes the trail. The relaxation takes longer for
// a node, so on clauses it must leave a much smaller gap than lookahead. Rows are hidden from lookahead.
func (s *Search) choose(a cdcl.Assignment) outcome {
	const searchPerChoice = 10
	began := s.Ticks()
	var candidates []bound
	// Lookahead can prune nothing before there is a model.
	if s.lookahead != nil && s.improving {
		candidates = append(candidates, s.lookahead)
	}
	if s.relaxation != nil {
		candidates = append(candidates, s.relaxation)
	}
	lead := s.config.Tuning.Lead
	if len(s.problem.Rows) > 0 {
		lead = 1
	}
	smallestGap := math.Inf(1)
	for _, candidate := range candidates {
		s.meter.Allow(s.config.Tuning.RootTicks)
		lower, outcome := candidate.tighten(a, s)
		s.Lower = max(s.Lower, lower)
		if outcome != quiet {
			return outcome
		}
		if gap := float64(s.rows.allowed()-lower) + 1; lead*gap <= smallestGap {
			s.chosen, smallestGap = candidate, gap
		}
	}
	if s.relaxes() {
		s.relaxation.setPhases(s.Engine)
	}
	s.steering = nil
	s.chooseAt = 2*s.Ticks() + searchPerChoice*(s.Ticks()-began)
	return quiet
}

// tighten pays for the bound with a share of the search's ticks, and with a reward for each node that it prunes.
func (s *Search) tighten(a cdcl.Assignment) outcome {
	const window, savedBounds = 16, 200
	tuning := &s.config.Tuning
	s.meter.Allow(tuning.NodeTicks)
	began := s.Ticks()
	// A bound that fails may backtrack.
	atRoot := a.Level() == 0
	lower, outcome := s.chosen.tighten(a, s)
	if atRoot {
		s.Lower = max(s.Lower, lower)
	}
	cost := float64(s.Ticks() - began)
	s.average += (cost - s.average) / window
	price := 1 + 1/tuning.Share
	s.dueAt = max(s.dueAt, float64(began)-savedBounds*s.average*price) + cost*price
	if outcome == failed {
		s.Prunings++
		s.dueAt -= tuning.Reward * s.average * price
	}
	return outcome
}

// Steer is part of cdcl.Steerer. It never decides the penalty of a soft clause, since making that false says little. It
// satisfies the clause by its most active literal instead.
func (s *Search) Steer(a cdcl.Assignment, choice cnf.Lit) cnf.Lit {
	found := false
	for _, l := range s.softClauses[choice.Var()] {
		if a.Open(l) && (!found || a.Outranks(l.Var(), choice.Var())) {
			choice, found = l, true
		}
	}
	if s.steering == nil {
		return choice
	}
	return s.steering.steer(a, choice)
}
