// Package simsweep is simulation sweeping: it finds units and equivalences, however far apart the variables are. Random
// models of a blocked set suggest them, and an engine proves each. It serves the pass "sample" and psat bcd backbone.
package simsweep

import (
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

// batchesPerTick is how many batches of samples cost a tick for each literal.
const batchesPerTick = 3

// Each helper loads an engine, and takes in every lemma. With more than maxHelpers, little else would be left.
const maxHelpers = 3

// A Sampler sweeps the large set of a store's clauses. It pairs variables however far apart they are, which sweeping by
// neighbourhoods cannot.
//
// Merging even a few gates can hide which way a circuit runs. So it works on a copy from before any was merged, and
// takes over what the store has found since.
type Sampler struct {
	tuning options.SimSweep
	// clauses is nil if there is nothing to do.
	clauses *bcd.Clauses
	// Delegate, unless nil, offers other workers a part in the questions.
	Delegate effort.Delegate
}

// NewSampler copies the store's clauses, unless the budget would not pay for their samples. Until Run, the store must
// stay open, and may eliminate nothing.
func NewSampler(s *clausedb.DB, tuning options.SimSweep, budget effort.Ticks) Sampler {
	literals := 0
	for l := range cnf.Lit(2 * s.Vars()) {
		literals += s.NumOccurrences(l)
	}
	s.Meter.Scan(2 * s.Vars())
	if effort.Ticks(literals)*effort.Ticks(bcd.SplitTicks+tuning.Batches/batchesPerTick) > budget {
		return Sampler{}
	}
	// Proofs will rest on the copy, so it has only clauses that stay in the proof.
	refs := slices.DeleteFunc(slices.Collect(s.All()), func(r clausedb.Ref) bool { return s.Redundant(r) || !s.StaysInProof(r) })
	return Sampler{tuning: tuning, clauses: bcd.Copy(s, refs, s.Meter)}
}

// Run counts the units and equivalences that it found. If it meets a model of all the clauses instead, it stops, and
// makes that the phases.
func (z Sampler) Run(s *clausedb.DB) (outcome effort.Outcome) {
	if z.clauses == nil {
		return outcome
	}
	var p *prover
	s.Meter.Bound(func(meter *effort.Meter) {
		p = z.sample(meter)
		if p != nil && z.promising(p) {
			outcome.Tried = z.sweep(s, p)
		}
	})
	if p == nil {
		return outcome
	}
	for _, l := range p.queue.witness {
		s.SetPhase(l)
	}
	for _, m := range p.queue.facts() {
		switch {
		case knows(s, m):
			continue
		case m.leader == always:
			s.Fix(m.lit)
		default:
			s.Merge(m.lit, m.leader, true)
		}
		outcome.Found++
	}
	return outcome
}

// sample returns a prover with its candidates, or nil if the rest is too large.
func (z Sampler) sample(meter *effort.Meter) *prover {
	large, rest, ok := z.clauses.Split(z.tuning.SmallRest, z.tuning.MaxRest, meter)
	if !ok {
		return nil
	}
	p := newProver(large, bcd.Set{Formula: new(cnf.Formula)}, rand.New(rand.NewPCG(0, 5)), meter)
	p.goal = rest
	p.sample(z.tuning.Batches)
	meter.Pause()
	return p
}

func (z Sampler) promising(p *prover) bool {
	units, pairs := p.queue.candidates.count()
	return !p.done() && float64(pairs) >= z.tuning.MinPairs*float64(len(p.queue.candidates.members)) &&
		float64(units) <= z.tuning.MaxUnits*float64(pairs)
}

// sweep settles candidates on a budget of its own, and returns how many there were.
func (z Sampler) sweep(s *clausedb.DB, p *prover) effort.Count {
	units, pairs := p.queue.candidates.count()
	s.Meter.Allow(z.tuning.PerCandidate * effort.Ticks(units+pairs))
	p.queue.known = func(m member) bool { return knows(s, m) }
	log := s.SideProof()
	// earned is what the helpers have added to the budget, less what they have spent.
	var earned, helpers atomic.Int64
	if z.Delegate != nil {
		defer z.Delegate(nil)
		z.Delegate(func(meter *effort.Meter) {
			serial := helpers.Inc()
			if serial > maxHelpers {
				return
			}
			helper, charged := p.partner(rand.New(rand.NewPCG(uint64(serial), 5)), meter), meter.Spent()
			helper.work(log.Fork(), z.tuning.Reward, func(reward effort.Ticks) {
				earned.Add(int64(reward + charged - meter.Spent()))
				charged = meter.Spent()
			})
		})
	}
	p.work(log.Fork(), z.tuning.Reward, func(reward effort.Ticks) {
		s.Meter.Allow(s.Meter.Left() + reward + effort.Ticks(earned.Swap(0)))
	})
	p.queue.close()
	if p.queue.refuted {
		s.Refute()
	}
	return effort.Count(units + pairs)
}

// work gives the prover an engine, and settles candidates. Each proved clause pays its reward.
//
// A failed commit of the log fails again for the worker that owns the proof.
func (p *prover) work(log *proof.Buffer, reward effort.Ticks, pay func(effort.Ticks)) {
	if p.done() {
		return
	}
	options := cdcl.DefaultOptions()
	options.Modes = cdcl.FocusedOnly
	p.meter.Visit(p.large.Len())
	p.engine, p.cone = cdcl.New(context.Background(), p.large.Formula, p.large.Vars(), options, log), newCone(p.large, p.meter)
	defer p.engine.Free()
	p.found = func(clause []cnf.Lit, asked bool) {
		log.Add(clause...)
		_ = log.Commit()
		if asked {
			pay(reward)
		}
	}
	p.decideAll()
	_ = log.Commit()
	if p.engine.Refuted() {
		p.queue.refute()
	}
}

// knows reports whether the store has fixed or merged a member already.
func knows(s *clausedb.DB, m member) bool {
	l := s.Find(m.lit)
	if m.leader == always {
		return s.True(l)
	}
	return l == s.Find(m.leader)
}
