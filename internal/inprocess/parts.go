package inprocess

import (
	"sync"
	"time"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/effort"
)

// Adding and eliminating variables is most of the work on a large common formula, and looks only at
// neighbours. So the maker divides the formula, and every worker that is free takes a part. The variables
// that parts share are left to later rounds.

// Division says when that is done.
type Division struct {
	// There are at most so many Parts, each for MinClauses of the input.
	Parts, MinClauses int
	// They may share MaxShared of the variables.
	MaxShared float64
}

// A piece is the work on one part.
type piece struct {
	stats    Stats
	complete bool
	// failure is the value of a panic.
	failure any
}

// shrinkInParts adds and eliminates variables, and reports false if the formula does not fall into parts.
func (r *round) shrinkInParts() bool {
	division, delegate := r.options.Tuning.Division, r.options.Delegate
	most := min(division.Parts, r.clauses/division.MinClauses)
	// Block needs the whole formula, between the two.
	if delegate == nil || most < 2 || r.options.Techniques&SetOf(Eliminate, Block) != SetOf(Eliminate) || !r.open() {
		return false
	}
	parts := r.store.Divide(most, division.MaxShared)
	if len(parts) == 0 {
		return false
	}
	var (
		pieces  = make([]piece, len(parts))
		taken   atomic.Int64
		running sync.WaitGroup
	)
	running.Add(len(parts))
	model := r.forPart(len(parts))
	work := func(meter *effort.Meter, goOn func() bool) {
		for goOn() {
			i := int(taken.Inc()) - 1
			if i >= len(parts) {
				return
			}
			pieces[i].run(parts[i], model, meter, running.Done)
		}
	}
	delegate(func(meter *effort.Meter) { work(meter, func() bool { return !meter.Stopped() }) })
	// Even if the maker is stopped, each part must be opened.
	work(&r.meter, func() bool { return true })
	delegate(nil)
	r.await(&running)

	complete := true
	for _, p := range pieces {
		if p.failure != nil {
			panic(p.failure)
		}
		r.stats.Add(p.stats)
		complete = complete && p.complete
	}
	r.store.Reunite(parts)
	if complete {
		r.eliminator.Raise(r.store)
	}
	return true
}

// forPart returns a Simplifier without a store, and with a part's share of each budget.
func (r *round) forPart(parts int) Simplifier {
	options := Options{Techniques: r.options.Techniques, Tuning: r.options.Tuning}
	options.Tuning.CommonBase /= effort.Ticks(parts)
	return Simplifier{options: options, schedule: schedule{making: true, clauses: r.clauses / parts}}
}

// run charges the meter of the worker that it runs on, and stops with it.
func (p *piece) run(part *clausedb.Part, s Simplifier, meter *effort.Meter, done func()) {
	defer func() {
		p.failure = recover()
		done()
		if p.failure != nil {
			panic(p.failure)
		}
	}()
	tuning := &s.options.Tuning
	s.meter.Within(meter)
	defer s.meter.Pause()
	s.store = part.Open(&s.meter)
	r := round{Simplifier: &s, base: tuning.hastened(tuning.CommonBase)}
	r.factor()
	_, p.complete = r.eliminate()
	p.stats = s.stats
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
