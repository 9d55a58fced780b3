package simplify

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
)

// mostPasses is enough for the elimination bound to rise a few steps.
const mostPasses = 6

// Once simplifies f for another solver, without search. When ctx ends it returns
// what it has reached. A refuted formula comes back as one empty clause. Symmetry
// is left unbroken, since the result outlives the run.
func Once(ctx context.Context, f *cnf.Formula, set Set, tuning Tuning) (*Start, Stats) {
	tuning.Thrift = 0
	began, finish := time.Now(), context.WithoutCancel(ctx)
	result := &Start{Formula: new(cnf.Formula)}
	options := Options{Techniques: set &^ SetOf(Symmetry), Publish: func(s *Start) { result = s }, Tuning: tuning}
	s := New(finish, Input(f), cdcl.DefaultOptions(), options, nil)
	r := round{Simplifier: s, ctx: finish, base: tuning.CommonBase}

	s.meter.Start(tuning.PauseTicks, func() bool { return ctx.Err() == nil })
	r.prepareCommon()
	for range mostPasses {
		r.probeRound()
		r.eliminateRound()
	}
	s.meter.Start(tuning.PauseTicks, func() bool { return true })
	if r.publish(); s.engine.Refuted() {
		result = &Start{Formula: new(cnf.Formula)}
		result.Formula.Add()
	}
	s.stats.Time = time.Since(began)
	return result, s.Stats()
}
