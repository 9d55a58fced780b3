// Package solver is one sequential solver: an engine, a clause database and the scheduler of its inprocessing.
//
// Inprocessing renumbers the engine's variables. So a Solver stands between the engine and its worker, who speaks only
// in external variables. Those are the input's numbers, and numbers above them for variables that were added.
package solver

import (
	"context"
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/inprocess/lucky"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/propagator"
)

// A Snapshot is a formula for a solver to load, and its tie to the input. It never changes, so workers share it.
type Snapshot struct {
	Formula *cnf.Formula
	clausedb.Origin
	// Through is the end of the part of the input that it stands for.
	Through cnf.Place
	// Epoch is 0 for the input and 1 for the preprocessed formula, and counts on from there.
	Epoch Epoch
	// Findings are all of the solver that made it.
	Findings clausedb.Findings
	// Symmetries are those that preprocessing has found, in external literals.
	Symmetries []cnf.Permutation
}

// An Epoch numbers the snapshots of one team.
type Epoch int

// Preprocessed is the first Epoch after the input.
const Preprocessed Epoch = 1

// Input returns the Snapshot that is the input itself.
func Input(f *cnf.Formula) *Snapshot {
	dense, varMap := f.Dense()
	origin := clausedb.Origin{VarMap: varMap, NextExternal: cnf.Var(f.Vars()), Gap: f.WidestGap(varMap)}
	return &Snapshot{Formula: dense, Origin: origin, Through: f.End()}
}

// Vars is the number of variables that an engine needs for the formula.
func (s *Snapshot) Vars() int { return max(s.Formula.UsedVars(), len(s.VarMap)) }

// External returns the clauses in external variables, of which it declares so many.
func (s *Snapshot) External(vars int) *cnf.Formula {
	f := new(cnf.Formula)
	f.Declare(vars)
	for clause := range s.Formula.External(s.VarMap) {
		f.Add(clause...)
	}
	return f
}

// Internal returns permutations of external literals in the formula's own numbering. It leaves out each that moves a
// variable which the formula lacks.
func (s *Snapshot) Internal(permutations []cnf.Permutation) (internal []cnf.Permutation) {
	for _, p := range permutations {
		var renamed cnf.Permutation
		for _, m := range p {
			from, known := s.VarMap.Internal(m.From)
			to, _ := s.VarMap.Internal(m.To)
			if known && int(from.Var()) < s.Formula.UsedVars() {
				renamed = append(renamed, cnf.Move{From: from, To: to})
			}
		}
		if len(renamed) == len(p) {
			internal = append(internal, renamed)
		}
	}
	return internal
}

// Config describes a Solver.
type Config struct {
	inprocess.Config
	Search cdcl.Options
	// Publish is given each snapshot that the solver makes.
	Publish func(*Snapshot)
	// Sync is that of the solver's effort.Meter.
	Sync func()
	// Incremental says that the input may gain clauses and variables.
	Incremental bool
	// RandomPhases draws the values that search does not decide.
	RandomPhases bool
}

// A Solver is not safe for concurrent use.
type Solver struct {
	engine *cdcl.Engine
	db     *clausedb.DB
	passes *inprocess.Scheduler
	// meter counts the ticks of all but search. period is how many pass between its pauses.
	meter   effort.Meter
	period  effort.Ticks
	publish func(*Snapshot)
	proof   *proof.Buffer
	// snapshot is the last that it has loaded or made. arrival is nil unless the engine has yet to load that.
	snapshot *Snapshot
	arrival  *arrival

	incremental bool
	// through is the end of the input so far.
	through cnf.Place
	// declared counts the input's variables, used or not.
	declared cnf.Var
	frozen
	// bridge is nil without a user propagator.
	bridge  *propagator.Bridge
	scratch []cnf.Lit

	restored effort.Count
	time     time.Duration
}

// New loads a formula. The solver logs its steps to log, which may be nil. New returns nil if ctx ends first.
func New(ctx context.Context, start *Snapshot, config Config, log *proof.Buffer) *Solver {
	log.SetVarMap(start.VarMap)
	engine := cdcl.New(ctx, start.Formula, start.Vars(), config.Search, log)
	if engine == nil {
		return nil
	}
	s := &Solver{
		engine: engine, period: config.Tuning.Inprocess.Period, publish: config.Publish, proof: log, snapshot: start,
		incremental: config.Incremental, through: start.Through,
	}
	s.meter.SetSync(config.Sync)
	s.db = clausedb.New(engine, engine.Vars(), start.Origin, log, &s.meter)
	if config.RandomPhases {
		s.db.Random = rand.New(rand.NewPCG(config.Search.Seed, 1))
	}
	if config.Incremental {
		s.db.ForbidNewVars()
	}
	// Restoring a variable between rounds needs its old number to be gone.
	if config.Incremental && config.Techniques != 0 {
		config.Techniques |= inprocess.SetOf(inprocess.Compact)
	}
	config.Seed = config.Search.Seed
	if start.Formula.GateClauses() > 0 && !config.Incremental {
		config.Gates = start.Formula
	}
	s.passes = inprocess.New(s, s.db, start.Formula.Len(), config.Config)
	return s
}

