package portfolio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/worker"
)

// This file has every rule between the modes of a run: which cannot go together, and which techniques each rules out.

// A Mode is a set of facts about a run.
type Mode uint32

// The bits of a Mode.
const (
	// OneShot promises that no call assumes anything.
	OneShot Mode = 1 << iota
	// Incremental lets the formula gain clauses between calls, and calls speak of any variable and give preferences.
	Incremental
	// Assumptions, Preferences and Queries are the command's --assume, --prefer and iCNF. Each is Incremental.
	Assumptions
	Preferences
	Queries
	// Proof says that proof steps are logged. Witnesses allows those of SR, and OnlyRUP forbids RATs. ProofIsKept says
	// that the proof is not only checked.
	Proof
	Witnesses
	OnlyRUP
	ProofIsKept
	// side marks the portfolio of a side solve.
	side
	Journal
	Shard
	GivenCubes
	// Conquer needs a worker that always takes cubes, and makes all of them such unless there is a Mix.
	Conquer
	// ExactMix says that there is a Mix, and OnlyLookahead that all work on the formula goes by cubes.
	ExactMix
	OnlyLookahead
	// Stored says that the simplified formula, or cubes for it, go into a file.
	Stored
	XORInput
	MiniSatResult
	// Phases and Order are the command's --phases and --decide-first.
	Phases
	Order
	RandomPhases
	Propagators
	// Projected says that the models over some variables must stay as they are.
	Projected
	// Sums says that the input has soft clauses or pseudo-Boolean constraints.
	Sums
)

// Has reports whether m has any of the modes.
func (m Mode) Has(modes Mode) bool { return m&modes != 0 }

// A refusal forbids any of one set of modes together with any of another.
type refusal struct {
	one, other Mode
	message    string
}

var refusals = [...]refusal{
	{XORInput, GivenCubes, "--xor cannot go with given cubes; encode the constraints as clauses"},
	{Queries, Assumptions | Journal | MiniSatResult, "the queries of iCNF cannot go with --assume, --journal or --minisat; " +
		"if they are cubes, psat conquer solves the formula by them"},
	{Incremental, Journal, "--assume and --prefer cannot go with --journal"},
	{Assumptions | Preferences, GivenCubes, "--assume and --prefer cannot go with given cubes"},
	{Sums, ProofIsKept, "a proof file needs a CNF formula to refute; --certify checks the answer without one"},
	{Sums, Assumptions | Preferences | Phases | MiniSatResult, "--assume, --prefer, --phases and --minisat are for CNF only"},
	{Sums, Order | RandomPhases, "--decide-first and --random-phases are for CNF only"},
	{Propagators, Proof | Journal, "a user propagator cannot go with a proof or a journal"},
	{Sums, ExactMix, "--workers is for CNF only; --methods chooses the workers here"},
}

// An omission leaves out the techniques with any of some traits, if the run has all of some modes and none of others.
type omission struct {
	modes, unless Mode
	traits        inprocess.Traits
	// onTheSide says that a side solve may still use them.
	onTheSide     bool
	topic, reason string
}

var omissions = [...]omission{
	{GivenCubes, 0, inprocess.OneShot, false, "cubes", "it does not keep to given cubes"},
	{Stored, 0, inprocess.OneShot, false, "output", "its work cannot be written as an equivalent formula"},
	{Projected, 0, inprocess.NeedsWholeInput, false, "output", "--keep adds no variables"},
	{Propagators, 0, inprocess.NeedsWholeInput | inprocess.ReplacesSearch, false, "propagator", "it knows only the clauses"},
	{RandomPhases, 0, inprocess.IgnoresSeed, false, "phases", "it would give every seed the same model"},
	{ExactMix, 0, inprocess.ReplacesSearch, false, "workers", "it would take workers from their strategies"},
	{OnlyLookahead, 0, inprocess.HidesClauses, false, "cubes", "its variables would hide clauses from lookahead"},
	{Incremental, 0, inprocess.NeedsWholeInput, true, "incremental", "the formula may grow, or be asked about under assumptions"},
	{Incremental | Proof, 0, inprocess.ExtendsProof, true, "incremental", "the solver that takes assumptions adds no variables"},
	{Proof, Witnesses, inprocess.NeedsWitnesses, true, "proof", "its steps need --proof-format dsr or lsr"},
	{OnlyRUP, 0, inprocess.ExtendsProof, true, "proof", "--lrat adds no variables, unlike --proof-format lrat"},
}

