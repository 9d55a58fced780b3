package lookahead

import (
	"errors"

	"github.com/psat-solver/psat/internal/effort"
)

// An Evaluation measures how far a literal reduces the formula.
type Evaluation uint8

// The choices of Evaluation.
const (
	// Effects sums those of the assigned literals, as preselection has weighed them.
	// That is close to NewClauses, and costs as little as AssignedVariables.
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
	Tuning     Tuning
}

// Tuning holds the numbers of lookahead. Tests shrink them.
type Tuning struct {
	// A clause weighs the product of its literals' weights, which average 1/Discount.
	Discount float64
	// Bias is how much of a literal's weight follows its effect, from 0 to 1. With 0,
	// only a clause's length matters, as in the paper.
	Bias float64
	// Candidates, times the root of the free variables, is how many are looked at.
	Candidates float64
	// Passes bounds how often each is looked at in one frame.
	Passes int
	// DoubleDecay lowers the bar for double lookahead at each literal that misses it.
	DoubleDecay float64
	// Looking at a frame's candidates ends after LookTicks, and LookPerLiteral for each of its literals. On long
	// chains of implications it would take quadratic time.
	LookTicks, LookPerLiteral effort.Ticks
	// FrameWords is the memory from which a node's frame replaces its parent's.
	FrameWords int
}

// DefaultTuning returns the numbers that the product runs with.
func DefaultTuning() Tuning {
	return Tuning{Discount: 4, Bias: 0.8, Candidates: 1, Passes: 3, DoubleDecay: 0.99, LookTicks: 10_000_000, LookPerLiteral: 10, FrameWords: 1 << 22}
}

// TicksPerTick is about how many of its ticks take as long as one of the engine's.
const TicksPerTick = 2
