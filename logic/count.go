package logic

import (
	"fmt"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/pb/encode"
)

// AtLeast holds if k or more of the literals do. One that is given twice counts twice. It takes about n·log²k gates, and
// propagation alone enforces the bound.
func (c *Circuit) AtLeast(k int, lits ...psat.Lit) psat.Lit {
	switch n := len(lits); {
	case !c.accepts(lits...):
		return 0
	case k <= 0:
		return c.True()
	case k > n:
		return c.False()
	case k == 1:
		return c.Or(lits...)
	case 2*k > n+1:
		return c.AtLeast(n-k+1, negated(lits)...).Not()
	}
	inputs := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		inputs[i] = cnf.FromDIMACS(int(l))
	}
	return c.decode(c.encoder().Count(inputs).AtLeast(k))
}

// AtMost holds if no more than k of the literals do.
func (c *Circuit) AtMost(k int, lits ...psat.Lit) psat.Lit {
	return c.AtLeast(min(k, len(lits))+1, lits...).Not()
}

// Exactly holds if k of the literals do, and no more.
func (c *Circuit) Exactly(k int, lits ...psat.Lit) psat.Lit {
	return c.And(c.AtLeast(k, lits...), c.AtMost(k, lits...))
}

// WeightedAtMost holds if the weights of the true terms add up to no more than the bound. The absolute weights may add
// up to 2^63-1. The encoding suits them: a count, a decision diagram, or a sum by binary digits.
func (c *Circuit) WeightedAtMost(bound int64, terms ...Term) psat.Lit {
	positive, least := c.normalize(terms)
	switch {
	case c.err != nil:
		return 0
	case pb.Weight(bound) < least:
		return c.False()
	case pb.Weight(bound) >= least+pb.Total(positive):
		return c.True()
	}
	return c.decode(c.encoder().Exceeds(pb.Row{Terms: positive, Max: pb.Weight(bound) - least})).Not()
}

// WeightedAtLeast holds if the weights of the true terms add up to the bound or more.
func (c *Circuit) WeightedAtLeast(bound int64, terms ...Term) psat.Lit {
	// No sum is as low as the lowest int64, from which nothing can be subtracted.
	return c.WeightedAtMost(max(bound, -int64(pb.MaxWeight))-1, terms...).Not()
}

// normalize returns a sum as positive terms, the heaviest first, and its least value.
func (c *Circuit) normalize(terms []Term) (positive []pb.Term, least pb.Weight) {
	var sum pb.Sum
	for _, t := range terms {
		weight := pb.Weight(t.Weight)
		if c.accepts(t.Lit) && sum.Add(weight) != nil {
			c.err = fmt.Errorf("%w: the weights add up to more than an int64 holds", psat.ErrMisuse)
		}
		if c.err != nil {
			return nil, 0
		}
		switch l := cnf.FromDIMACS(int(t.Lit)); {
		case weight > 0:
			positive = append(positive, pb.Term{Lit: l, Weight: weight})
		case weight < 0:
			positive = append(positive, pb.Term{Lit: l.Not(), Weight: -weight})
			least += weight
		}
	}
	pb.SortTerms(positive)
	return positive, least
}

// encoder makes whole gates, so that an output is true exactly if its constraint holds.
func (c *Circuit) encoder() *encode.Encoder {
	tuning := options.Default[options.Encode]()
	// Each AND of a totalizer would be a gate of its own here, so a sorting network is smaller much sooner.
	tuning.Pairs = 3
	return &encode.Encoder{Tuning: tuning, Gate: func(pairs []encode.Pair) cnf.Lit {
		ands := make([]psat.Lit, len(pairs))
		for i, pair := range pairs {
			ands[i] = c.decode(pair[0])
			if pair[1] != encode.True {
				ands[i] = c.And(ands[i], c.decode(pair[1]))
			}
		}
		output := c.Or(ands...)
		if c.err != nil {
			return encode.False
		}
		return cnf.FromDIMACS(int(output))
	}}
}

func (c *Circuit) decode(l cnf.Lit) psat.Lit {
	switch l {
	case encode.True:
		return c.True()
	case encode.False:
		return c.False()
	}
	return c.unlessFailed(psat.Lit(l.DIMACS()))
}
