package optimize

import (
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/optimize/branch"
	"github.com/psat-solver/psat/internal/optimize/oll"
	"github.com/psat-solver/psat/internal/optimize/weighting"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/worker"
)

// This file ties each method to its worker. A method is made in its first step, on the worker's goroutine.

// A coreSearch is also the oll.Team of its search.
type coreSearch struct {
	link
	config oll.Config
	search *oll.Search
}

func (c *coreSearch) step() {
	if c.search == nil {
		c.begin()
		return
	}
	s := c.search
	if !s.Solver.NeedsRestore() {
		c.receive(s.Solver.Engine(), func(clause []cnf.Lit, glue cnf.Glue, from cdcl.Source) { s.Solver.Import(clause, glue, from) })
	}
	s.Step(c.ctx)
	c.raise(s.Lower)
	if s.Finished() {
		c.conclude()
	}
	c.Pause()
}

func (c *coreSearch) begin() {
	forms := c.team.owner.forms
	if encoded := forms.encoded(); encoded != nil {
		c.config.Clauses, c.config.Vars = encoded.Formula, encoded.Vars()
		c.vars = cnf.Var(encoded.Vars())
		c.search = oll.New(c.ctx, forms.Linear, c.config, c)
	}
}

// Pause is part of oll.Team.
func (c *coreSearch) Pause() bool {
	c.raise(c.search.Lower)
	goOn := c.pause()
	c.send(c.search.Solver.Exports)
	return goOn
}

func (c *coreSearch) ticks() effort.Ticks {
	if c.search == nil {
		return 0
	}
	return c.search.Ticks()
}

func (c *coreSearch) addTo(report *worker.Report) {
	if c.search != nil {
		c.addEngineTo(report, c.search.Solver.Engine())
		report.Simplifying.Add(c.search.Solver.Stats())
	}
}

type branchSearch struct {
	link
	bounds branch.Bounds
	search *branch.Search
	// beaten is the model on which it tries to improve.
	beaten *pb.Solution
}

func (b *branchSearch) step() {
	if b.search == nil {
		b.begin()
		return
	}
	s := b.search
	b.receive(s.Engine, s.Engine.Import)
	if b.best != b.beaten && !b.closed() {
		b.beaten = b.best
		s.Improve(b.best)
	}
	switch s.Engine.Run(effort.Budget{Ticks: b.team.config.Tuning.Workers.Period, Conflicts: effort.Count(longestTurn)}) {
	case cdcl.Satisfiable:
		b.Offer(s.Values())
	case cdcl.Unsatisfiable:
		b.conclude()
	case cdcl.Paused:
	}
	b.raise(s.Lower)
	b.pause()
	b.send(s.Engine.Exports())
}

func (b *branchSearch) begin() {
	forms, tuning := b.team.owner.forms, &b.team.config.Tuning
	b.vars = cnf.Var(forms.Vars)
	options := b.engineOptions()
	// Quick restarts suit a search whose conflicts come from a bound.
	if b.bounds != 0 {
		options.Modes = cdcl.FocusedOnly
	}
	b.search = branch.New(b.ctx, forms.Linear, branch.Config{
		Clauses: forms.clauses, Rows: forms.native, Bounds: b.bounds, Search: options, Tuning: tuning.Branch,
		Pause: b.pause, Period: tuning.Workers.Period,
	})
}

func (b *branchSearch) ticks() effort.Ticks {
	if b.search == nil {
		return 0
	}
	return b.search.Ticks()
}

func (b *branchSearch) addTo(report *worker.Report) {
	if b.search != nil {
		b.addEngineTo(report, b.search.Engine)
	}
}

// The walker gets half of a worker's time for as long as it finds better models, and little afterwards.
type walker struct {
	*member
	search *weighting.Walker
	// spent is its ticks, and spentAtBest what they were at its last model.
	spent, spentAtBest effort.Ticks
	// followed is the best model as of its last step.
	followed *pb.Solution
}

func (w *walker) due() bool {
	tuning := &w.team.config.Tuning.Optimize
	others := w.ticks() - w.spent
	earned := tuning.WalkTicks + effort.Ticks(tuning.WalkReward*float64(w.spentAtBest)+tuning.WalkShare*float64(others))
	return w.spent <= min(others, earned)
}

func (w *walker) step() {
	forms, config := w.team.owner.forms, &w.team.config
	if w.search == nil {
		w.search = weighting.New(forms.Linear, w.engineOptions().Seed, config.Tuning.Weighting)
	}
	w.search.Allow(w.Allowed())
	if w.best != w.followed {
		w.search.MoveTo(w.best.Values)
	}
	// A slice must pay for checking its model.
	values, spent := w.search.Run(config.Tuning.Workers.Period + 2*forms.size)
	w.spent += spent
	if values != nil {
		w.spentAtBest = w.spent
		w.Offer(values)
	}
	w.followed = w.best
}
