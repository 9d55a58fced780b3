package cnc

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/lookahead"
)

// A SplitConfig asks for all the cubes of a formula at once.
type SplitConfig struct {
	// VarMap gives the external variables of Formula.
	Formula *cnf.Formula
	VarMap  cnf.VarMap
	// Added is the first external variable that is not the input's.
	Added     cnf.Var
	Cutoff    Cutoff
	Order     Order
	Lookahead lookahead.Options
}

// Cubes together cover all assignments.
type Cubes struct {
	// Refuted are those that lookahead refuted, and Open the others.
	Refuted, Open [][]cnf.Lit
	// Verdict is Unknown unless lookahead has decided the formula.
	Verdict cnf.Verdict
	Nodes   effort.Count
}

// Split makes all the cubes of a formula, for another run or another solver to conquer. Once the meter stops, or
// lookahead meets a model, the open branches become cubes as they are.
func Split(meter *effort.Meter, config SplitConfig) Cubes {
	s := splitter{
		solver: lookahead.New(config.Formula, config.VarMap, config.Added, config.Lookahead, meter, nil),
		cutoff: newCutoff(config.Cutoff, max(config.Formula.UsedVars(), len(config.VarMap))),
	}
	var root branch
	s.grow(&root)
	if root.refuted {
		s.cubes.Verdict = cnf.Unsatisfiable
	}
	s.collect(&root)
	if config.Order == LimitedDiscrepancy {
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
	cubes  Cubes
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

// A visit is a branch that a walk has yet to come to. Its cube is the first depth literals of the walk's, and then
// lits.
type visit struct {
	*branch
	depth         int
	lits          []cnf.Lit
	share         float64
	discrepancies int
	// again says that its children are done.
	again bool
}

// walk is depth first. The formula decides how deep, so it keeps its own stack. step returns the visits that come next.
func walk(root *branch, step func(v visit, cube []cnf.Lit) []visit) {
	var cube []cnf.Lit
	for stack := []visit{{branch: root, share: 1}}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack, cube = stack[:len(stack)-1], append(cube[:v.depth], v.lits...)
		for _, next := range slices.Backward(step(v, cube)) {
			next.depth = len(cube)
			stack = append(stack, next)
		}
	}
}

// child is the visit to the first child or the second.
func (v visit) child(i int, share float64) visit {
	return visit{branch: &v.children[i], lits: []cnf.Lit{v.lit ^ cnf.Lit(i)}, share: v.share * share, discrepancies: v.discrepancies + i}
}

// grow is the paper's CreateCubes. Two refuted children become a refuted parent.
func (s *splitter) grow(root *branch) {
	walk(root, func(v visit, cube []cnf.Lit) []visit {
		if v.again && v.children[0].refuted && v.children[1].refuted {
			*v.branch = branch{refuted: true}
		}
		if v.again || s.cubes.Verdict == cnf.Satisfiable {
			return nil
		}
		n := s.solver.Examine(cube)
		switch cut := s.cutoff(n, place{len(cube), v.share}); {
		case n.Verdict == lookahead.Refuted:
			v.refuted = true
		case n.Verdict == lookahead.Satisfied:
			s.cubes.Verdict = cnf.Satisfiable
		case n.Verdict == lookahead.Open && !cut:
			v.lit, v.children = n.Branch, new([2]branch)
			return []visit{v.child(0, n.Share), v.child(1, 1-n.Share), {branch: v.branch, again: true}}
		}
		return nil
	})
}

// collect lists the leaves, each refuted one before all that it shortens: the literal opposite to a refuted branch is
// implied, and left out.
func (s *splitter) collect(root *branch) {
	walk(root, func(v visit, cube []cnf.Lit) []visit {
		switch {
		case v.refuted:
			s.cubes.Refuted = append(s.cubes.Refuted, slices.Clone(cube))
			return nil
		case v.children == nil:
			s.open = append(s.open, openCube{slices.Clone(cube), v.discrepancies})
			return nil
		}
		first, second := v.child(0, 1), v.child(1, 1)
		if second.refuted {
			first, second = second, first
		}
		if first.refuted {
			second.lits = nil
		}
		return []visit{first, second}
	})
}
