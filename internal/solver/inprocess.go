package solver

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
)

// Most techniques need every occurrence of a literal. For them the engine hands its clauses to the database and frees
// its own copy, keeping only scores and phases. Afterwards it loads the result, renumbered without gaps.

// NeedsRestore reports whether Inprocess must run before the engine may. Either a round or a move was cut short while the
// engine had no clauses, or assumptions need clauses back from the extension stack.
func (s *Solver) NeedsRestore() bool { return s.unloaded() || s.restoring && !s.engine.Refuted() }

func (s *Solver) unloaded() bool { return s.db.IsOpen() || s.arrival != nil }

// Inprocess does what NeedsRestore asks for, or else runs the round that is due. About once a period it calls pause,
// which must take the Exports, and which reports whether to go on.
func (s *Solver) Inprocess(ctx context.Context, pause func() bool) {
	began := time.Now()
	s.meter.Start(s.period, pause)
	switch {
	case s.arrival != nil:
		s.arrive(ctx)
	case s.restoring && !s.engine.Refuted():
		s.restore()
	case !s.db.IsOpen():
		s.forgetHeadStart(ctx)
		s.passes.Run(ctx)
	}
	if s.arrival == nil {
		s.passes.Close(ctx)
	}
	s.passFrozen()
	s.time += time.Since(began)
}

// forgetHeadStart loads the input again before symmetries are sought, if the search so far may have learnt a unit. Some
// of its images would be missing, so it would hide them. A proof cannot forget a unit.
func (s *Solver) forgetHeadStart(ctx context.Context) {
	e := s.engine
	if s.proof != nil || !s.passes.AwaitsSymmetry() || !e.PropagateRoot() || e.Stats().Conflicts == 0 || e.Stats().Fixed == 0 {
		return
	}
	e.Unload()
	// Only a small formula gets a head start.
	e.LoadFormula(context.WithoutCancel(ctx), s.snapshot.Formula)
}

// OpenDB is part of inprocess.Host.
func (s *Solver) OpenDB() {
	e := s.engine
	if !s.meter.Stopped() && e.PropagateRoot() && s.db.Open(e.Words(), e.Clauses(), e.Units()) {
		e.Unload()
		s.db.SortVars()
	}
}

// CloseDB is part of inprocess.Host.
func (s *Solver) CloseDB(ctx context.Context, publish bool) (published bool) {
	phases, closed := s.db.Close()
	if s.db.Refuted() {
		s.engine.Refute()
	}
	if !closed {
		return false
	}
	for _, l := range phases {
		s.engine.SetPhase(l)
	}
	if publish {
		f, origin := s.db.Snapshot()
		s.snapshot = &Snapshot{
			Formula: f, Origin: origin, Through: s.through, Epoch: s.snapshot.Epoch + 1, Findings: s.db.Findings(), Symmetries: s.db.Symmetries(),
		}
		s.publish(s.snapshot)
	}
	if s.engine.Load(ctx, s.db.Contents) {
		s.db.Release()
	}
	return publish
}

// Simplify simplifies f for another solver, without search. A refuted formula comes back as one empty clause.
//
// Unless kept is nil, the result has the models of f over the variables of those literals, and adds no variable.
//
// If ctx ends and salvage is set, it takes a few more passes to return what it has reached. Otherwise it returns nil.
func Simplify(ctx context.Context, f *cnf.Formula, kept []cnf.Lit, set inprocess.Set, tuning options.Values, salvage bool) (*Snapshot, inprocess.Stats) {
	began, result := time.Now(), Input(f.Undeclared())
	result.NextExternal = cnf.Var(f.Vars())
	config := Config{Config: inprocess.Config{Techniques: set, Start: inprocess.Preprocess, Tuning: tuning}, Search: cdcl.DefaultOptions()}
	config.Incremental = kept != nil
	config.Publish = func(simplified *Snapshot) { result = simplified }
	var stats inprocess.Stats
	if s := New(ctx, result, config, nil); s != nil {
		s.Freeze(kept)
		s.meter.Start(s.period, func() bool { return ctx.Err() == nil })
		s.passes.RunWithoutSearch(ctx)
		s.meter.Start(s.period, func() bool { return salvage || ctx.Err() == nil })
		s.meter.Pause()
		s.passes.Publish(ctx)
		if s.db.Refuted() || s.engine.Refuted() {
			result = &Snapshot{Formula: new(cnf.Formula)}
			result.Formula.Add()
		}
		s.time = time.Since(began)
		stats = s.Stats()
	}
	if !salvage && ctx.Err() != nil {
		return nil, stats
	}
	return result, stats
}
