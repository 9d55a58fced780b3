package lookahead

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A frame is the formula as a node sees it: without true clauses and false literals. Making one costs a pass over the
// parent's. In return the node's many probes meet only what matters, each clause lies in the list for its present
// length, and going back up the path undoes nothing.
type frame struct {
	// from is the size of the trail that the frame accounts for.
	from int

	binaries  [][2]cnf.Lit
	ternaries [][3]cnf.Lit
	// Long clause i is long[starts[i]:starts[i+1]], and left[i] of its literals are not false.
	long   []cnf.Lit
	starts []uint32
	left   []int32

	// free lists the variables that occur in some clause. Only they have lists and weights.
	free    []cnf.Var
	lists   []list
	pool    []cnf.Lit
	weights []float64
	// implications holds the binary clauses learnt since the frame was made, as linked lists. Entry 0 is unused.
	implications []implication
}

// A list locates, for a literal, the clauses that contain its negation. The pool holds first the other literal of each
// binary clause, then the other two of each ternary clause, then the number of each long clause.
type list struct {
	binaries, ternaries, long, end uint32
	learnt                         uint32
}

type implication struct {
	lit  cnf.Lit
	next uint32
}

func (f *frame) clause(i cnf.Lit) []cnf.Lit { return f.long[f.starts[i]:f.starts[i+1]] }

func (f *frame) literals() int { return 2*len(f.binaries) + 3*len(f.ternaries) + len(f.long) }

// learn adds a binary clause.
func (f *frame) learn(a, b cnf.Lit) {
	f.binaries = append(f.binaries, [2]cnf.Lit{a, b})
	for _, pair := range [...][2]cnf.Lit{{a, b}, {b, a}} {
		head := &f.lists[pair[0].Not()].learnt
		f.implications = append(f.implications, implication{pair[1], *head})
		*head = uint32(len(f.implications) - 1)
	}
}

// oneIf compiles without a branch.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

// room returns a slice of that length, with any contents.
func room[T any](s []T, length int) []T { return slices.Grow(s[:0], length)[:length] }

// reduce fills f with what the values leave of the clauses of parent, in which they must be fully propagated. It writes
// each clause and then decides whether to keep it, since a branch there could not be predicted.
func (f *frame) reduce(parent *frame, values []value) {
	longs := len(parent.left)
	binaries := room(f.binaries, len(parent.binaries)+len(parent.ternaries)+longs+1)
	ternaries := room(f.ternaries, len(parent.ternaries)+longs+1)
	twos, threes := 0, 0
	for _, c := range parent.binaries {
		binaries[twos] = c
		twos += oneIf(values[c[0]]|values[c[1]] == unset)
	}
	for i := range parent.ternaries {
		c := &parent.ternaries[i]
		a, b, last := c[0], c[1], c[2]
		valueA, valueB := values[a], values[b]
		all := valueA | valueB | values[last]
		kept := &ternaries[threes]
		kept[0], kept[1], kept[2] = a, b, last
		threes += oneIf(all == unset)
		if valueA != unset {
			a = last
		}
		if valueB != unset {
			b = last
		}
		binaries[twos] = [2]cnf.Lit{a, b}
		twos += oneIf(all == isFalse)
	}

	long, starts := room(f.long, len(parent.long)+3), room(f.starts, longs+2)
	start, kept := 0, 0
	for i := range cnf.Lit(longs) {
		end, all := start, unset
		for _, l := range parent.clause(i) {
			long[end] = l
			end += oneIf(values[l] == unset)
			all |= values[l]
		}
		size := (end - start) * oneIf(all&isTrue == 0)
		head := long[start : start+3]
		binaries[twos] = [2]cnf.Lit{head[0], head[1]}
		twos += oneIf(size == 2)
		three := &ternaries[threes]
		three[0], three[1], three[2] = head[0], head[1], head[2]
		threes += oneIf(size == 3)
		starts[kept] = uint32(start)
		kept += oneIf(size > 3)
		start += size * oneIf(size > 3)
	}
	starts[kept] = uint32(start)
	f.binaries, f.ternaries, f.long, f.starts = binaries[:twos], ternaries[:threes], long[:start], starts[:kept+1]
}