// Engine returns the engine. It may search only while NeedsRestore is false.
func (s *Solver) Engine() *cdcl.Engine { return s.engine }

// Passes returns the scheduler, for asking whether a round is due. Only Inprocess may run one.
func (s *Solver) Passes() *inprocess.Scheduler { return s.passes }

// Snapshot returns the last that the solver has loaded or made.
func (s *Solver) Snapshot() *Snapshot { return s.snapshot }

// Stats returns the counters of inprocessing so far.
func (s *Solver) Stats() inprocess.Stats {
	stats := s.passes.Stats()
	stats.Restored, stats.Time = s.restored, s.time
	return stats
}

// Ticks is the Ticks of Stats.
func (s *Solver) Ticks() effort.Ticks { return s.meter.Spent() }

// present returns the internal literals of those of the externals that the engine has, until the next call.
func (s *Solver) present(externals []cnf.Lit) []cnf.Lit {
	s.scratch = s.db.Present(s.scratch[:0], externals)
	return s.scratch
}

// externalize replaces internal literals by external ones.
func (s *Solver) externalize(lits []cnf.Lit) []cnf.Lit {
	for i, l := range lits {
		lits[i] = s.db.VarMap().External(l)
	}
	return lits
}

// External returns a copy of some of the engine's literals, as external ones.
func (s *Solver) External(lits []cnf.Lit) []cnf.Lit { return s.externalize(slices.Clone(lits)) }

// SetPhases sets the phases of those of the literals whose variables the engine has.
func (s *Solver) SetPhases(externals []cnf.Lit) {
	for _, l := range s.present(externals) {
		s.engine.SetPhase(l)
	}
}

// Model returns a model of the input, after the engine has said Satisfiable.
func (s *Solver) Model() cnf.Model {
	// A header may declare a billion variables that no clause has.
	const maxDrawn = 1 << 24
	if s.db.Random != nil {
		for x := range min(max(s.db.NextExternal(), s.declared), maxDrawn) {
			s.db.Stack().Hint(s.draw(x))
		}
	}
	return s.db.Stack().Extend(s.db.VarMap(), s.engine.Model())
}

func (s *Solver) draw(x cnf.Var) cnf.Lit { return x.Lit(s.db.Random.Uint32()&1 != 0) }

// DrawPhases has search begin again, from random phases. It needs Config.RandomPhases, and NeedsRestore must be false.
func (s *Solver) DrawPhases() {
	s.engine.Undecide()
	for x := range cnf.Var(s.engine.Vars()) {
		s.engine.SetPhase(s.draw(x))
	}
	s.SetPhases(s.order)
	s.meter.Scan(s.engine.Vars())
}

// TryLucky returns a model of the input and the assumptions, if one of the lucky assignments is one.
func (s *Solver) TryLucky(assumptions []cnf.Lit, meter *effort.Meter) (_ cnf.Model, found bool) {
	if len(s.present(assumptions)) < len(assumptions) || !s.engine.PropagateRoot() {
		return cnf.Model{}, false
	}
	prober := s.engine.Probe()
	defer prober.Close()
	lits := lucky.Find(prober, s.present(assumptions), meter)
	if lits == nil {
		return cnf.Model{}, false
	}
	return s.db.Stack().Extend(s.db.VarMap(), lits), true
}

// Implications yields literals, each with all that propagation derives from it, or with nil if that is a conflict. It
// skips those that are true already or that the engine lacks, and ends once the meter is exhausted. Each slice lasts until
// the next. NeedsRestore must be false.
func (s *Solver) Implications(externals []cnf.Lit, meter *effort.Meter) iter.Seq2[cnf.Lit, []cnf.Lit] {
	return func(yield func(cnf.Lit, []cnf.Lit) bool) {
		if !s.engine.PropagateRoot() {
			return
		}
		prober := s.engine.Probe()
		defer prober.Close()
		var buffer []cnf.Lit
		for _, external := range externals {
			l, present := s.db.Internal(external)
			if !present || prober.True(l) {
				continue
			}
			var implied []cnf.Lit
			if prober.Unassigned(l) && prober.Try(l) {
				buffer = append(buffer[:0], prober.Latest()...)
				implied = s.externalize(buffer)
			}
			prober.Backtrack(0)
			meter.Charge(1 + prober.Spent())
			if !yield(external, implied) || meter.Exhausted() {
				return
			}
		}
	}
}

// Core returns the assumptions that failed, after the engine has said Unsatisfiable.
func (s *Solver) Core() []cnf.Lit { return s.External(s.engine.Core()) }
