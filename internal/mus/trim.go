package mus

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// trim keeps only the groups that a proof needs, for as long as that drops many clauses. A selector in every clause would
// hide the formula's structure, and make the first refutations many times slower.
func trim(ctx context.Context, f *cnf.Formula, groups []cnf.Group, config session.Config) (cnf.Verdict, *cnf.Formula, []cnf.Group, error) {
	const leastDrop = 0.05
	known := cnf.Unknown
	for {
		verdict, core, err := refute(ctx, f, config)
		switch {
		case err != nil:
			return cnf.Unknown, nil, nil, err
		case verdict == cnf.Satisfiable && known == cnf.Unsatisfiable:
			return cnf.Unknown, nil, nil, errors.New("internal error: the core of a proof has a model")
		case verdict != cnf.Unknown:
			known = verdict
		}
		if core == nil {
			return known, f, groups, nil
		}
		before := f.Len()
		f, groups = groupsIn(core, f, groups)
		if float64(before-f.Len()) <= leastDrop*float64(before) {
			return known, f, groups, nil
		}
	}
}

// refute returns the core of a checked proof, if there is one.
func refute(ctx context.Context, f *cnf.Formula, config session.Config) (_ cnf.Verdict, core *cnf.Formula, _ error) {
	config.Solver.Modes = portfolio.OneShot
	// Only a proof with hints is trimmed.
	config.Proof = session.Proof{System: proof.LSR, Create: func() (io.WriteCloser, error) { return stream.NopCloser{Writer: io.Discard}, nil }}
	config.Observer.Checking = func(*check.Progress) func(*check.Certificate) {
		return func(certificate *check.Certificate) {
			if certificate != nil {
				core = certificate.Core()
			}
		}
	}
	s := session.New(f, config)
	result, err := s.Run(ctx, worker.Call{})
	err = errors.Join(err, s.Close())
	return result.Verdict, core, err
}

// groupsIn returns group 0, and each group that has a clause of the core. Two clauses with one fingerprint only keep a
// group too many.
func groupsIn(core, f *cnf.Formula, groups []cnf.Group) (kept *cnf.Formula, keptGroups []cnf.Group) {
	fingerprint := func(clause []cnf.Lit) uint64 {
		lits, _ := cnf.Normalize(slices.Clone(clause))
		return cnf.Fingerprint(lits)
	}
	inCore := map[uint64]bool{}
	for clause := range core.Clauses() {
		inCore[fingerprint(clause)] = true
	}
	clauses := slices.Collect(f.Clauses())
	wanted := map[cnf.Group]bool{0: true}
	for i, clause := range clauses {
		if inCore[fingerprint(clause)] {
			wanted[groups[i]] = true
		}
	}
	kept = new(cnf.Formula)
	for i, clause := range clauses {
		if wanted[groups[i]] {
			kept.Add(clause...)
			keptGroups = append(keptGroups, groups[i])
		}
	}
	return kept, keptGroups
}
