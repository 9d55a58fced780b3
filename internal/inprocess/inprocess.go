// Package inprocess decides when each simplification technique runs, and for how long. passes.go is the table of all
// techniques, and each is a package below this one. They change a formula only through a clausedb.DB or a cdcl.Prober.
//
// Passes run in rounds. Preprocessing is one round, at the start. Probing and elimination rounds then come ever further
// apart, and each gets a share of the ticks that search has spent since the last of its kind.
package inprocess

import (
	"context"
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess/eliminate"
	"github.com/psat-solver/psat/internal/inprocess/vivify"
	"github.com/psat-solver/psat/internal/options"
)

// A Host is the solver whose formula is simplified. It moves the clauses between its engine and its database.
type Host interface {
	Engine() *cdcl.Engine
	// OpenDB moves them into the database, unless the formula is refuted or the meter stops.
	OpenDB()
	// CloseDB moves them back, unless it is stopped. With publish, it also gives them out as a snapshot, and
	// reports whether it has.
	CloseDB(ctx context.Context, publish bool) (published bool)
}

// A Start is the round with which a Scheduler begins.
type Start uint8

// The choices of Start.
const (
	// Preprocessed is for a formula that another worker has preprocessed.
	Preprocessed Start = iota
	// Preprocess makes the preprocessed formula. Only this round adds variables.
	Preprocess
	// CardinalityFirst runs cardinality reasoning on the input. It spares the preprocessing worker that.
	CardinalityFirst
)

// Config says what a Scheduler may do.
type Config struct {
	Techniques Set
	Start      Start
	// HeadStart is the ticks of search before preprocessing begins. With AwaitsConflict, search also goes on until it
	// has met a conflict.
	HeadStart      effort.Ticks
	AwaitsConflict bool
	// Gates, unless nil, is the formula that the host has loaded, and says which of its clauses define gates.
	Gates *cnf.Formula
	// Crew, unless nil, lets other workers help with the passes.
	Crew   effort.Crew
	Seed   uint64
	Tuning options.Values
}

// A Team is the workers that have one formula. Worker 0 runs the passes over all clauses for them, and publishes the
// result as an epoch. The zero value is for a solver that simplifies for itself.
type Team struct{ ID, Size int }

// A Scheduler runs the rounds of one solver, and holds what its techniques remember between them.
type Scheduler struct {
	config Config
	host   Host
	db     *clausedb.DB
	meter  *effort.Meter
	// table is passes. The rows name methods, so those methods cannot name the variable.
	table *[techniques]pass
	// inParts is the share of stats that ran on parts.
	stats, inParts Stats

	// first is the round that is still to come before all others, or Preprocessed.
	first                Start
	probing, elimination cadence
	// clauses counts the irredundant ones, as of the last round.
	clauses int
	team    Team
	// published is the state of things at the last snapshot.
	published struct {
		vars  int
		ticks effort.Ticks
	}

	runners  [techniques]runner
	backoffs [techniques]effort.Backoff
	vivifier vivify.Vivifier
	// Eliminator has the bound on elimination, and counts its gates.
	Eliminator eliminate.Eliminator
	slowness   slowness
	// divisions counts the tries to cut the formula into parts, and undividable spaces those that fail.
	divisions   int
	undividable effort.Backoff
}

// New returns the scheduler for a host's database, whose formula has so many clauses.
func New(host Host, db *clausedb.DB, clauses int, config Config) *Scheduler {
	s := newScheduler(&passes, host, db, clauses, config)
	s.probing.plan(0, config.Tuning.Inprocess.ProbeInterval*s.sizeFactor(), 1)
	s.elimination.plan(0, config.Tuning.Inprocess.EliminateInterval*s.sizeFactor(), 2)
	return s
}

