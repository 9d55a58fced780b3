package sweep

import (
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clauses"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/simplify/tiny"
)

// Sampling sweeps only where models of the formula's large blocked set suggest an
// equivalence. It needs no search for those models, and it pairs variables however
// far apart they are. It misses what holds only with the rest, and it leaves alone
// the variables that were constant, which mostly are only seldom true.
type Sampling struct {
	// Batches of 64 models are drawn.
	Batches int
	// LeastQuality is the share of the clauses that the large set must have.
	LeastQuality float64
	// A pair is tried in each of these neighbourhoods in turn.
	Limits [2]Limits
	// Pairs get what the samples left of the budget, but at most First, and then
	// Reward for each equivalence.
	First, Reward cdcl.Ticks
}

// RunSampled counts the equivalences that it found. It goes from a circuit's inputs
// upwards, so that the equivalences on which a pair rests are found before it.
func (w *Sweeper) RunSampled(s *clauses.Store, sampling Sampling) effort.Outcome {
	candidates := bcd.Sample(s, sampling.Batches, sampling.LeastQuality, rand.New(w.random))
	if candidates == nil {
		return effort.Outcome{}
	}
	s.Meter.Allow(min(s.Meter.Left(), sampling.First))
	// A literal is paired with the one before it in its class, which is likely the nearest.
	z, latest := w.newRun(s), map[cnf.Lit]cnf.Lit{}
	for l, leader := range candidates.Pairs() {
		if s.Meter.Visit(1); s.Done() {
			break
		}
		earlier, found := latest[leader]
		if latest[leader] = l; !found {
			earlier = leader
		}
		if z.tryPair(s.Find(earlier), s.Find(l), sampling.Limits[:]) {
			s.Meter.Allow(s.Meter.Left() + sampling.Reward)
		}
	}
	return z.outcome
}

// tryPair merges two literals if a neighbourhood shows that they are equal.
func (z *run) tryPair(a, b cnf.Lit, limits []Limits) bool {
	if a.Var() == b.Var() || !z.Active(a.Var()) || !z.Active(b.Var()) {
		return false
	}
	z.outcome.Tried++
	answer := tiny.Satisfiable
	for ; answer == tiny.Satisfiable && len(limits) > 0; limits = limits[1:] {
		z.gather(limits[0], a.Var(), b.Var())
		p, q := z.solver.Inner(a), z.solver.Inner(b)
		if answer = z.solver.Solve(maxConflicts, p, q.Not()); answer == tiny.Unsatisfiable {
			answer = z.solver.Solve(maxConflicts, p.Not(), q)
		}
	}
	if answer != tiny.Unsatisfiable {
		return false
	}
	z.logLemmas()
	z.Equate(a, b, true)
	z.outcome.Found++
	z.finish()
	return true
}
