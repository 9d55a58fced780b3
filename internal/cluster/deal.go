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

// Each shard works out for itself which cubes are its own, and all shards must agree, on any machine and in any
// release. So this file uses only integers, and its results are part of the journal's format.

// Deal returns the indices of a shard's cubes, in rising order. It deals the cubes from the heaviest to the lightest,
// each to the shard with the lowest load so far (longest processing time first).
func Deal(ctx context.Context, formula, cubes *cnf.Formula, shard checkpoint.Shard) (own []int, err error) {
	weights, err := weigh(ctx, formula, cubes)
	if err != nil {
		return nil, err
	}
	order := make([]int, len(weights))
	for cube := range order {
		order[cube] = cube
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
	bins := make([]bin, min(shard.Count, len(order)))
	for i := range bins {
		bins[i].index = i + 1
	}
	for _, cube := range order {
		bins[0].load += weights[cube]
		if bins[0].index == shard.Index {
			own = append(own, cube)
		}
		// Keep the bins sorted by load.
		dealt := bins[0]
		at, _ := slices.BinarySearchFunc(bins[1:], dealt, bin.compare)
		copy(bins, bins[1:at+1])
		bins[at] = dealt
	}
	slices.Sort(own)
	return own, nil
}

// A weight is the work that is expected of a cube.
type weight int64

// weigh estimates each cube's work from the number of variables that propagation assigns under it. The mean open cube
// has 1/open of the work, which gives the number of assigned variables that halves the work. That is rough, so a weight
// is only the square root of the estimate, within bounds.
func weigh(ctx context.Context, formula, cubes *cnf.Formula) ([]weight, error) {
	const steps, maxHalvings = 16, 8
	assigned, err := propagate(ctx, formula, cubes)
	var sum, open int64
	for _, n := range assigned {
		if n != refuted {
			sum += n
			open++
		}
	}
	mean := max(1, steps*sum/max(1, open))
	weights := make([]weight, len(assigned))
	for cube, n := range assigned {
		weights[cube] = 1
		if n != refuted {
			// rise counts the doublings from the mean, in units of 1/steps. Within a doubling, weights are linear.
			rise := (mean - steps*n) * steps * int64(bits.Len64(uint64(open))) / (2 * mean)
			rise = min(max(rise, -steps*maxHalvings), steps*maxHalvings) + steps*maxHalvings
			weights[cube] = weight(steps+rise%steps) << (rise / steps)
		}
	}
	return weights, err
}

// refuted stands for the count of a cube under which propagation meets a conflict.
const refuted = -1

// propagate counts the literals that each cube implies, beyond the formula's own units.
func propagate(ctx context.Context, formula, cubes *cnf.Formula) ([]int64, error) {
	dense, varMap := formula.Dense()
	engine := cdcl.New(ctx, dense, 0, cdcl.DefaultOptions(), nil)
	if engine == nil {
		return nil, context.Cause(ctx)
	}
	defer engine.Free()
	units, _ := engine.Imply()
	counts := make([]int64, 0, cubes.Len())
	var internal []cnf.Lit
	for cube := range cubes.Clauses() {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		internal = internal[:0]
		for _, external := range cube {
			if l, known := varMap.Internal(external); known && int(l.Var()) < engine.Vars() {
				internal = append(internal, l)
			}
		}
		engine.Assume(internal)
		count := int64(refuted)
		if implied, consistent := engine.Imply(); consistent {
			count = int64(len(implied) - len(units))
		}
		counts = append(counts, count)
	}
	return counts, nil
}

// A bin has the load that one shard has been dealt so far.
type bin struct {
	load  weight
	index int
}

func (h bin) compare(other bin) int {
	return cmp.Or(cmp.Compare(h.load, other.load), h.index-other.index)
}
