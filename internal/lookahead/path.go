package lookahead

import "github.com/psat-solver/psat/internal/cnf"

// The path is the root, and then a node for each decision.
type path []node

// An origin says how a node came about.
type origin uint8

const (
	// given nodes spell a caller's cube.
	given origin = iota
	// Explore makes the other two. A secondBranch has a refuted sibling.
	firstBranch
	secondBranch
)

type node struct {
	// decision and branch are names.
	decision cnf.Lit
	origin   origin
	// Where the node's part of the trail and of the journal begin.
	trailStart int
	mark       mark
	// frame is nil until the node is examined, and after it was dropped.
	frame *frame

	verdict        Verdict
	assigned, free int
	branch         cnf.Lit
	// first and second are the evaluations of branch and of its negation.
	first, second float64
}

func (p path) depth() int { return len(p) - 1 }
func (p path) top() *node { return &p[len(p)-1] }

// moveTo makes the path begin with the cube, or end early in a refuted node. Any nodes after the cube are Explore's.
func (s *Solver) moveTo(cube []cnf.Lit) {
	keep := 0
	for ; keep < s.path.depth(); keep++ {
		next := &s.path[keep+1]
		if keep < len(cube) && next.decision != cube[keep] || keep >= len(cube) && next.origin == given {
			break
		}
	}
	s.popTo(keep)
	for _, name := range cube[min(keep, len(cube)):] {
		if s.path.top().verdict != Refuted {
			s.push(name, given)
		}
	}
}

// push assigns a decision, and leaves its propagation to examine.
func (s *Solver) push(name cnf.Lit, from origin) {
	parent := s.path.top()
	s.path = append(s.path, node{
		decision: name, origin: from, trailStart: s.trail.size, mark: s.journal.mark(), assigned: parent.assigned, free: parent.free,
	})
	l, known := s.names.Internal(name)
	if !known || int(l) >= len(s.trail.values) || s.trail.values[l] == isTrue {
		return
	}
	s.journal.decide(l)
	if !s.trail.assign(l) {
		s.refute()
	}
}

func (s *Solver) popTo(depth int) {
	for s.path.depth() > depth {
		top := s.path.top()
		s.trail.cut(top.trailStart)
		s.journal.rewind(top.mark)
		s.frames.release(top)
		s.path = s.path[:len(s.path)-1]
	}
}

func (s *Solver) refute() {
	s.path.top().verdict = Refuted
	s.stats.Leaves++
}

// leaveRefuted goes on from a refuted branch to its sibling, or refutes their parent.
func (s *Solver) leaveRefuted() {
	left := *s.path.top()
	s.journal.passToParent(left.mark)
	s.path.top().mark.lemmas++
	s.popTo(s.path.depth() - 1)
	if left.origin == firstBranch {
		s.push(left.decision.Not(), secondBranch)
	} else {
		s.path.top().verdict = Refuted
	}
}
