// Package simsweep is simulation sweeping: it finds units and equivalences, however far apart the variables are. Random
// models of a blocked set suggest them, and an engine of its own proves each (SAT sweeping). It serves psat bcd
// backbone, and the pass "sample", which fixes and merges variables in a clause database and may set its phases.
package simsweep

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
)

// batchesPerTick is how many batches of simulation together cost one tick for each literal.
const batchesPerTick = 3

// A Sweeper sweeps the large set of a clause database. Unlike sweeping by local environments, it finds equivalences
// between distant variables.
//
// Merging even a few gates can hide which way a circuit runs. So the Sweeper works on a copy from before any gate was
// merged, and accepts the units and equivalences that the database has found since.
type Sweeper struct {
	tuning options.SimSweep
	// split returns the large set and the rest, unless that is too large or the meter stops. It is nil if there is nothing
	// to do.
	split func(*effort.Meter) (large, rest bcd.Set, ok bool)
	// knownLiterals is the size of an input whose gates are known. Simulating that is worth any budget.
	knownLiterals int
	// Crew, unless nil, lets other workers help with the queries.
	Crew effort.Crew
}

// New copies the database's clauses, unless the budget would not pay for simulating them. Until Run, the
// database must stay open, and nothing may be eliminated from it.
func New(db *clausedb.DB, tuning options.SimSweep, budget effort.Ticks) Sweeper {
	literals := 0
	for l := range cnf.Lit(2 * db.Vars()) {
		literals += db.NumOccurrences(l)
	}
	db.Meter.Scan(2 * db.Vars())
	if effort.Ticks(literals)*effort.Ticks(bcd.SplitTicks+tuning.Batches/batchesPerTick) > budget {
		return Sweeper{}
	}
	// Proofs will rest on the copy, so it has only clauses that stay in the proof.
	refs := slices.DeleteFunc(slices.Collect(db.All()), func(r clausedb.Ref) bool { return db.Redundant(r) || !db.StaysInProof(r) })
	clauses := bcd.Copy(db, refs, db.Meter)
	return Sweeper{tuning: tuning, split: func(meter *effort.Meter) (_, _ bcd.Set, _ bool) {
		return clauses.Split(tuning.SmallRest, tuning.MaxRest, meter)
	}}
}

// OfGates is New for an input whose gates are known, so that no decomposition has to guess which way they run. The
// database must still have the input's numbering.
func OfGates(db *clausedb.DB, input *cnf.Formula, tuning options.SimSweep) Sweeper {
	return Sweeper{tuning: tuning, knownLiterals: input.Literals(), split: func(meter *effort.Meter) (large, rest bcd.Set, ok bool) {
		large, rest = bcd.Set{Formula: new(cnf.Formula)}, bcd.Set{Formula: new(cnf.Formula)}
		large.Declare(db.Vars())
		rest.Declare(db.Vars())
		left := input.Len()
		for clause := range input.Backward() {
			if left > input.GateClauses() {
				rest.Add(clause...)
			} else {
				large.Add(clause...)
			}
			left--
		}
		meter.Scan(input.Literals())
		return large, rest, true
	}}
}

// Run fixes the units and merges the equivalences that it proves, and counts them. If it meets a model of all the
// clauses, it stops and saves that model as the phases.
func (s Sweeper) Run(db *clausedb.DB) (outcome effort.Outcome) {
	if s.split == nil {
		return outcome
	}
	if s.knownLiterals > 0 {
		db.Meter.Allow(db.Meter.Left() + effort.Ticks(s.knownLiterals)*effort.Ticks(s.tuning.Batches))
	}
	var p *prover
	db.Meter.RunBounded(func(meter *effort.Meter) {
		p = s.simulate(cmp.Or(db.Random, rand.New(rand.NewPCG(0, 5))), meter)
		if p != nil && s.promising(p) {
			outcome.Tried = s.sweep(db, p)
		}
	})
	if p == nil {
		return outcome
	}
	for _, l := range p.queue.witness {
		db.SetPhase(l)
	}
	for _, m := range p.queue.facts() {
		switch {
		case knows(db, m):
			continue
		case m.leader == constantTrue:
			db.Fix(m.lit)
		default:
			db.Merge(m.lit, m.leader, true)
		}
		outcome.Found++
	}
	return outcome
}

