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
type Mode uint16

// The bits of a Mode.
const (
	// OneShot promises that no call assumes anything.
	OneShot Mode = 1 << iota
	// Incremental lets the formula gain clauses between calls, and calls speak of any variable and give hints.
	Incremental
	// Assumptions, Hints and Queries are the command's --assume, --phases or --prefer, and iCNF. Each is Incremental.
	Assumptions
	Hints
	Queries
	// Proof says that a DRAT proof is written, and LRAT that it is then converted.
	Proof
	LRAT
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
)

// Has reports whether m has any of the modes.
func (m Mode) Has(modes Mode) bool { return m&modes != 0 }

// A refusal forbids any of one set of modes together with any of another.
type refusal struct {
	one, other Mode
	message    string
}

var refusals = [...]refusal{
	{XORInput, Proof, "--xor cannot go with a proof, since DRAT has no XOR constraints; encode them as clauses"},
	{XORInput, GivenCubes, "--xor cannot go with given cubes; encode the constraints as clauses"},
	{Queries, Proof | Assumptions | Journal | MiniSatResult, "the queries of iCNF cannot go with a proof, --assume, " +
		"--journal or --minisat; if they are cubes, psat conquer solves the formula by them"},
	{Assumptions, Proof, "--assume cannot go with a proof, which refutes the formula alone; add the literals as clauses"},
	{Incremental, Journal, "--assume, --phases and --prefer cannot go with --journal"},
	{Assumptions | Hints, GivenCubes, "--assume, --phases and --prefer cannot go with given cubes"},
}

// An omission leaves out the techniques with any of some traits, if the run has all of some modes.
type omission struct {
	modes         Mode
	traits        inprocess.Traits
	topic, reason string
}

var omissions = [...]omission{
	{Proof, inprocess.Unproved, "proof", "it writes no DRAT steps"},
	{LRAT, inprocess.ExtendsProof, "proof", "--lrat adds no variables"},
	{Journal | Proof, inprocess.ExtendsProof, "journal", "the proofs of several runs could not agree on added variables"},
	{Journal, inprocess.OneShot, "journal", "its work cannot be saved"},
	{Incremental | Proof, inprocess.ExtendsProof, "incremental", "a later call may use any variable"},
	{Incremental, inprocess.NeedsWholeInput, "incremental", "this solver lets the formula grow, as for assumptions, hints and iCNF"},
	{GivenCubes, inprocess.OneShot, "cubes", "it does not keep to given cubes"},
	{Stored, inprocess.OneShot, "output", "its work cannot be written as an equivalent formula"},
	{ExactMix, inprocess.ReplacesSearch, "workers", "it would take workers from their strategies"},
	{OnlyLookahead, inprocess.HidesClauses, "cubes", "its variables would hide clauses from lookahead"},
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
		if c.Modes&o.modes != o.modes {
			continue
		}
		for t := range (c.Techniques & inprocess.With(o.traits)).Members() {
			notes = append(notes, fmt.Sprintf("%s: %v stays off, since %s", o.topic, t, o.reason))
			c.Techniques &^= inprocess.SetOf(t)
		}
	}
	if !c.Modes.Has(OneShot) {
		c.Techniques &^= inprocess.With(inprocess.OneShot)
	}
	if c.Modes.Has(Proof) {
		for t := range (c.Techniques & inprocess.With(inprocess.Structural)).Members() {
			notes = append(notes, fmt.Sprintf("proof: %v writes DRAT steps", t))
		}
	}
	return c, notes, nil
}

func (c *Config) impliedModes() (modes Mode) {
	imply := func(mode Mode, holds bool) {
		if holds {
			modes |= mode
		}
	}
	imply(Incremental, c.Modes.Has(Assumptions|Hints|Queries))
	imply(Proof, c.Proof != nil)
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
