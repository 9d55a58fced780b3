// Package inprocess decides when each technique runs and for how long. The
// techniques are the packages below it, and they change a formula only through a
// clausedb.Store or a cdcl.Prober.
//
// Simplifying renumbers the engine's variables. So a Simplifier also stands
// between the engine and its owner, who speaks only in the variables' names.
package inprocess

import (
	"context"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/backbone"
	"github.com/psat-solver/psat/internal/inprocess/eliminate"
	"github.com/psat-solver/psat/internal/inprocess/sweep"
	"github.com/psat-solver/psat/internal/inprocess/transitive"
	"github.com/psat-solver/psat/internal/inprocess/vivify"
	"github.com/psat-solver/psat/internal/proof"
)

// A Snapshot is a formula for an engine to load, and its tie to the input. It never
// changes, so workers share it.
type Snapshot struct {
	Formula *cnf.Formula
	clausedb.Origin
	// Through is the end of the part of the input that it stands for.
	Through cnf.Place
}

// Input returns the Start that is the input itself.
func Input(f *cnf.Formula) *Snapshot {
	dense, names := f.Dense()
	return &Snapshot{dense, clausedb.Origin{VarMap: names, NextExternal: cnf.Var(f.Vars()), Gap: f.WidestGap(names)}, f.End()}
}

// Options say what a Simplifier may do.
type Options struct {
	Techniques Set
	// Publish, unless nil, makes this the maker of the common formula, and is given
	// that once. Only the maker adds variables, and only until then.
	Publish func(*Snapshot)
	// Delegate, unless nil, lets other workers help the maker. The result then depends on timing.
	Delegate effort.Delegate
	// Patience is the search's ticks before the maker begins.
	Patience effort.Ticks
	// Counts has it begin with Count, which only reads the formula. That spares the maker.
	Counts bool
	// Growing says that the input may gain clauses and variables.
	Growing bool
	// AddsNothing forbids added variables.
	AddsNothing bool
	Tuning      Tuning
}

// A Simplifier owns an engine, and simplifies its formula between slices.
type Simplifier struct {
	options Options
	engine  *cdcl.Engine
	store   *clausedb.DB
	meter   effort.Meter
	stats   Stats
	scales  scales

	// through is the end of the input so far.
	through cnf.Place
	pins
	scratch []cnf.Lit

	schedule
	backoffs   [techniques]effort.Backoff
	backbone   backbone.Finder
	transitive transitive.Reducer
	vivifier   vivify.Vivifier
	sweeper    *sweep.Sweeper
	eliminator eliminate.Eliminator
}

// New loads an engine that logs its steps to log, which may be nil. It returns
// nil if ctx ends first.
func New(ctx context.Context, start *Snapshot, search cdcl.Options, options Options, log *proof.Buffer) *Simplifier {
	log.SetVarMap(start.VarMap)
	if log != nil {
		options.Techniques &^= Unproved
	}
	if options.Growing && options.Techniques != 0 {
		options.Techniques |= SetOf(Compact)
	}
	engine := cdcl.New(ctx, start.Formula, start.Vars(), search, log)
	if engine == nil {
		return nil
	}
	s := &Simplifier{options: options, engine: engine, through: start.Through, scales: scales{rate: transferRate}}
	s.store = clausedb.New(engine, log, &s.meter, start.Origin)
	if options.Growing || options.AddsNothing {
		s.store.ForbidNewVars()
	}
	s.sweeper = sweep.New(options.Tuning.FirstSweep, options.Tuning.MaxSweep, search.Seed)
	if vars := uint64(start.Vars()); vars > 0 {
		// The seed's high bits spread the workers out, so that each finds what the
		// others have yet to reach.
		s.sweeper.StartAt(start.VarMap.External(cnf.Var(search.Seed >> 32 * vars >> 32).Pos()).Var())
	}
	s.schedule = newSchedule(options, start.Formula)
	return s
}

// Vars is the number of variables that an engine needs for the formula.
func (s *Snapshot) Vars() int { return max(s.Formula.UsedVars(), len(s.VarMap)) }

// Engine returns the engine. It may search only while no round is Owed.
func (s *Simplifier) Engine() *cdcl.Engine { return s.engine }

// Stats returns the counters so far.
func (s *Simplifier) Stats() Stats {
	s.stats.Ticks = s.meter.Spent()
	return s.stats
}

// Ticks is the Ticks of Stats.
func (s *Simplifier) Ticks() effort.Ticks { return s.meter.Spent() }

// Free gives back most of the memory. The Simplifier is of no use afterwards.
func (s *Simplifier) Free() { s.engine.Free() }

// present returns the engine's literals for those of the names that it has.
func (s *Simplifier) present(names []cnf.Lit) []cnf.Lit {
	s.scratch = s.scratch[:0]
	for _, name := range names {
		if l, ok := s.store.Internal(name); ok {
			s.scratch = append(s.scratch, l)
		}
	}
	return s.scratch
}

// Import gives the engine another worker's clause, unless one of its variables is
// gone here. No round may be running or Owed.
func (s *Simplifier) Import(names []cnf.Lit, glue cnf.Glue, from cdcl.Source) {
	if inner := s.present(names); len(inner) == len(names) {
		s.engine.Import(inner, glue, from)
	}
}

// Offered yields and forgets what search and simplification have set aside.
func (s *Simplifier) Offered() iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return func(yield func([]cnf.Lit, cnf.Glue) bool) {
		for lits, glue := range s.engine.Exports() {
			if !yield(s.rename(lits), glue) {
				return
			}
		}
	}
}

// Findings yields the units, equivalences and best learnt clauses, up to a size. No round may be running.
func (s *Simplifier) Findings(maxSize int) iter.Seq2[[]cnf.Lit, cnf.Glue] {
	return s.store.Findings(maxSize)
}

// EmptyTap passes on and forgets what the engine's tap has kept.
func (s *Simplifier) EmptyTap(take func([]cnf.Lit)) {
	for lits := range s.engine.RecordedLearnt() {
		take(s.rename(lits))
	}
}

func (s *Simplifier) rename(lits []cnf.Lit) []cnf.Lit {
	for i, l := range lits {
		lits[i] = s.store.VarMap().External(l)
	}
	return lits
}

// Named returns the names of some of the engine's literals.
func (s *Simplifier) Named(lits []cnf.Lit) []cnf.Lit { return s.rename(slices.Clone(lits)) }

// Suggest makes the named literals the phases of the variables that the engine has.
func (s *Simplifier) Suggest(names []cnf.Lit) {
	for _, l := range s.present(names) {
		s.engine.SetPhase(l)
	}
}

// Model returns a model of the input, after the engine has said Satisfiable.
func (s *Simplifier) Model() cnf.Model {
	if s.options.Growing {
		return s.store.ExtendAgain(s.engine.Model())
	}
	return s.store.Extend(s.engine.Model())
}

// Core returns the assumptions that failed, after the engine has said Unsatisfiable.
func (s *Simplifier) Core() []cnf.Lit { return s.Named(s.engine.Core()) }
