package lookahead

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// frames keeps the path's frames within their memory. Any frame above a node will do for making that node's, only more
// slowly.
type frames struct {
	// base is the formula itself, and belongs to no node.
	base  *frame
	spare []*frame
	// held counts those that nodes have, and most is how many may.
	held, most int
}

// A frame takes up to about so many words for each literal, and each variable.
const wordsPerLiteral, wordsPerVariable = 4, 15

func newFrame(vars int) *frame {
	return &frame{lists: make([]list, 2*vars), weights: make([]float64, 2*vars)}
}

func (m *frames) take() *frame {
	m.held++
	if len(m.spare) == 0 {
		return newFrame(len(m.base.lists) / 2)
	}
	f := m.spare[len(m.spare)-1]
	m.spare = m.spare[:len(m.spare)-1]
	return f
}

func (m *frames) release(n *node) {
	if n.frame != nil {
		m.spare, n.frame = append(m.spare, n.frame), nil
		m.held--
	}
}

// load makes the base frame and the root. Units go on the trail.
func (s *Solver) load(formula *cnf.Formula) {
	vars, consistent := len(s.trail.values)/2, true
	f := newFrame(vars)
	f.starts = []uint32{0}
	var clause []cnf.Lit
	for lits := range formula.Clauses() {
		clause = append(clause[:0], lits...)
		slices.Sort(clause)
		clause = slices.Compact(clause)
		switch {
		case tautology(clause):
		case len(clause) < 2:
			consistent = consistent && len(clause) == 1 && s.trail.assign(clause[0])
		case len(clause) == 2:
			f.binaries = append(f.binaries, [2]cnf.Lit(clause))
		case len(clause) == 3:
			f.ternaries = append(f.ternaries, [3]cnf.Lit(clause))
		default:
			f.long = append(f.long, clause...)
			f.starts = append(f.starts, uint32(len(f.long)))
		}
	}
	f.index(cnf.VarMap(nil).Explicit(vars))
	for l := range f.weights {
		f.weights[l] = 1 / s.options.Tuning.Discount
	}
	s.steps += 12 * formula.Literals()
	s.frames = frames{base: f, most: max(1, s.options.Tuning.FrameWords/(1+wordsPerLiteral*f.literals()+wordsPerVariable*vars))}
	s.path = (path{{free: len(f.free)}})
	if !consistent {
		s.refute()
	}
}

func tautology(sorted []cnf.Lit) bool {
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1].Not() {
			return true
		}
	}
	return false
}

// reframe propagates the trail and gives the last node a new frame. It reports false after a conflict.
func (s *Solver) reframe() bool {
	depth, parent := s.path.depth(), s.frames.base
	for ; depth >= 0 && parent == s.frames.base; depth-- {
		if f := s.path[depth].frame; f != nil {
			parent = f
		}
	}
	s.trail.head, s.trail.counted = parent.from, parent.from
	consistent := s.propagate(parent)
	s.uncount(parent, parent.from)
	if !consistent {
		return false
	}
	f := s.frames.take()
	f.reduce(parent, s.trail.values)
	f.index(parent.free)
	f.from, s.trail.head, s.trail.counted = s.trail.size, s.trail.size, s.trail.size
	s.steps += 2*parent.literals() + 4*f.literals() + 8*len(parent.free)
	s.weigh(f, parent)

	s.frames.release(s.path.top())
	if s.frames.held > s.frames.most {
		s.frames.release(&s.path[depth+1])
		s.stats.Dropped++
	}
	s.path.top().frame = f
	return true
}
