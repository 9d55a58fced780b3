// Package oll is core-guided search, which raises a lower bound until it meets a model. It assumes that no penalty is
// paid. Each core shows that one of its penalties must be, and is replaced by a penalty for paying a second. Morgado,
// Dodaro and Marques-Silva, "Core-Guided MaxSAT with Soft Cardinality Constraints". Ignatiev, Morgado and Marques-Silva,
// "RC2: An Efficient MaxSAT Solver".
//
// What must hold: a model that is cheaper than the best known costs Lower, plus the weights of its true penalties, plus
// those of the outputs that are still to be made. Every clause of the solver holds in some extension of such a model.
package oll

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/pb/encode"
	"github.com/psat-solver/psat/internal/solver"
)

// A Team is the search's side of the other workers.
type Team interface {
	// Allowed is the highest cost that is of interest. It never rises.
	Allowed() pb.Weight
	// Offer is given each model that the search comes by.
	Offer(pb.Values)
	// Share is given clauses that the search has derived outside the solver. It may keep them.
	Share(clause []cnf.Lit)
	// Pause is called about once a period. It must take the solver's exports, and reports whether to go on.
	Pause() bool
}

// Config describes a Search.
type Config struct {
	// Clauses say all of the problem, with so many variables.
	Clauses *cnf.Formula
	Vars    int
	Solver  solver.Config
	// Eager replaces each core at once. Otherwise that waits until the other penalties have a model, which gives more
	// cores that are disjoint, and more models. Berg and Järvisalo, "Weight-Aware Core Extraction in SAT-Based MaxSAT Solving".
	Eager bool
	// Ratio is how much lighter than the heaviest penalty of a stratum its lightest may be. With 0 there is one stratum.
	Ratio float64
}

// Stats count how often each technique has had an effect.
type Stats struct{ Cores, Shrunk, Exhausted, Cliques, Hardened effort.Count }

// A Search has one incremental solver.
type Search struct {
	oracle
	Lower pb.Weight
	Stats Stats

	config Config
	tuning options.Cores
	writer *encode.Writer
	// penalties are in the order in which they were made. indexOf finds one by its literal.
	penalties []penalty
	indexOf   map[cnf.Lit]int
	// pending are the outputs that cores call for, which have no penalty yet.
	pending []output
	// floor is the lowest weight that is assumed, or noFloor before the first model. heaviest is at least any weight.
	floor, heaviest pb.Weight
	// asking says that the solver has the present stratum as its assumptions. askedAt is the ticks when it got them.
	asking  bool
	askedAt effort.Ticks
	// cliquesDue says that propagation may have got stronger since cliques were last sought.
	cliquesDue bool
}

const noFloor pb.Weight = -1

// A penalty is a literal that costs its weight. next, unless it has no count, is the output that follows it.
type penalty struct {
	pb.Term
	next output
}

// An output costs its weight if at least bound literals of a count are true.
type output struct {
	count  *encode.Unary
	bound  int
	weight pb.Weight
}

// New returns nil if ctx ends first.
func New(ctx context.Context, problem *pb.Linear, config Config, team Team) *Search {
	s := &Search{config: config, tuning: config.Solver.Tuning.Cores, indexOf: map[cnf.Lit]int{}, floor: noFloor, cliquesDue: true}
	if !s.load(ctx, problem, &config, team) {
		return nil
	}
	s.writer = encode.NewWriter(s.formula, cnf.Var(config.Vars), config.Solver.Tuning.Encode)
	phases := cnf.Negated(pb.Lits(problem.Objective))
	s.Solver.Freeze(phases)
	s.Solver.SetPhases(phases)
	for _, t := range problem.Objective {
		s.charge(penalty{Term: t})
	}
	return s
}

func (s *Search) charge(p penalty) {
	s.indexOf[p.Lit] = len(s.penalties)
	s.penalties = append(s.penalties, p)
	s.heaviest = max(s.heaviest, p.Weight)
}

// Finished reports whether no model is cheaper than the best.
func (s *Search) Finished() bool { return s.Solver.Engine().Refuted() || s.Lower > s.team.Allowed() }

// Step searches for about a period, and then deals with any core or model.
func (s *Search) Step(ctx context.Context) {
	if !s.asking {
		s.ask(ctx)
	}
	if s.Finished() {
		return
	}
	switch s.runSlice(ctx, noConflictLimit) {
	case cdcl.Satisfiable:
		s.asking = false
		s.offerModel()
		s.advance(ctx)
	case cdcl.Unsatisfiable:
		s.asking = false
		if core := s.Solver.Core(); len(core) > 0 {
			s.relax(ctx, s.shrink(ctx, core, s.Ticks()-s.askedAt))
		}
	case cdcl.Paused:
		s.asking = s.heaviest <= s.team.Allowed()-s.Lower
	}
}

// ask assumes that no penalty of the stratum is paid.
func (s *Search) ask(ctx context.Context) {
	s.harden()
	if s.cliquesDue && s.floor != noFloor {
		s.cliquesDue = false
		s.payCliques(ctx)
	}
	var assumptions []cnf.Lit
	for _, p := range s.penalties {
		if s.floor != noFloor && p.Weight >= s.floor {
			assumptions = append(assumptions, p.Lit.Not())
		}
	}
	s.meter.Visit(len(s.penalties)/4 + 2*len(assumptions))
	s.assume(assumptions)
	s.asking, s.askedAt = true, s.Ticks()
}

