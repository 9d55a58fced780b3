package cnc

import (
	"math"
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
	// Roots, unless nil, are the only parts of the formula to split.
	Roots []Root
}

// A Root is a cube to split further, and the work that is expected of it, in any unit.
type Root struct {
	Cube []cnf.Lit
	Work float64
}

// Cubes together cover all assignments, or all those of the roots.
type Cubes struct {
	// Refuted are the cubes that lookahead refuted, and Open the others.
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
	roots, work := config.Roots, math.SmallestNonzeroFloat64
	if roots == nil {
		roots = []Root{{Work: 1}}
	}
	for _, root := range roots {
		work += root.Work
	}
	for _, root := range roots {
		lits, contradictory := cnf.Normalize(slices.Clone(root.Cube))
		if contradictory {
			continue
		}
		top := visit{branch: new(branch), lits: lits, share: root.Work / work}
		s.grow(top)
		s.collect(top)
		if top.refuted && len(lits) == 0 {
			s.cubes.Verdict = cnf.Unsatisfiable
		}
	}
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

// A visit is a branch that walk has yet to reach. Its cube is the first depth literals of the current cube, then lits.
type visit struct {
	*branch
	depth         int
	lits          []cnf.Lit
	share         float64
	discrepancies int
	// again marks the second visit to a branch, after its children.
	again bool
}

// walk goes depth first, with an explicit stack since the formula decides how deep. step returns the next visits.
func walk(root visit, step func(v visit, cube []cnf.Lit) []visit) {
	var cube []cnf.Lit
	for stack := []visit{root}; len(stack) > 0; {
		v := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		cube = append(cube[:v.depth], v.lits...)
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
func (s *splitter) grow(root visit) {
	walk(root, func(v visit, cube []cnf.Lit) []visit {
		if v.again && v.children[0].refuted && v.children[1].refuted {
			*v.branch = branch{refuted: true}
		}
		if v.again || s.cubes.Verdict == cnf.Satisfiable {
			return nil
		}
		n := s.solver.Examine(cube)
		cut := s.cutoff(n, place{len(cube), v.share})
		switch {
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

// collect lists the leaves. The literal opposite to a refuted branch is implied, and so is left out of the cubes below
// it. Each refuted leaf comes before all the cubes that it shortens in this way.
func (s *splitter) collect(root visit) {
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

// maxComparisons bounds the comparisons of cubes, whose number can be quadratic, to about a second's worth.
const maxComparisons = 1 << 29

// shorten applies subsumption and self-subsuming resolution to the refuted cubes until nothing changes, and then to the
// open ones. A cube is dropped if it lies within a refuted cube, and loses a literal if it would with that literal
// negated. So the cubes still cover all that they did.
func shorten(refuted, open [][]cnf.Lit) (fewerRefuted, fewerOpen [][]cnf.Lit) {
	s := shortener{comparisons: maxComparisons}
	entries := make([]entry, len(refuted))
	for i, lits := range refuted {
		entries[i].set(lits)
	}
	for changed := true; changed; {
		changed = false
		s.index = make(map[cnf.Var][]*entry)
		for i := range entries {
			if e := &entries[i]; !e.gone && len(e.lits) > 0 {
				last := e.lits[len(e.lits)-1].Var()
				s.index[last] = append(s.index[last], e)
			}
		}
		for i := range entries {
			changed = s.reduce(&entries[i]) || changed
		}
	}
	for _, e := range entries {
		if !e.gone {
			fewerRefuted = append(fewerRefuted, e.lits)
		}
	}
	for _, lits := range open {
		var e entry
		e.set(lits)
		for s.reduce(&e) {
			continue
		}
		if !e.gone {
			fewerOpen = append(fewerOpen, e.lits)
		}
	}
	return fewerRefuted, fewerOpen
}

type shortener struct {
	// index has each refuted cube under one variable.
	index       map[cnf.Var][]*entry
	comparisons int
}

type entry struct {
	lits      []cnf.Lit
	signature signature
	gone      bool
}

func (e *entry) set(lits []cnf.Lit) { e.lits, e.signature = lits, signatureOf(lits) }

// reduce drops a cube or one of its literals, and reports whether it could.
func (s *shortener) reduce(e *entry) bool {
	for _, l := range e.lits {
		others := s.index[l.Var()]
		s.comparisons -= len(others)
		if e.gone || s.comparisons < 0 {
			return false
		}
		for _, other := range others {
			if other.signature&^e.signature == 0 && other != e && !other.gone && e.reduceBy(other.lits) {
				return true
			}
		}
	}
	return false
}

func (e *entry) reduceBy(refuted []cnf.Lit) bool {
	flipped := -1
	for _, l := range refuted {
		at := slices.IndexFunc(e.lits, func(own cnf.Lit) bool { return own.Var() == l.Var() })
		if at < 0 || e.lits[at] != l && flipped >= 0 {
			return false
		}
		if e.lits[at] != l {
			flipped = at
		}
	}
	e.gone = flipped < 0
	if !e.gone {
		e.set(slices.Delete(e.lits, flipped, flipped+1))
	}
	return true
}
