package check

import (
	"context"
	"errors"
	"io"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// verifyOnward checks a DRAT or DSR proof from its first step to its last, with memory for the live clauses only.
//
// With queries, a lemma may use only the input clauses before the first query that is still open. If it fails, that
// query is closed, and the lemma is tried again with the next one's clauses. A query is refuted if, when it is closed,
// propagation refutes its assumptions.
func verifyOnward(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*Certificate, error) {
	z := &onward{input: f, options: options, allow: options.permit(f)}
	z.verifier = verifier{numbering: newNumbering(f), serials: new(atomic.Int64), log: new(stepLog).newWriter(), tally: new(tally)}
	err := z.reveal()
	if err == nil {
		err = follow(ctx, proof.Steps(r, format), options.Progress, z.apply)
	}
	_, unfinished := errors.AsType[unfinishedError](err)
	switch {
	case err != nil && !unfinished:
	case options.Queries != nil:
		for err = nil; err == nil && z.open(); {
			err = z.closeQuery()
		}
	case z.derive(nil, proof.Witness{}, nil, nil) == nil:
		// A proof need not state the empty clause once propagation has found it.
		z.tally.lemmas--
		z.conclusions, err = []serial{z.refutation}, nil
	}
	c := &Certificate{Refuted: z.refuted}
	c.count(*z.tally)
	c.Checked = c.Lemmas
	return c.complete(f, z.log, z.conclusions, err)
}

type onward struct {
	verifier
	input   *cnf.Formula
	options Options
	allow   permit
	// next is the place of the first clause that lemmas may not use yet, and revealed counts those before it.
	next     cnf.Place
	revealed int
	// refuted has an entry for each query that is closed.
	refuted     []bool
	conclusions []serial
}

// open reports whether some query is not closed yet.
func (z *onward) open() bool { return len(z.refuted) < len(z.options.Queries) }

func (z *onward) reveal() error {
	end := z.input.Len()
	if z.open() {
		end = z.options.Queries[len(z.refuted)].Clauses
	}
	if z.revealed == end {
		return nil
	}
	for _, clause := range z.input.From(&z.next) {
		z.revealed++
		if err := z.addInput(clause, z.revealed, 1); err != nil || z.revealed == end {
			return err
		}
	}
	return nil
}

func (z *onward) closeQuery() error {
	goal := cnf.Negated(z.options.Queries[len(z.refuted)].Assumptions)
	refuted := z.derive(goal, proof.Witness{}, nil, nil) == nil
	z.tally.lemmas--
	z.refuted = append(z.refuted, refuted)
	if z.refutation != 0 {
		z.conclusions = append(z.conclusions, z.refutation)
	} else if c := z.find(z.hashOf(z.clause), z.isInterned); c != 0 {
		z.conclusions = append(z.conclusions, z.serial(c))
	}
	return z.reveal()
}

func (z *onward) apply(step *proof.Step, _ int64) error {
	if step.Delete {
		z.delete(step.Clause)
		return nil
	}
	lemma, witness := z.options.split(step.Clause)
	err := z.derive(lemma, witness, nil, z.allow)
	for err != nil && z.open() {
		z.tally.lemmas--
		err = z.closeQuery()
		if err == nil {
			err = z.derive(lemma, witness, nil, z.allow)
		}
	}
	return err
}
