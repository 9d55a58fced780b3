package cluster

import (
	"bytes"
	"context"
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/portfolio"
)

// A Collection is what a folder's journals say together.
type Collection struct {
	Problem
	Verdict cnf.Verdict
	// Model satisfies the formula, if there is one.
	Model cnf.Model
	// Survey has the journals that were read.
	Survey
	// Open counts the cubes that no shard has refuted.
	Open int
	// Gap is an assignment to the cubes' variables that lies in none. It is sought once all are refuted.
	Gap []cnf.Lit

	// whole says that the verdict is that of a whole run.
	whole bool
	// cover is the proof that the cubes leave no gap, from their negations.
	cover bytes.Buffer
}

// Collect says Unsatisfiable only if a whole run has, or if each cube contains a shard's core and a
// solve shows that the cubes leave no gap. So it does not rest on how the cubes were dealt.
func (p Problem) Collect(ctx context.Context, tuning job.Tuning) (*Collection, error) {
	c, problem := &Collection{Problem: p}, checkpoint.FingerprintOf(p.Formula, p.Cubes)
	cubes := slices.Collect(p.Cubes.Clauses())
	closed := make([]bool, len(cubes))
	for state, err := range p.Folder.States(ctx, &problem) {
		if err == nil && state.Verdict == cnf.Satisfiable {
			c.Verdict, c.Model, err = cnf.Satisfiable, state.Model, state.CheckModel(p.Formula)
		}
		if err != nil {
			return nil, err
		}
		c.add(p.Folder, state)
		if state.Shard.Whole() && state.Verdict == cnf.Unsatisfiable {
			c.Verdict, c.whole = cnf.Unsatisfiable, true
		}
		if c.Verdict != cnf.Unknown {
			return c, nil
		}
		for i, place := range state.Own {
			if top := &state.Trees[i]; place < len(cubes) && (state.Verdict == cnf.Unsatisfiable || top.Closed && cnf.Within(top.Core, cubes[place])) {
				closed[place] = true
			}
		}
	}
	c.Open = len(slices.DeleteFunc(closed, func(is bool) bool { return is }))
	if c.Open > 0 {
		return c, nil
	}
	return c, c.seekGap(ctx, tuning)
}

func (c *Collection) seekGap(ctx context.Context, tuning job.Tuning) error {
	outside, held := new(cnf.Formula), make(map[cnf.Var]bool)
	for cube := range c.Cubes.Clauses() {
		outside.Add(cnf.Negated(cube)...)
	}
	settings := job.Config{Threads: 1, Techniques: inprocess.Default &^ inprocess.Extending, Tuning: tuning}
	if c.Proofs {
		settings.Proof = proof.NewOutput(&c.cover, proof.Binary)
	}
	solver, err := portfolio.New(outside, settings)
	if err != nil {
		return err
	}
	result, err := solver.Solve(ctx, job.Call{})
	switch result.Verdict {
	case cnf.Unsatisfiable:
		c.Verdict = cnf.Unsatisfiable
	case cnf.Satisfiable:
		// One false literal of each cube shows the gap.
		c.Gap = []cnf.Lit{}
		for clause := range outside.Clauses() {
			if !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return held[l.Var()] && result.Model.Holds(l) }) {
				l := clause[slices.IndexFunc(clause, result.Model.Holds)]
				c.Gap, held[l.Var()] = append(c.Gap, l), true
			}
		}
	}
	return err
}

// Prove writes the refutation behind the verdict Unsatisfiable.
func (c *Collection) Prove(ctx context.Context, output *proof.Output) error {
	log := output.NewBuffer()
	if err := c.Folder.Join(ctx, log, c.whole); err != nil {
		return err
	}
	if !c.whole {
		for cube := range c.Cubes.Clauses() {
			log.Add(cnf.Negated(cube)...)
		}
		for step, err := range proof.Steps(bytes.NewReader(c.cover.Bytes()), proof.Binary) {
			if err != nil {
				return fmt.Errorf("internal error in the proof of the cover: %w", err)
			}
			log.Repeat(&step)
		}
	}
	if err := log.Commit(); err != nil {
		return err
	}
	return output.Flush()
}
