package lookahead

import (
	"errors"

	"github.com/psat-solver/psat/internal/cnf"
)

// An Evaluation measures how far a literal reduces the formula.
type Evaluation uint8

// The choices of Evaluation.
const (
	// Effects sums the effects (see ranker) of the assigned literals. The result is close to that of NewClauses, and
	// costs as little as AssignedVariables.
	Effects Evaluation = iota
	// NewClauses sums the weights of the clauses that are shortened but not true.
	NewClauses
	// AssignedVariables counts the variables that the probe assigns.
	AssignedVariables
)

// ParseEvaluation returns the Evaluation that a user has named.
func ParseEvaluation(text string) (Evaluation, error) {
	evaluation, known := map[string]Evaluation{"effects": Effects, "clauses": NewClauses, "variables": AssignedVariables}[text]
	if !known {
		return evaluation, errors.New("expected effects, clauses or variables")
	}
	return evaluation, nil
}

// evaluate measures the probe that began at a position of the trail.
func (s *Solver) evaluate(f *frame, from int) (sum float64) {
	probe := s.trail.lits[from:s.trail.size]
	switch s.options.Evaluation {
	case AssignedVariables:
		return float64(len(probe))
	case NewClauses:
		for _, l := range probe {
			sum += s.shortenedBy(f, l)
		}
	default:
		for _, l := range probe {
			sum += s.ranker.effects[l]
		}
	}
	return sum
}

// shortenedBy weighs the unsatisfied clauses in which l has made a literal false. The weight of a clause with several
// false literals is shared among them.
func (s *Solver) shortenedBy(f *frame, l cnf.Lit) (sum float64) {
	at, values := &f.lists[l], s.trail.values
	s.steps += listSteps + int(at.long-at.ternaries)
	for pairs := f.pool[at.ternaries:at.long]; len(pairs) >= 2; pairs = pairs[2:] {
		if values[pairs[0]]|values[pairs[1]] == unset {
			sum += f.weights[pairs[0]] * f.weights[pairs[1]]
		}
	}
	for _, i := range f.pool[at.long:at.end] {
		clause := f.clause(i)
		weight := 1 / float64(len(clause)-int(f.left[i]))
		for _, other := range clause {
			weight *= [...]float64{unset: f.weights[other], isFalse: 1, isTrue: 0}[values[other]]
		}
		sum += weight
		s.steps += 2 * len(clause)
	}
	return sum
}