func newScheduler(table *[techniques]pass, host Host, db *clausedb.DB, clauses int, config Config) *Scheduler {
	s := &Scheduler{config: config, host: host, db: db, meter: db.Meter, table: table, first: config.Start, clauses: clauses}
	s.slowness.rate = transferSlowness
	s.published.vars = db.Vars()
	for t := range config.Techniques.Members() {
		if start := table[t].start; start != nil {
			s.runners[t] = start(s)
		}
	}
	return s
}

// A cadence spaces the rounds of one kind.
type cadence struct {
	// next is the number of conflicts at which the round after so many is due.
	rounds, next effort.Count
	// lastTicks is what search had spent at the last round, and paidTicks at the last that passed over all clauses.
	lastTicks, paidTicks effort.Ticks
}

func (c *cadence) plan(conflicts effort.Count, interval, power float64) {
	c.rounds++
	n := float64(c.rounds)
	c.next = conflicts + max(1, effort.Count(interval*n*math.Pow(math.Log10(n+9), power)))
}

// sizeFactor is about 25, and more for a formula that is far from 100,000 clauses.
func (s *Scheduler) sizeFactor() float64 {
	distance := math.Log10(float64(s.clauses)+10) - 5
	return 25 + 4.5*distance*distance
}

// NoteClauses counts irredundant clauses that were added between rounds.
func (s *Scheduler) NoteClauses(added int) { s.clauses += added }

// SetClauses is for a host that has loaded another formula.
func (s *Scheduler) SetClauses(clauses int) { s.clauses = clauses }

// Clauses counts the irredundant clauses, as of the last round.
func (s *Scheduler) Clauses() int { return s.clauses }

// Join makes the solver one of a team, from its next round on.
func (s *Scheduler) Join(team Team) {
	s.team = team
	s.vivifier.Share = vivify.Share{Index: team.ID, Count: team.Size}
}

// Starting reports whether the round that Config.Start names is still to come.
func (s *Scheduler) Starting() bool { return s.first != Preprocessed }

// AwaitsSymmetry reports whether the next round follows a head start, and will look for symmetries.
func (s *Scheduler) AwaitsSymmetry() bool {
	return s.first == Preprocess && s.config.HeadStart > 0 && s.meter.Spent() == 0 && s.config.Techniques.Has(Symmetry)
}

// InParts returns how much of a technique's work was done on parts of the formula.
func (s *Scheduler) InParts(t Technique) Tally { return s.inParts.Techniques[t] }

// Stats returns the counters so far, without Time and Restored, which the host knows.
func (s *Scheduler) Stats() Stats {
	s.stats.Ticks = s.meter.Spent()
	return s.stats
}

// Due reports whether it is time for a round.
func (s *Scheduler) Due() bool {
	now := s.host.Engine().Stats()
	switch {
	case s.host.Engine().Refuted() || s.config.Techniques == 0:
		return false
	case s.first == CardinalityFirst:
		return true
	case s.first == Preprocess:
		return now.Ticks >= s.config.HeadStart && (now.Conflicts > 0 || !s.config.AwaitsConflict)
	}
	return now.Conflicts >= min(s.probing.next, s.elimination.next)
}

// Hurry makes a round of each kind due at once, however little search has spent.
func (s *Scheduler) Hurry() {
	s.probing.next, s.elimination.next = 0, 0
	s.config.HeadStart, s.config.Tuning.Inprocess.TicksPerClause = 0, 0
	s.config.AwaitsConflict = false
}

// advance plans the round after the one that is due. It returns that one's kind, and the base of its budgets.
func (s *Scheduler) advance() (roundKind, effort.Ticks) {
	tuning, now := &s.config.Tuning.Inprocess, s.host.Engine().Stats()
	kind, due, interval, power := elimination, &s.elimination, tuning.EliminateInterval, 2.0
	if now.Conflicts >= s.probing.next {
		kind, due, interval, power = probing, &s.probing, tuning.ProbeInterval, 1
	}
	due.plan(now.Conflicts, interval*s.sizeFactor(), power)
	searched := now.Ticks - due.lastTicks
	due.lastTicks = now.Ticks
	return kind, max(s.divided(tuning.MinBase), searched)
}