// simulate returns a prover with its candidates, or nil if the rest is too large or the meter stops.
func (s Sweeper) simulate(random *rand.Rand, meter *effort.Meter) *prover {
	large, rest, ok := s.split(meter)
	if !ok {
		return nil
	}
	p := newProver(large, bcd.Set{Formula: new(cnf.Formula)}, random, meter)
	p.goal = rest
	p.simulate(s.tuning.Batches)
	meter.Pause()
	return p
}

func (s Sweeper) promising(p *prover) bool {
	units, pairs := p.queue.candidates.count()
	return !p.done() && float64(pairs) >= s.tuning.MinPairs*float64(len(p.queue.candidates.members)) &&
		float64(units) <= s.tuning.MaxUnits*float64(pairs)
}

// sweep decides candidates on a budget of its own, and returns how many there were.
func (s Sweeper) sweep(db *clausedb.DB, p *prover) effort.Count {
	units, pairs := p.queue.candidates.count()
	db.Meter.Allow(s.tuning.PerCandidate * effort.Ticks(units+pairs))
	p.queue.known = func(m member) bool { return knows(db, m) }
	log := db.SideProof()
	// earned is what the helpers have added to the budget, less what they have spent.
	var earned, helpers atomic.Int64
	if s.Crew != nil {
		p.meter.Sync()
		defer s.Crew.Offer(nil)
		s.Crew.Offer(func(meter *effort.Meter) {
			meter.Sync()
			serial := helpers.Inc()
			if serial > int64(s.tuning.Helpers) {
				return
			}
			helper := p.newHelper(rand.New(rand.NewPCG(uint64(serial), 5)), meter)
			charged := meter.Spent()
			helper.work(log.Fork(), s.tuning.Reward, func(reward effort.Ticks) {
				earned.Add(int64(reward + charged - meter.Spent()))
				charged = meter.Spent()
			})
		})
	}
	p.work(log.Fork(), s.tuning.Reward, func(reward effort.Ticks) {
		db.Meter.Allow(db.Meter.Left() + reward + effort.Ticks(earned.Swap(0)))
	})
	p.queue.close(p.meter)
	if p.queue.refuted {
		db.Refute()
	}
	return effort.Count(units + pairs)
}

// work gives the prover an engine, and decides candidates. It calls pay for each clause that the engine proves. Errors
// from Commit are ignored here, since the worker that owns the proof gets the same error from its own commit.
func (p *prover) work(log *proof.Buffer, reward effort.Ticks, pay func(effort.Ticks)) {
	if p.done() {
		return
	}
	options := cdcl.DefaultOptions()
	options.Modes = cdcl.FocusedOnly
	p.meter.Visit(p.large.Len())
	p.engine = cdcl.New(context.Background(), p.large.Formula, p.large.Vars(), options, log)
	p.cone = newCone(p.large, p.meter)
	defer p.engine.Free()
	p.found = func(clause []cnf.Lit, asked bool) {
		log.Add(clause...)
		_ = log.Commit()
		if asked {
			p.meter.Sync()
			pay(reward)
		}
	}
	p.decideAll()
	_ = log.Commit()
	if p.engine.Refuted() {
		p.queue.refute(p.meter)
	}
}

// knows reports whether the database has already fixed a member, or merged it with its leader.
func knows(db *clausedb.DB, m member) bool {
	l := db.Representative(m.lit)
	if m.leader == constantTrue {
		return db.True(l)
	}
	return l == db.Representative(m.leader)
}