// index builds the occurrence lists. candidates must include every variable in the clauses.
func (f *frame) index(candidates []cnf.Var) {
	lists := f.lists
	for _, x := range f.free {
		lists[x.Pos()], lists[x.Neg()] = list{}, list{}
	}
	for _, c := range f.binaries {
		lists[c[0].Not()].binaries++
		lists[c[1].Not()].binaries++
	}
	for i := range f.ternaries {
		c := &f.ternaries[i]
		lists[c[0].Not()].ternaries += 2
		lists[c[1].Not()].ternaries += 2
		lists[c[2].Not()].ternaries += 2
	}
	for _, l := range f.long {
		lists[l.Not()].long++
	}

	// Each offset starts at the end of its part, and moves down as that fills.
	free := room(f.free, len(candidates))
	kept, end := 0, uint32(0)
	for _, x := range candidates {
		start := end
		for l := x.Pos(); l <= x.Neg(); l++ {
			at := &lists[l]
			at.binaries += end
			at.ternaries += at.binaries
			at.long += at.ternaries
			at.end, end = at.long, at.long
		}
		free[kept] = x
		if end > start {
			kept++
		} else {
			lists[x.Pos()], lists[x.Neg()] = list{}, list{}
		}
	}
	f.free = free[:kept]
	f.pool, f.left = room(f.pool, int(end)), room(f.left, len(f.starts)-1)
	f.implications = append(f.implications[:0], implication{})
	f.fill()
}

func (f *frame) fill() {
	lists, pool := f.lists, f.pool
	binary := func(l, other cnf.Lit) {
		at := &lists[l.Not()].binaries
		*at--
		pool[*at] = other
	}
	for _, c := range f.binaries {
		binary(c[0], c[1])
		binary(c[1], c[0])
	}
	ternary := func(l, a, b cnf.Lit) {
		at := lists[l.Not()].ternaries - 2
		lists[l.Not()].ternaries = at
		pool[at], pool[at+1] = a, b
	}
	for i := range f.ternaries {
		c := &f.ternaries[i]
		a, b, last := c[0], c[1], c[2]
		ternary(a, b, last)
		ternary(b, a, last)
		ternary(last, a, b)
	}
	for i := range cnf.Lit(len(f.left)) {
		clause := f.clause(i)
		f.left[i] = int32(len(clause))
		for _, l := range clause {
			at := lists[l.Not()].long - 1
			lists[l.Not()].long = at
			pool[at] = i
		}
	}
}

// frames keeps the path's frames within a memory limit. A node's frame can be made from that of any ancestor, though
// more slowly than from its parent's, so frames may be dropped.
type frames struct {
	// base is the formula itself, and belongs to no node.
	base  *frame
	spare []*frame
	// held counts the frames that nodes hold, and maxHeld is its limit.
	held, maxHeld int
}

// A frame takes up to about this many words for each literal, and each variable.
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
		m.spare = append(m.spare, n.frame)
		n.frame = nil
		m.held--
	}
}

// load makes the base frame and the root. Units go on the trail.
func (s *Solver) load(formula *cnf.Formula) {
	vars := len(s.trail.values) / 2
	f := newFrame(vars)
	f.starts = []uint32{0}
	consistent := true
	var scratch []cnf.Lit
	for lits := range formula.Clauses() {
		scratch = append(scratch[:0], lits...)
		clause, tautology := cnf.Normalize(scratch)
		switch {
		case tautology:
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
	words := 1 + wordsPerLiteral*f.literals() + wordsPerVariable*vars
	s.frames = frames{base: f, maxHeld: max(1, s.options.Tuning.FrameWords/words)}
	s.path = path{{free: len(f.free)}}
	if !consistent {
		s.refute()
	}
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
	if s.frames.held > s.frames.maxHeld {
		s.frames.release(&s.path[depth+1])
		s.stats.Dropped++
	}
	s.path.top().frame = f
	return true
}