// note says what becomes of a technique that the omission leaves out.
func (o *omission) note(t inprocess.Technique, c *Config) string {
	switch {
	case !o.onTheSide || c.Modes.Has(GivenCubes):
		return fmt.Sprintf("%s: %v stays off, since %s", o.topic, t, o.reason)
	case c.sideMayRefute() && (!c.Modes.Has(ProofIsKept) || !inprocess.With(inprocess.NeedsWitnesses).Has(t)):
		return fmt.Sprintf("%s: %v runs only in a side solve, since %s", o.topic, t, o.reason)
	}
	return fmt.Sprintf("%s: %v stays off, except to look for a model, since %s", o.topic, t, o.reason)
}

// Resolve completes the modes of a configuration, and drops the techniques that they rule out. It returns a line for
// each of those, with the reason, or an error if the modes cannot go together. Resolving again changes nothing.
func Resolve(c Config) (_ Config, notes []string, _ error) {
	if c.Modes.Has(Conquer) && len(c.Mix) == 0 {
		c.Mix = slices.Repeat([]worker.Strategy{worker.CNC}, c.Threads)
	}
	c.Modes |= c.impliedModes()
	if c.Modes.Has(Incremental) {
		c.Modes &^= OneShot
	}
	if err := c.refusal(); err != nil {
		return c, nil, err
	}
	for _, o := range omissions {
		if c.Modes&o.modes != o.modes || c.Modes.Has(o.unless) {
			continue
		}
		for t := range (c.Techniques & inprocess.With(o.traits)).Members() {
			notes = append(notes, o.note(t, &c))
			c.Techniques &^= inprocess.SetOf(t)
			if o.onTheSide && !c.Modes.Has(GivenCubes) {
				c.sideTechniques |= inprocess.SetOf(t)
			}
		}
	}
	if !c.Modes.Has(OneShot) {
		c.Techniques &^= inprocess.With(inprocess.OneShot)
	}
	return c, notes, nil
}

func (c *Config) impliedModes() (modes Mode) {
	imply := func(mode Mode, holds bool) {
		if holds {
			modes |= mode
		}
	}
	imply(Incremental, c.Modes.Has(Assumptions|Preferences|Queries))
	imply(Proof, c.Proof != nil)
	imply(ProofIsKept, c.Proof.Kept())
	imply(RandomPhases, c.RandomPhases)
	imply(Propagators, c.Propagators != nil)
	imply(Journal, c.Journal != nil)
	imply(GivenCubes, c.Cubing.Given != nil)
	imply(ExactMix, len(c.Mix) > 0)
	imply(OnlyLookahead, len(c.Mix) > 0 && !slices.ContainsFunc(c.Mix, func(s worker.Strategy) bool { return s != worker.CNC }))
	return modes
}

func (c *Config) refusal() error {
	for _, r := range refusals {
		if c.Modes.Has(r.one) && c.Modes.Has(r.other) {
			return errors.New(r.message)
		}
	}
	switch {
	case c.Modes.Has(Shard) && !c.Modes.Has(Journal):
		return errors.New("--shard needs --journal DIR, the folder in which the shards meet")
	case c.Modes.Has(Shard) && !c.Modes.Has(OnlyLookahead):
		return errors.New("a shard solves only its own cubes, so --workers may name only cnc")
	case c.Modes.Has(Conquer) && !slices.Contains(c.Mix, worker.CNC):
		return errors.New("--workers names no cnc worker, so nobody would take the cubes")
	}
	return nil
}
