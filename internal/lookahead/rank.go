package lookahead

import (
	"math"

	"github.com/psat-solver/psat/internal/cnf"
)

// The ranker preselects the variables that are worth probing, and weighs literals.
//
// A literal's effect is the weight of what is left of the clauses that it shortens. A literal with a large effect is
// seldom true in a model, so it does little for its own clauses, and they should weigh more. Effects and weights thus
// define each other. Each frame does one iteration, starting from its parent's weights. Mijnders, de Wilde and Heule,
// "Symbiosis of Search and Heuristics for Random 3-SAT".
type ranker struct {
	effects []float64
	// candidates has the best first.
	candidates []candidate
}

type candidate struct {
	x    cnf.Var
	rank float64
	// evaluations are those of the positive literal and the negative one.
	evaluations [2]float64
}

// epsilon keeps sums of weights, which can underflow, away from 0.
const epsilon = 1e-100

// maxWeight keeps a longer clause from outweighing a shorter one.
const maxWeight = 1

func (s *Solver) weigh(f, parent *frame) {
	s.weighOnce(f, parent.weights)
	if parent == s.frames.base {
		s.weighOnce(f, f.weights)
	}
}

func (s *Solver) weighOnce(f *frame, old []float64) {
	// sums first has, for each literal, the weights of its own clauses.
	sums := s.ranker.effects
	for _, x := range f.free {
		sums[x.Pos()], sums[x.Neg()] = epsilon, epsilon
	}
	for _, c := range f.binaries {
		weight := old[c[0]] * old[c[1]]
		sums[c[0]] += weight
		sums[c[1]] += weight
	}
	for i := range f.ternaries {
		c := &f.ternaries[i]
		weight := old[c[0]] * old[c[1]] * old[c[2]]
		sums[c[0]] += weight
		sums[c[1]] += weight
		sums[c[2]] += weight
	}
	for i := range cnf.Lit(len(f.left)) {
		clause, weight := f.clause(i), 1.0
		for _, l := range clause {
			weight *= old[l]
		}
		for _, l := range clause {
			sums[l] += weight
		}
	}
	total := 0.0
	for _, x := range f.free {
		pos, neg := x.Pos(), x.Neg()
		sums[pos], sums[neg] = sums[neg]/old[neg], sums[pos]/old[pos]
		total += sums[pos] + sums[neg]
	}
	tuning := &s.options.Tuning
	minWeight := (1 - tuning.Bias) / tuning.Discount
	scale := tuning.Bias / tuning.Discount * 2 * float64(len(f.free)) / total
	for _, x := range f.free {
		for l := x.Pos(); l <= x.Neg(); l++ {
			f.weights[l] = minWeight + scale*sums[l]
			if f.weights[l] > maxWeight {
				f.weights[l] = maxWeight
			}
		}
	}
	s.steps += 2*f.literals() + 8*len(f.free)
}

// preselect picks the candidates of the frame that was weighed last.
func (s *Solver) preselect(f *frame) []candidate {
	r := &s.ranker
	limit := 1 + int(s.options.Tuning.Candidates*math.Sqrt(float64(len(f.free))))
	best := r.candidates[:0]
	for _, x := range f.free {
		rank := r.effects[x.Pos()] * r.effects[x.Neg()]
		if x >= s.firstExtension || len(best) == limit && rank <= best[limit-1].rank {
			continue
		}
		if len(best) < limit {
			best = append(best, candidate{})
		}
		at := len(best) - 1
		for ; at > 0 && best[at-1].rank < rank; at-- {
			best[at] = best[at-1]
		}
		best[at] = candidate{x: x, rank: rank}
		s.steps += listSteps + len(best) - at
	}
	r.candidates = best
	return best
}

// outranks compares by the product of the evaluations, and then by their sum.
func (c *candidate) outranks(other *candidate) bool {
	a, b := c.evaluations, other.evaluations
	if a[0]*a[1] != b[0]*b[1] {
		return a[0]*a[1] > b[0]*b[1]
	}
	return a[0]+a[1] > b[0]+b[1]
}

// direction returns the literal that constrains less, and so more likely has a model.
func (c *candidate) direction() cnf.Lit { return c.x.Lit(c.evaluations[0] < c.evaluations[1]) }

// share estimates the first branch's share of the work, assuming that work falls exponentially with the evaluations a
// and b. The share is p^a where p^a + p^b = 1. Kullmann, "Fundaments of Branching Heuristics".
func share(a, b float64) float64 {
	const halvings, maxRatio = 12, 50
	ratio := min((b+epsilon)/(a+epsilon), maxRatio)
	low, high := 0.0, 1.0
	for range halvings {
		if middle := (low + high) / 2; middle+math.Pow(middle, ratio) < 1 {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}