// harden forbids each penalty that would make a model too costly. Ansótegui, Bonet, Gabàs and Levy, "Improving SAT-Based
// Weighted MaxSAT Solvers".
func (s *Search) harden() {
	const manyIn = 10
	gap := s.team.Allowed() - s.Lower
	if s.heaviest <= gap || gap < 0 {
		return
	}
	s.heaviest = 0
	hardened := 0
	for i := range s.penalties {
		p := &s.penalties[i]
		if p.Weight > gap {
			s.derive(p.Lit.Not())
			// The outputs that follow it are false too, unless one has its penalty already.
			p.Weight, p.next = 0, output{}
			hardened++
		}
		s.heaviest = max(s.heaviest, p.Weight)
	}
	s.Stats.Hardened += effort.Count(hardened)
	s.cliquesDue = s.cliquesDue || hardened*manyIn > len(s.penalties)
}

// derive adds a clause that holds in all models of interest.
func (s *Search) derive(clause ...cnf.Lit) {
	s.formula.Add(clause...)
	s.team.Share(clause)
}

// advance follows a model. It makes the pending outputs if there are any, and else goes on to the next stratum. If there
// is none either, that model has cost no more than Lower.
func (s *Search) advance(ctx context.Context) {
	if len(s.pending) > 0 {
		s.makePending(ctx)
		return
	}
	var next pb.Weight
	for _, p := range s.penalties {
		if s.floor == noFloor || p.Weight < s.floor {
			next = max(next, p.Weight)
		}
	}
	s.floor = max(1, min(next, pb.Weight(s.config.Ratio*float64(next))))
}

// relax pays for a core, which is given as the assumptions that fail.
func (s *Search) relax(ctx context.Context, core []cnf.Lit) {
	if len(core) == 0 {
		return
	}
	s.Stats.Cores++
	lits := cnf.Negated(core)
	s.derive(lits...)
	weight := s.split(lits)
	s.raise(weight)
	if len(lits) > 1 {
		// Penalties of the same age share subtrees of the count.
		ordered := slices.SortedFunc(slices.Values(lits), func(a, b cnf.Lit) int { return s.indexOf[a] - s.indexOf[b] })
		s.pending = append(s.pending, output{s.writer.Count(ordered), 2, weight})
	}
	if s.config.Eager {
		s.makePending(ctx)
	}
}

func (s *Search) raise(weight pb.Weight) { s.Lower += min(weight, pb.MaxWeight-s.Lower) }

// split takes the lightest weight of some penalties off all of them, and returns it. They may be true from now on, so
// the outputs that follow them are due.
func (s *Search) split(lits []cnf.Lit) pb.Weight {
	weight := pb.MaxWeight
	for _, l := range lits {
		weight = min(weight, s.penalties[s.indexOf[l]].Weight)
	}
	for _, l := range lits {
		p := &s.penalties[s.indexOf[l]]
		p.Weight -= weight
		if p.next.count != nil {
			s.pending = append(s.pending, p.next)
			p.next = output{}
		}
	}
	return weight
}

// makePending gives each pending output its penalty. It first exhausts the count: an output that must be true is paid
// for at once.
func (s *Search) makePending(ctx context.Context) {
	for _, o := range s.pending {
		for l := o.count.AtLeast(o.bound); l != encode.False; l = o.count.AtLeast(o.bound) {
			o.bound++
			s.Solver.Freeze([]cnf.Lit{l})
			if s.Finished() || s.solveBriefly(ctx, []cnf.Lit{l.Not()}) != cdcl.Unsatisfiable {
				s.charge(penalty{pb.Term{Lit: l, Weight: o.weight}, o})
				break
			}
			s.Stats.Exhausted++
			s.formula.Add(l)
			s.raise(o.weight)
		}
	}
	s.pending = s.pending[:0]
}

// shrink tries to drop each assumption of a core, the lightest first, within a budget that follows what the core took.
func (s *Search) shrink(ctx context.Context, core []cnf.Lit, took effort.Ticks) []cnf.Lit {
	end := s.Ticks() + s.tuning.Ticks + effort.Ticks(s.tuning.Effort*float64(took))
	terms := make([]pb.Term, len(core))
	for i, l := range core {
		terms[i] = pb.Term{Lit: l, Weight: s.penalties[s.indexOf[l.Not()]].Weight}
	}
	pb.SortTerms(terms)
	untested := pb.Lits(terms)
	var needed []cnf.Lit
	for len(untested) > 0 && len(untested)+len(needed) > 1 && s.Ticks() < end && ctx.Err() == nil {
		last := untested[len(untested)-1]
		untested = untested[:len(untested)-1]
		if s.solveBriefly(ctx, slices.Concat(untested, needed)) != cdcl.Unsatisfiable {
			needed = append(needed, last)
			continue
		}
		s.Stats.Shrunk++
		smaller := s.Solver.Core()
		slices.Sort(smaller)
		outside := func(l cnf.Lit) bool { _, found := slices.BinarySearch(smaller, l); return !found }
		untested, needed = slices.DeleteFunc(untested, outside), slices.DeleteFunc(needed, outside)
	}
	return append(untested, needed...)
}

// solveBriefly offers any model.
func (s *Search) solveBriefly(ctx context.Context, assumptions []cnf.Lit) cdcl.Status {
	s.assume(assumptions)
	s.meter.Visit(2 * len(assumptions))
	engine := s.Solver.Engine()
	end := engine.Stats().Conflicts + s.tuning.Conflicts
	status := cdcl.Paused
	for status == cdcl.Paused && engine.Stats().Conflicts < end && !s.stopped(ctx) {
		status = s.runSlice(ctx, end-engine.Stats().Conflicts)
	}
	if status == cdcl.Satisfiable {
		s.offerModel()
	}
	return status
}
