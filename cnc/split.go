package cnc

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
)

// Split makes all the cubes of a formula, for another run or another solver to conquer.
// Once ctx ends, or lookahead meets a model, the open branches become cubes as they are.
func Split(ctx context.Context, spec job.Split) job.Cubes {
	start := spec.Start
	s := splitter{
		solver: lookahead.New(start.Formula, start.Names, spec.Added, spec.Lookahead, effort.Until(ctx), nil),
		cutoff: newCutoff(spec.Cutoff, start.Vars()),
	}
	var root branch
	if s.grow(&root, nil, 1); root.refuted {
		s.cubes.Verdict = cnf.Unsatisfiable
	}
	s.collect(&root, nil, 0)
	if spec.Order == job.LimitedDiscrepancy {
		slices.SortStableFunc(s.open, func(a, b openCube) int { return a.discrepancies - b.discrepancies })
	}
	for _, cube := range s.open {
		s.cubes.Open = append(s.cubes.Open, cube.lits)
	}
	s.cubes.Refuted, s.cubes.Open = shorten(s.cubes.Refuted, s.cubes.Open)
	s.cubes.Nodes = s.solver.Stats().Nodes
	return s.cubes
}

type splitter struct {
	solver *lookahead.Solver
	cutoff cutoff
	open   []openCube
	cubes  job.Cubes
}

type branch struct {
	// lit is that of the first child.
	lit      cnf.Lit
	children *[2]branch
	refuted  bool
}

type openCube struct {
	lits          []cnf.Lit
	discrepancies int
}

// grow is the paper's CreateCubes. Two refuted children become a refuted parent.
func (s *splitter) grow(b *branch, cube []cnf.Lit, share float64) {
	if s.cubes.Verdict == cnf.Satisfiable {
		return
	}
	n := s.solver.Examine(cube)
	switch cut := s.cutoff(n, place{len(cube), share}); {
	case n.Verdict == lookahead.Refuted:
		b.refuted = true
	case n.Verdict == lookahead.Satisfied:
		s.cubes.Verdict = cnf.Satisfiable
	case n.Verdict == lookahead.Open && !cut:
		b.lit, b.children = n.Branch, new([2]branch)
		s.grow(&b.children[0], append(cube, n.Branch), share*n.Share)
		s.grow(&b.children[1], append(cube, n.Branch.Not()), share*(1-n.Share))
		if b.children[0].refuted && b.children[1].refuted {
			*b = branch{refuted: true}
		}
	}
}

// collect lists the leaves, each refuted one before all that it shortens: the literal
// opposite to a refuted branch is implied, and left out.
func (s *splitter) collect(b *branch, cube []cnf.Lit, discrepancies int) {
	switch {
	case b.refuted:
		s.cubes.Refuted = append(s.cubes.Refuted, slices.Clone(cube))
	case b.children == nil:
		s.open = append(s.open, openCube{slices.Clone(cube), discrepancies})
	case b.children[0].refuted:
		s.collect(&b.children[0], append(cube, b.lit), discrepancies)
		s.collect(&b.children[1], cube, discrepancies+1)
	case b.children[1].refuted:
		s.collect(&b.children[1], append(cube, b.lit.Not()), discrepancies+1)
		s.collect(&b.children[0], cube, discrepancies)
	default:
		s.collect(&b.children[0], append(cube, b.lit), discrepancies)
		s.collect(&b.children[1], append(cube, b.lit.Not()), discrepancies+1)
	}
}
