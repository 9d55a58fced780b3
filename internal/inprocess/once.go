package inprocess

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
)

// maxPasses is enough for the elimination bound to rise a few steps.
const maxPasses = 6

// Once simplifies f for another solver, without search. When ctx ends it returns
// what it has reached. A refuted formula comes back as one empty clause. Symmetry
// is left unbroken, since the result outlives the run.
func Once(ctx context.Context, f *cnf.Formula, set Set, tuning Tuning) (*Snapshot, Stats) {
	return once(ctx, f, set, tuning, true)
}

// OnceUnlessStopped is Once, but returns nil when ctx ends. That spares some passes over the formula.
func OnceUnlessStopped(ctx context.Context, f *cnf.Formula, set Set, tuning Tuning) *Snapshot {
	if result, _ := once(ctx, f, set, tuning, false); ctx.Err() == nil {
		return result
	}
	return nil
}

func once(ctx context.Context, f *cnf.Formula, set Set, tuning Tuning, salvage bool) (*Snapshot, Stats) {
	tuning.Thrift = 0
	began, result := time.Now(), Input(f.Undeclared())
	options := Options{Techniques: set &^ SetOf(Symmetry), Publish: func(s *Snapshot) { result = s }, Tuning: tuning}
	result.NextExternal = cnf.Var(f.Vars())
	s := New(ctx, result, cdcl.DefaultOptions(), options, nil)
	if s == nil {
		return result, Stats{}
	}
	r := round{Simplifier: s, ctx: ctx, base: tuning.CommonBase}

	s.meter.Start(tuning.PauseTicks, func() bool { return ctx.Err() == nil })
	r.prepareCommon()
	for range maxPasses {
		r.probeRound()
		r.eliminateRound()
	}
	s.meter.Start(tuning.PauseTicks, func() bool { return salvage || ctx.Err() == nil })
	if !salvage {
		s.meter.Pause()
	}
	r.publish()
	if s.engine.Refuted() {
		result = &Snapshot{Formula: new(cnf.Formula)}
		result.Formula.Add()
	}
	s.stats.Time = time.Since(began)
	return result, s.Stats()
}
