package lookahead

import (
	"errors"

	"github.com/psat-solver/psat/internal/options"
)

// An Evaluation measures how far a literal reduces the formula.
type Evaluation uint8

// The choices of Evaluation.
const (
	// Effects sums those of the assigned literals, as preselection has weighed them. That is close to NewClauses, and
	// costs as little as AssignedVariables.
	Effects Evaluation = iota
	// NewClauses sums the weights of the clauses that are shortened but not true.
	NewClauses
	// AssignedVariables counts those.
	AssignedVariables
)

// ParseEvaluation reads the name that users give.
func ParseEvaluation(text string) (Evaluation, error) {
	evaluation, known := map[string]Evaluation{"effects": Effects, "clauses": NewClauses, "variables": AssignedVariables}[text]
	if !known {
		return evaluation, errors.New("expected effects, clauses or variables")
	}
	return evaluation, nil
}

// Options steer a Solver.
type Options struct {
	Evaluation Evaluation
	Tuning     options.Lookahead
}

// TicksPerTick is about how many of its ticks take as long as one of the engine's.
const TicksPerTick = 2
