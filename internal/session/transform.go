package session

import (
	"context"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/solver"
)

// These methods make a file's worth of something else out of the formula. The mode must be portfolio.Stored.

// Simplify returns a smaller formula for another solver. If ctx ends, it returns what it has reached. Unless kept is nil,
// the formula has the same models over the variables of those literals, and the mode must be portfolio.Projected too.
func (s *Session) Simplify(ctx context.Context, kept []cnf.Lit) (*solver.Snapshot, inprocess.Stats, error) {
	config, _, err := s.config.Resolve()
	if err != nil {
		return nil, inprocess.Stats{}, err
	}
	simplified, stats := solver.Simplify(ctx, s.formula, kept, config.Techniques, config.Tuning, true)
	return simplified, stats, nil
}

// Split returns cubes that cover all assignments, or all those of any roots, also if ctx ends or the meter stops.
// The mode must be portfolio.OnlyLookahead too.
func (s *Session) Split(ctx context.Context, cutoff cnc.Cutoff, roots []cnc.Root, meter *effort.Meter) (cnc.Cubes, error) {
	config, _, err := s.config.Resolve()
	if err != nil {
		return cnc.Cubes{}, err
	}
	start := solver.Input(s.formula)
	if config.Techniques != 0 {
		start, _ = solver.Simplify(ctx, s.formula, nil, config.Techniques, config.Tuning, false)
	}
	if ctx.Err() != nil {
		return cnc.Cubes{Open: [][]cnf.Lit{{}}}, nil
	}
	return cnc.Split(meter, cnc.SplitConfig{
		Formula: start.Formula, VarMap: start.VarMap, Added: cnf.Var(s.formula.Vars()), Cutoff: cutoff, Order: config.Cubing.Order, Roots: roots,
		Lookahead: lookahead.Options{Evaluation: config.Cubing.Evaluation, Tuning: config.Tuning.Lookahead},
	}), nil
}
