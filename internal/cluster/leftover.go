package cluster

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
)

// Leftover returns the parts of the cubes that a generation's shards had not refuted at their last sync. With those
// shards' cores, they cover all that the cubes do.
func Leftover(ctx context.Context, folder checkpoint.Folder, formula, cubes *cnf.Formula) (left []cnc.Root, err error) {
	// A cube that no journal has is an open leaf.
	trees := make([]checkpoint.Node, cubes.Len())
	fingerprint := checkpoint.FingerprintOf(formula, cubes)
	for state, err := range folder.States(ctx, &fingerprint) {
		if err != nil {
			return nil, err
		}
		for i, place := range state.Own {
			if place < len(trees) {
				trees[place] = state.Trees[i]
			}
		}
	}
	for place, cube := range slices.Collect(cubes.Clauses()) {
		left = appendOpenLeaves(left, &trees[place], cube)
	}
	return left, nil
}

// appendOpenLeaves takes all cubes to have the same work.
func appendOpenLeaves(leaves []cnc.Root, top *checkpoint.Node, cube []cnf.Lit) []cnc.Root {
	type visit struct {
		node *checkpoint.Node
		cnc.Root
	}
	for stack := []visit{{top, cnc.Root{Cube: cube, Work: 1}}}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch n := v.node; {
		case n.Closed:
		case n.Children == nil:
			leaves = append(leaves, v.Root)
		default:
			stack = append(stack,
				visit{&n.Children[1], cnc.Root{Cube: append(slices.Clip(v.Cube), n.Branch.Not()), Work: v.Work * (1 - n.Share)}},
				visit{&n.Children[0], cnc.Root{Cube: append(slices.Clip(v.Cube), n.Branch), Work: v.Work * n.Share}})
		}
	}
	return leaves
}
