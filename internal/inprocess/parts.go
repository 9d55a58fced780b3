package inprocess

import (
	"math"
	"math/bits"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/effort"
)

// Sweeping, and adding and eliminating variables, are the heavy passes, and look only at neighbouring clauses. So the
// formula is divided, and every worker that is free takes a part. The variables that several parts have are left to the
// next round, which cuts elsewhere.

// A partPlan is the work on each part.
type partPlan struct {
	table  *[techniques]pass
	config Config
	// base is the ticks of which a part's budgets are shares, and clauses its size.
	base    effort.Ticks
	clauses int
	// bound is that of elimination at first. A part goes through up to so many bounds.
	bound, bounds int
}

// A partResult is how the work on one part ended.
type partResult struct {
	stats Stats
	// bound is the lowest at which elimination is not complete.
	bound int
}

// manyParts is the number of parts from which they take over sweeping, which is faster on the whole than on fewer. They
// then leave out BVA, since so many cuts would go through the products of clauses that it looks for.
const manyParts = 4

// partsWanted returns a number below 2 if the formula is to stay whole.
func (r *round) partsWanted() int {
	tuning, set := r.config.Tuning.Parts, r.config.Techniques
	// Block needs the whole formula.
	if r.config.Crew == nil || !set.Has(Eliminate) || set.Has(Block) {
		return 0
	}
	return min(tuning.Max, r.clauses/tuning.MinClauses)
}

// shrinkInParts runs the heavy passes, and reports false if the formula does not fall into parts.
func (r *round) shrinkInParts() bool {
	wanted := r.partsWanted()
	if wanted < 2 || r.undividable.Skip() || !r.Open() {
		return false
	}
	_, start := math.Modf(math.Phi * float64(r.divisions))
	r.divisions++
	tuning := r.config.Tuning.Parts
	parts := r.db.Divide(wanted, min(tuning.MaxShared, tuning.SharedPerPart*float64(wanted)), start)
	r.undividable.Note(len(parts) > 0)
	if len(parts) == 0 {
		return false
	}
	plan, results := r.planParts(len(parts)), make([]partResult, len(parts))
	effort.ForEach(r.config.Crew, r.meter, len(parts), func(i int, meter *effort.Meter) {
		results[i] = plan.shrink(parts[i], meter)
	})
	r.db.Reunite(parts)

	var sum Stats
	bound := math.MaxInt
	for _, result := range results {
		sum.Add(result.stats)
		bound = min(bound, result.bound)
	}
	r.stats.Add(sum)
	r.inParts.Add(sum)
	r.Eliminator.SetBound(bound)
	if swept := sum.Techniques[Sweep]; swept.Runs > 0 {
		r.noteOutcome(Sweep, effort.Outcome{Tried: swept.Tried, Found: swept.Found})
	}
	return true
}

// planParts spends what the other workers add on doing more in each part.
func (r *round) planParts(count int) partPlan {
	plan := partPlan{table: r.table, config: r.config, base: r.base, clauses: r.clauses / count, bound: r.Eliminator.Bound()}
	tuning := r.config.Tuning.Parts
	plan.bounds = min(bits.Len(uint(count))-1, tuning.Bounds)
	plan.config.Seed += uint64(r.divisions)
	if r.first == Preprocess {
		plan.base = r.config.Tuning.Inprocess.PreprocessBase / effort.Ticks(min(count, tuning.Divisor))
	}
	if r.first != Preprocess || r.added {
		plan.config.Techniques &^= SetOf(BVA)
	}
	if count < manyParts || !r.hasTurn(Sweep) || r.first == Preprocess && !r.mayBeCircuit() {
		plan.config.Techniques &^= SetOf(Sweep)
	}
	return plan
}

// shrink charges the meter of the worker that it runs on, and stops with it.
func (p *partPlan) shrink(part *clausedb.Part, outer *effort.Meter) partResult {
	var meter effort.Meter
	meter.Within(outer)
	defer meter.Pause()
	config := p.config
	config.Start = Preprocessed
	s := newScheduler(p.table, nil, part.Open(&meter), p.clauses, config)
	s.Eliminator.SetBound(p.bound)
	r := round{Scheduler: s, base: p.base}
	r.run(Sweep)
	r.run(BVA)
	// All workers wait for the slowest part, so one that is costly does not go on to the next bound.
	const ticksPerClause = 100
	deadline := p.base/4 + ticksPerClause*effort.Ticks(p.clauses)
	for range p.bounds {
		if !r.subsumeAndEliminate().Complete || !s.Eliminator.Raise(s.db) || meter.Spent() > deadline {
			break
		}
	}
	// The worker's clock knows only the ticks of its meter.
	meter.Charge(s.ExtraTicks())
	return partResult{s.stats, s.Eliminator.Bound()}
}
