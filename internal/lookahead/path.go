package lookahead

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// The path is the root, and then a node for each decision.
type path []node

// An origin says how a node came about.
type origin uint8

const (
	// A given node holds a literal of the caller's cube.
	given origin = iota
	// Explore makes the other two. A secondBranch has a refuted sibling.
	firstBranch
	secondBranch
)

type node struct {
	// decision and branch are external literals.
	decision cnf.Lit
	origin   origin
	// trailStart and mark are where the node's part of the trail and of the lemma stack begin.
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

// moveTo makes the path begin with the cube, or end early in a refuted node. Nodes beyond the cube stay only if Explore
// made them.
func (s *Solver) moveTo(cube []cnf.Lit) {
	keep := 0
	for ; keep < s.path.depth(); keep++ {
		next := &s.path[keep+1]
		if keep < len(cube) && next.decision != cube[keep] || keep >= len(cube) && next.origin == given {
			break
		}
	}
	s.popTo(keep)
	for _, external := range cube[min(keep, len(cube)):] {
		if s.path.top().verdict != Refuted {
			s.push(external, given)
		}
	}
}

// push assigns a decision, and leaves its propagation to examine.
func (s *Solver) push(external cnf.Lit, from origin) {
	parent := s.path.top()
	s.path = append(s.path, node{
		decision: external, origin: from, trailStart: s.trail.size, mark: s.lemmas.mark(),
		assigned: parent.assigned, free: parent.free,
	})
	l, known := s.varMap.Internal(external)
	if !known || int(l) >= len(s.trail.values) || s.trail.values[l] == isTrue {
		return
	}
	s.lemmas.decide(l)
	if !s.trail.assign(l) {
		s.refute()
	}
}

func (s *Solver) popTo(depth int) {
	for s.path.depth() > depth {
		top := s.path.top()
		s.trail.cut(top.trailStart)
		s.lemmas.rewind(top.mark)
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
	s.lemmas.passToParent(left.mark)
	s.path.top().mark.lemmas++
	s.popTo(s.path.depth() - 1)
	if left.origin == firstBranch {
		s.push(left.decision.Not(), secondBranch)
	} else {
		s.path.top().verdict = Refuted
	}
}

// The lemmaStack logs what a node learns. In the proof a local clause also has the negations of the node's decisions,
// so that it follows from the formula alone. The clause is deleted when the path leaves the node.
type lemmaStack struct {
	log *proof.Buffer
	// negated are the negations of the decisions, except decisions that were already true.
	negated []cnf.Lit
	lemmas  []lemma
	clause  []cnf.Lit
}

// A lemma is the clause of lits[:size] and lemmaStack.negated[:decisions].
type lemma struct {
	decisions, size int
	lits            [2]cnf.Lit
}

// A mark is a state to rewind to.
type mark struct{ decisions, lemmas int }

func (s *lemmaStack) mark() mark { return mark{len(s.negated), len(s.lemmas)} }

func (s *lemmaStack) decide(l cnf.Lit) { s.negated = append(s.negated, l.Not()) }

// clauseOf returns the clause of a lemma. The slice lasts until the next call.
func (s *lemmaStack) clauseOf(m lemma) []cnf.Lit {
	s.clause = append(append(s.clause[:0], m.lits[:m.size]...), s.negated[:m.decisions]...)
	return s.clause
}

// learn logs a local clause of one or two literals.
func (s *lemmaStack) learn(lits ...cnf.Lit) {
	m := lemma{decisions: len(s.negated)}
	m.size = copy(m.lits[:], lits)
	s.lemmas = append(s.lemmas, m)
	if s.log != nil {
		s.log.Add(s.clauseOf(m)...)
	}
}

// passToParent logs that the last decision is refuted, as a lemma of the parent node. The lemma is inserted at the
// mark, ahead of the lemmas of the refuted node.
func (s *lemmaStack) passToParent(at mark) {
	m := lemma{decisions: at.decisions, size: 1, lits: [2]cnf.Lit{s.negated[at.decisions]}}
	s.lemmas = slices.Insert(s.lemmas, at.lemmas, m)
	if s.log != nil {
		s.log.Add(s.clauseOf(m)...)
	}
}

func (s *lemmaStack) rewind(to mark) {
	if s.log != nil {
		for _, m := range s.lemmas[to.lemmas:] {
			if m.decisions+m.size > 1 {
				s.log.Delete(s.clauseOf(m)...)
			}
		}
	}
	s.negated, s.lemmas = s.negated[:to.decisions], s.lemmas[:to.lemmas]
}
