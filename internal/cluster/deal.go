package cluster

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
)

// Each shard works out for itself which cubes are its own. They must all agree, on any machine and in any release. So
// this file uses whole numbers only, and its results are part of the journal's format.

// Deal returns the places of a shard's cubes, in their order. The heaviest cube goes first, each to the shard with the
// least so far.
func Deal(ctx context.Context, formula, cubes *cnf.Formula, shard checkpoint.Shard) (own []int, err error) {
	weights, err := weigh(ctx, formula, cubes)
	if err != nil {
		return nil, err
	}
	places := make([]int, len(weights))
	for place := range places {
		places[place] = place
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	hands := make([]hand, min(shard.Count, len(places)))
	for i := range hands {
		hands[i].index = i + 1
	}
	for _, place := range places {
		hands[0].load += weights[place]
		if hands[0].index == shard.Index {
			own = append(own, place)
		}
		// The hands stay sorted.
		dealt := hands[0]
		at, _ := slices.BinarySearchFunc(hands[1:], dealt, hand.compare)
		copy(hands, hands[1:at+1])
		hands[at] = dealt
	}
	slices.Sort(own)
	return own, nil
}

// A weight is the work that is expected of a cube.
type weight int64

// weigh goes by the variables that propagation assigns under each cube. The mean cube has one part in so many as there
// are, which says how many variables halve the work. That is rough, so only the root of the estimate counts, and only
// within bounds.
func weigh(ctx context.Context, formula, cubes *cnf.Formula) ([]weight, error) {
	const steps, maxHalvings = 16, 8
	assigned, err := propagate(ctx, formula, cubes)
	var sum, open int64
	for _, n := range assigned {
		if n != refuted {
			sum, open = sum+n, open+1
		}
	}
	mean := max(1, steps*sum/max(1, open))
	weights := make([]weight, len(assigned))
	for place, n := range assigned {
		weights[place] = 1
		if n != refuted {
			// rise is the doublings from the mean, in steps. Within a doubling, weights are linear.
			rise := (mean - steps*n) * steps * int64(bits.Len64(uint64(open))) / (2 * mean)
			rise = min(max(rise, -steps*maxHalvings), steps*maxHalvings) + steps*maxHalvings
			weights[place] = weight(steps+rise%steps) << (rise / steps)
		}
	}
	return weights, err
}

// refuted stands for the count of a cube under which propagation meets a conflict.
const refuted = -1

// propagate counts what each cube adds to the formula's own units.
func propagate(ctx context.Context, formula, cubes *cnf.Formula) ([]int64, error) {
	dense, names := formula.Dense()
	engine := cdcl.New(ctx, dense, 0, cdcl.DefaultOptions(), nil)
	if engine == nil {
		return nil, context.Cause(ctx)
	}
	defer engine.Free()
	units, _ := engine.Imply()
	counts := make([]int64, 0, cubes.Len())
	var inner []cnf.Lit
	for cube := range cubes.Clauses() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		inner = inner[:0]
		for _, name := range cube {
			if l, known := names.Internal(name); known && int(l.Var()) < engine.Vars() {
				inner = append(inner, l)
			}
		}
		engine.Assume(inner)
		count := int64(refuted)
		if holding, consistent := engine.Imply(); consistent {
			count = int64(len(holding) - len(units))
		}
		counts = append(counts, count)
	}
	return counts, nil
}

// A hand is what a shard has been dealt so far.
type hand struct {
	load  weight
	index int
}

func (h hand) compare(other hand) int {
	return cmp.Or(cmp.Compare(h.load, other.load), h.index-other.index)
}
