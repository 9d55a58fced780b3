package inprocess

import (
	"context"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A round runs techniques one after another. Before each it moves the clauses to
// where that one works, and propagates level 0 in full. Once the formula is
// refuted or the round is cancelled, the rest are skipped.
type round struct {
	*Simplifier
	ctx  context.Context
	base effort.Ticks
}

// poorYield is the number of tries per find from which a technique backs off.
const poorYield = 1000

func (r *round) budget(t Technique) effort.Ticks {
	tuning, base := &r.options.Tuning, r.base
	// Haste spares what every worker would have to make up for, or none could.
	if (r.making || r.wantsCount) && (Structural | SetOf(Eliminate, SimSweep)).Has(t) {
		base = tuning.CommonBase
	}
	return effort.Ticks(tuning.Shares[t]*float64(base)) + tuning.PerClause[t]*effort.Ticks(r.clauses)
}

// turn reports whether a technique is switched on and not backing off.
func (r *round) turn(t Technique) bool {
	return r.options.Techniques.Has(t) && (r.making || !r.backoffs[t].Skip())
}

// judge makes a technique back off if its turn found little.
func (r *round) judge(t Technique, outcome effort.Outcome) {
	if !r.making {
		r.backoffs[t].Note(outcome.Found > 0 && poorYield*outcome.Found >= outcome.Tried)
	}
}

func (r *round) measure(t Technique, technique func() effort.Outcome) effort.Outcome {
	began, spent := time.Now(), r.meter.Spent()
	r.meter.Allow(r.budget(t))
	r.weighAt(t.rate())
	outcome := technique()
	r.weighAt(transferRate)
	r.stats.Techniques[t].add(Tally{1, outcome, r.meter.Spent() - spent, time.Since(began)})
	return outcome
}

// open reports whether the store has the clauses, settled.
func (r *round) open() bool {
	if !r.store.IsOpen() && !r.meter.Stopped() && r.engine.PropagateRoot() {
		r.store.Open()
	}
	return r.store.IsOpen() && r.store.Flush()
}

// close reports whether the engine has the clauses, settled.
func (r *round) close(publish func(*cnf.Formula, clausedb.Origin)) bool {
	if r.store.IsOpen() {
		r.inStore(Compact, func(s *clausedb.DB) effort.Outcome {
			return effort.Outcome{Tried: effort.Count(s.Vars()), Found: effort.Count(s.Compact())}
		})
		r.store.Close(r.ctx, publish)
		r.clauses = r.store.Irredundant()
	}
	return !r.store.IsOpen() && !r.meter.Stopped() && r.engine.PropagateRoot()
}

// inStore runs a technique on the store, if it is switched on.
func (r *round) inStore(t Technique, technique func(*clausedb.DB) effort.Outcome) effort.Outcome {
	if !r.options.Techniques.Has(t) || !r.open() {
		return effort.Outcome{}
	}
	return r.measure(t, func() effort.Outcome { return technique(r.store) })
}

// inEngine runs a technique on the engine, if it is switched on.
func (r *round) inEngine(t Technique, technique func(*cdcl.Prober, *effort.Meter) effort.Outcome) effort.Outcome {
	if !r.options.Techniques.Has(t) || !r.close(nil) {
		return effort.Outcome{}
	}
	return r.measure(t, func() effort.Outcome {
		p := r.engine.Probe()
		defer p.Close()
		defer func() { r.meter.Charge(p.Spent()) }()
		return technique(p, &r.meter)
	})
}
