// Package gauss is CDCL with Gauss-Jordan elimination during search. It is for formulas whose long XOR constraints
// overlap, as in decoding, learning parity with noise, hashing and linear feedback ciphers. Once some variables have
// values, sums of such constraints imply others that no single constraint does.
//
// Variable elimination would dissolve the constraints. So a Search has an engine of its own, on the input, and shares
// nothing. It leaves no proof. Soos, Nohl and Castelluccia, "Extending SAT Solvers to Cryptographic Problems".
package gauss

import (
	"context"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A Search is for one goroutine.
type Search struct {
	engine *cdcl.Engine
	system *system
}

// New returns nil if the formula's XOR constraints do not call for it, if they are too many, or if the meter stops.
func New(ctx context.Context, f *cnf.Formula, search cdcl.Options, limits options.Gauss, meter *effort.Meter) *Search {
	if max(f.Literals(), f.Len()) > limits.Literals {
		return nil
	}
	table := clausetable.PropagatedOf(f, meter)
	if table == nil {
		return nil
	}
	meter.Allow(limits.Budget * effort.Ticks(1+f.Literals()))
	y := recoverSystem(table, limits.MinShare, meter)
	if y == nil || !y.project() || !y.overlaps(limits) {
		return nil
	}
	m := newMatrix(y.rows, limits.Words, meter)
	if m == nil {
		return nil
	}
	engine := cdcl.New(ctx, y.remainder(), table.Vars, search, nil)
	if engine == nil {
		return nil
	}
	engine.SetTheory(m)
	return &Search{engine, y}
}

// Rows counts the constraints in the matrix.
func (s *Search) Rows() int { return len(s.system.rows) }

// Run searches for about so many ticks. With a model, it returns the true literal of each variable.
func (s *Search) Run(budget effort.Ticks) (verdict cnf.Verdict, model []cnf.Lit, spent effort.Ticks) {
	before := s.engine.Stats().Ticks
	switch s.engine.Run(effort.Budget{Ticks: budget, Conflicts: math.MaxInt64}) {
	case cdcl.Satisfiable:
		verdict, model = cnf.Satisfiable, s.system.extend(slices.Clone(s.engine.Model()))
	case cdcl.Unsatisfiable:
		verdict = cnf.Unsatisfiable
	case cdcl.Paused:
	}
	return verdict, model, 1 + s.engine.Stats().Ticks - before
}
