package session

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A Collection is what a folder's journals say together.
type Collection struct {
	// Result has a Model that satisfies the formula, if there is one.
	worker.Result
	// Survey has the journals that were read.
	cluster.Survey
	// Generation numbers the shards of the Survey. Those are the latest, unless earlier ones have given the answer.
	Generation int
	// Open counts the cubes that no shard of the first generation has refuted.
	Open int
	// Gap is an assignment to the cubes' variables that lies in none of them. It is sought once all are refuted.
	Gap []cnf.Lit
	// Covered says that the verdict Unsatisfiable rests on the shards, and not on a whole run.
	Covered bool
	// Checked says that the journals behind that verdict have checked their own proofs.
	Checked bool

	// refuted has cubes that should cover all assignments, or is nil if the shards have not come so far.
	refuted *cnf.Formula
	// cover is the proof that they leave no gap, from their negations.
	cover bytes.Buffer
}

// Collect gives the one answer from all journals of the folder. It says Unsatisfiable only if a whole run has, or if
// each cube contains a shard's core and a solve shows that the cubes leave no gap. With several generations, the
// cores take the place of the cubes. So it does not rest on how the cubes were dealt or split anew.
//
// If the journals have proofs, it checks the proof of that solve, and those that the journals' runs have not checked
// themselves, unless it is asked only to join them into a file.
//
// It returns nil if ctx ends before it has read them.
func (s *Session) Collect(ctx context.Context) (*Collection, error) {
	c, err := s.readJournals(ctx)
	if err == nil && c.Verdict == cnf.Unknown && c.refuted == nil {
		err = s.readGenerations(ctx, c)
	}
	if err == nil && c.Verdict == cnf.Unknown && c.refuted != nil {
		err = s.seekGap(ctx, c)
	}
	wanted := &s.config.Proof
	switch {
	case err != nil:
		return nil, unlessStopped(ctx, err)
	case wanted.Wanted() && c.LacksProofs():
		return nil, cluster.NoProofs(s.config.Journal.Folder)
	case c.Verdict != cnf.Unsatisfiable:
		return c, nil
	}
	wanted.Certify = wanted.Certify || c.Proofs && wanted.Create == nil
	if err := s.openFile(); err != nil {
		return nil, err
	}
	c.Result, err = s.finishJoined(ctx, c.Result, c.Checked, func(log *proof.Buffer) error { return s.joinShards(ctx, c, log) })
	return c, err
}

func (s *Session) readJournals(ctx context.Context) (*Collection, error) {
	journal, given := s.config.Journal, s.config.Solver.Cubing.Given
	c, fingerprint := &Collection{Result: worker.NoAnswer(), Checked: true, Generation: 1}, checkpoint.FingerprintOf(s.formula, given)
	cubes := slices.Collect(given.Clauses())
	closed := make([]bool, len(cubes))
	for state, err := range journal.Folder.States(ctx, &fingerprint) {
		if err != nil {
			return nil, err
		}
		c.Add(state, journal.Held(journal.Folder.Stem(state.Shard)))
		switch {
		case state.Verdict == cnf.Satisfiable:
			c.Verdict, c.Model = cnf.Satisfiable, state.Model
			return c, state.CheckModel(s.formula)
		case !s.config.Proof.canHold(state):
			return nil, needsWitnesses(journal.Folder)
		case state.Verdict == cnf.Unsatisfiable && state.Shard.Whole():
			c.Verdict, c.Checked = cnf.Unsatisfiable, state.Checked
			return c, nil
		}
		c.Checked = c.Checked && (state.Checked || state.Runs == 0 || state.Shard.Whole())
		for i, place := range state.Own {
			top := &state.Trees[i]
			if place < len(cubes) && (state.Verdict == cnf.Unsatisfiable || top.Closed && cnf.Subset(top.Core, cubes[place])) {
				closed[place] = true
			}
		}
	}
	c.Open = len(slices.DeleteFunc(closed, func(is bool) bool { return is }))
	if c.Open == 0 {
		c.refuted = given
	}
	return c, nil
}

// readGenerations looks for a model in the later generations, and else for one whose shards have all finished.
func (s *Session) readGenerations(ctx context.Context, c *Collection) error {
	journal := s.config.Journal
	generations := journal.Folder.Generations()
	if len(generations) == 1 {
		return nil
	}
	own, cores := checkpoint.FingerprintOf(s.formula, nil), new(cnf.Formula)
	for i, folder := range generations {
		c.Generation, c.Shards = i+1, nil
		for state, err := range folder.States(ctx, nil) {
			switch {
			case err != nil:
				return err
			case state.Formula != own.Formula || state.Vars != own.Vars:
				return fmt.Errorf("%s holds the journals of another formula", folder)
			case state.Verdict == cnf.Satisfiable:
				c.Verdict, c.Model = cnf.Satisfiable, state.Model
				return state.CheckModel(s.formula)
			case state.Shard.Whole():
				continue
			case !s.config.Proof.canHold(state):
				return needsWitnesses(folder)
			}
			c.Add(state, journal.Held(folder.Stem(state.Shard)))
			c.Checked = c.Checked && (state.Checked || state.Runs == 0)
			for core := range state.Cores() {
				cores.Add(core...)
			}
		}
		if c.Complete() {
			c.refuted = cores
		}
	}
	return nil
}

// seekGap solves the negations of the cubes. Its proof may be joined with the shards', so it adds no variables.
func (s *Session) seekGap(ctx context.Context, c *Collection) error {
	outside := new(cnf.Formula)
	for cube := range c.refuted.Clauses() {
		outside.Add(cnf.Negated(cube)...)
	}
	config := portfolio.Config{Threads: 1, Techniques: inprocess.Default() &^ inprocess.With(inprocess.ExtendsProof), Tuning: s.config.Solver.Tuning}
	if c.Proofs {
		config.Proof = proof.NewCheckedOutput(&c.cover, proof.Binary, check.NewLive(outside, check.LiveOptions{NoRAT: true}))
	}
	solver, err := portfolio.New(outside, config)
	if err != nil {
		return err
	}
	result, err := solver.Solve(ctx, worker.Call{})
	switch result.Verdict {
	case cnf.Unsatisfiable:
		c.Verdict, c.Covered = cnf.Unsatisfiable, true
	case cnf.Satisfiable:
		// One false literal of each cube shows the gap.
		c.Gap = []cnf.Lit{}
		inGap := make(map[cnf.Lit]bool)
		for clause := range outside.Clauses() {
			if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return inGap[l] }) {
				l := clause[slices.IndexFunc(clause, result.Model.Holds)]
				c.Gap = append(c.Gap, l)
				inGap[l] = true
			}
		}
	}
	return err
}

// joinShards writes the refutation behind a collection's verdict.
func (s *Session) joinShards(ctx context.Context, c *Collection, log *proof.Buffer) error {
	if err := s.config.Journal.Folder.Join(ctx, log, !c.Covered); err != nil {
		return err
	}
	if c.Covered {
		for cube := range c.refuted.Clauses() {
			log.Add(cnf.Negated(cube)...)
		}
		for step, err := range proof.Steps(&c.cover, proof.Binary) {
			if err != nil {
				return fmt.Errorf("internal error in the proof of the cover: %w", err)
			}
			log.Repeat(&step)
		}
	}
	return log.Commit()
}