// divided applies the budget divisor. Many workers search faster than one, but their rounds are no faster.
func (s *Scheduler) divided(base effort.Ticks) effort.Ticks {
	return effort.Ticks(float64(base) / s.config.Tuning.Inprocess.Divisor)
}

// payForPass reports whether search has spent enough for another pass over all clauses, which costs the same however
// little it finds. If so, the count starts again.
func (s *Scheduler) payForPass(c *cadence) bool {
	now := s.host.Engine().Stats().Ticks
	if now-c.paidTicks < s.config.Tuning.Inprocess.TicksPerClause*effort.Ticks(s.clauses) {
		return false
	}
	c.paidTicks = now
	return true
}

// Skip passes over a round that is due. Preprocessing must be over.
func (s *Scheduler) Skip() { s.advance() }

// Run runs the round that is due. It may leave the database open, so Close must follow.
func (s *Scheduler) Run(ctx context.Context) {
	r := round{Scheduler: s, ctx: ctx, base: s.divided(s.config.Tuning.Inprocess.PreprocessBase)}
	switch s.first {
	case CardinalityFirst:
		r.run(Cardinality)
		s.first = Preprocessed
	case Preprocess:
		r.preprocess()
		s.Publish(ctx)
	default:
		var kind roundKind
		kind, r.base = s.advance()
		switch {
		case r.partsWanted() >= manyParts:
			r.takeAllTurns()
		case kind == probing || s.payForPass(&s.elimination):
			r.takeTurns(kind)
		}
		if s.worthAnEpoch() {
			s.Publish(ctx)
		}
	}
}

// worthAnEpoch reports whether a round has left the formula so much smaller that all workers should load it. A smaller
// gain waits until search has paid for that.
func (s *Scheduler) worthAnEpoch() bool {
	if s.team.ID != 0 || s.team.Size < 2 || !s.db.IsOpen() {
		return false
	}
	tuning, vars := &s.config.Tuning.Epoch, s.db.ActiveVars()
	searched := s.host.Engine().Stats().Ticks - s.published.ticks
	return float64(vars) <= (1-tuning.Shrinkage)*float64(s.published.vars) || searched >= tuning.TicksPerClause*effort.Ticks(s.clauses)
}

// RunWithoutSearch preprocesses, and then runs enough rounds for the bound on elimination to rise a few steps.
func (s *Scheduler) RunWithoutSearch(ctx context.Context) {
	const rounds = 6
	s.Hurry()
	r := round{Scheduler: s, ctx: ctx, base: s.config.Tuning.Inprocess.PreprocessBase}
	r.preprocess()
	for range rounds {
		r.takeTurns(probing)
		r.takeTurns(elimination)
	}
}

// Publish gives out a snapshot and ends any preprocessing, unless the formula is refuted or the meter stops.
func (s *Scheduler) Publish(ctx context.Context) {
	if s.Open() {
		s.close(ctx, true)
	}
}

// Open reports whether the database has the clauses, and they are up to date. It moves them there if need be.
func (s *Scheduler) Open() bool {
	if !s.db.IsOpen() {
		s.host.OpenDB()
	}
	return s.db.IsOpen() && s.db.Flush()
}

// Close reports whether the engine has the clauses, and has propagated level 0. It moves them there if need be.
func (s *Scheduler) Close(ctx context.Context) bool { return s.close(ctx, false) }

func (s *Scheduler) close(ctx context.Context, publish bool) bool {
	if s.db.IsOpen() {
		(&round{Scheduler: s}).run(Compact)
		if s.host.CloseDB(ctx, publish) {
			s.first = Preprocessed
			s.published.vars, s.published.ticks = s.db.ActiveVars(), s.host.Engine().Stats().Ticks
		}
		s.clauses = s.db.Irredundant()
	}
	return !s.db.IsOpen() && !s.meter.Stopped() && s.host.Engine().PropagateRoot()
}
