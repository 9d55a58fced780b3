package inprocess

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/effort"
)

// Adding and eliminating variables is most of the work of preprocessing a large formula, and looks only at neighbouring
// clauses. So the formula is divided, and every worker that is free takes a part. The variables that several parts have
// are left to later rounds.

// A partResult is how the work on one part ended.
type partResult struct {
	stats    Stats
	complete bool
	// failure is the value of a panic.
	failure any
}

// shrinkInParts adds and eliminates variables, and reports false if the formula does not fall into parts.
func (r *round) shrinkInParts() bool {
	tuning, delegate := r.config.Tuning.Parts, r.config.Delegate
	wanted := min(tuning.Max, r.clauses/tuning.MinClauses)
	// Block needs the whole formula, between the two.
	if delegate == nil || wanted < 2 || !r.config.Techniques.Has(Eliminate) || r.config.Techniques.Has(Block) || !r.Open() {
		return false
	}
	parts := r.db.Divide(wanted, tuning.MaxShared)
	if len(parts) == 0 {
		return false
	}
	var (
		results = make([]partResult, len(parts))
		taken   atomic.Int64
		running sync.WaitGroup
	)
	running.Add(len(parts))
	config, clauses := r.config, r.clauses/len(parts)
	config.Tuning.Inprocess.PreprocessBase /= effort.Ticks(len(parts))
	work := func(meter *effort.Meter, goOn func() bool) {
		for goOn() {
			i := int(taken.Inc()) - 1
			if i >= len(parts) {
				return
			}
			results[i].collect(running.Done, func() (Stats, bool) { return shrinkPart(r.table, parts[i], clauses, config, meter) })
		}
	}
	delegate(func(meter *effort.Meter) { work(meter, func() bool { return !meter.Stopped() }) })
	// Each part must be opened, even if this worker is stopped.
	work(r.meter, func() bool { return true })
	delegate(nil)
	r.await(&running)

	complete := true
	for _, result := range results {
		if result.failure != nil {
			panic(result.failure)
		}
		r.stats.Add(result.stats)
		complete = complete && result.complete
	}
	r.db.Reunite(parts)
	if complete {
		r.Eliminator.Raise(r.db)
	}
	return true
}

// collect runs work and calls done, also after a panic. That goes on, and is kept for the preprocessing worker too.
func (p *partResult) collect(done func(), work func() (Stats, bool)) {
	defer func() {
		p.failure = recover()
		done()
		if p.failure != nil {
			panic(p.failure)
		}
	}()
	p.stats, p.complete = work()
}

// shrinkPart charges the meter of the worker that it runs on, and stops with it.
func shrinkPart(table *[techniques]pass, part *clausedb.Part, clauses int, config Config, outer *effort.Meter) (Stats, bool) {
	var meter effort.Meter
	meter.Within(outer)
	defer meter.Pause()
	s := newScheduler(table, nil, part.Open(&meter), clauses, config)
	r := round{Scheduler: s, base: s.divided(config.Tuning.Inprocess.PreprocessBase)}
	r.run(BVA)
	complete := r.subsumeAndEliminate().Complete
	return s.stats, complete
}

// await goes on pausing, since a pause may be where the user stops the solve.
func (r *round) await(running *sync.WaitGroup) {
	done, ticker := make(chan struct{}), time.NewTicker(time.Millisecond)
	defer ticker.Stop()
	go func() {
		running.Wait()
		close(done)
	}()
	for {
		select {
		case <-done:
			return
		case <-ticker.C:
			r.meter.Pause()
		}
	}
}
