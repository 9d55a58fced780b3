package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// maxFailures ends a search that is probably among literals that only look alike.
const maxFailures = 64

// A search looks for a symmetry that maps one literal to another and moves little else. It isolates one in each of two
// equal partitions, and goes on until their cells agree. Darga, Sakallah and Markov, "Faster Symmetry Discovery Using
// Sparsity of Symmetries".
//
//   - Interchangeable rows need only that first step. It parts two rows into single literals,
//     which are swapped, and leaves the rest alone.
//   - If columns are interchangeable too, each row is still one cell. Pairing the literals with
//     the most neighbours in common then keeps every column in its place.
//   - Other symmetries are found by backtracking over those pairs.
type search struct {
	left, right *partition
	checker     *checker
}

// A choice pairs a literal of the left partition with each of some in the right.
type choice struct {
	// splits is how many there were before. The cells of the first agreed of them agree.
	splits, agreed int
	from           cnf.Lit
	to             []cnf.Lit
}

// find returns nil if it fails. It leaves the partitions as they were.
func (s *search) find(from, to cnf.Lit) permutation {
	base := len(s.left.splits)
	defer s.undo(base)
	stack := []choice{{base, base, from, []cnf.Lit{to}}}
	for failures := 0; len(stack) > 0 && failures < maxFailures && !s.left.meter.Exhausted(); {
		top := &stack[len(stack)-1]
		if len(top.to) == 0 {
			stack = stack[:len(stack)-1]
			continue
		}
		s.undo(top.splits)
		same := s.left.isolate(top.from) == s.right.isolate(top.to[0]) && slices.Equal(s.left.splits[top.splits:], s.right.splits[top.splits:])
		top.to = top.to[1:]
		if !same {
			failures++
			continue
		}
		agreed := top.agreed
		for agreed < len(s.left.splits) && !s.differs(s.left.splits[agreed].cell) {
			agreed++
		}
		if agreed < len(s.left.splits) {
			stack = append(stack, s.choose(s.stray(s.left.splits[agreed].cell), agreed))
			continue
		}
		guess := s.guess(base)
		if s.checker.isSymmetry(guess) {
			return guess
		}
		// The guess was wrong about a literal that it moved, or about one that it left.
		suspects := slices.Clone(s.checker.lost)
		for _, m := range guess {
			suspects = append(suspects, m.from)
		}
		if at := slices.IndexFunc(suspects, func(l cnf.Lit) bool { return !s.left.alone(l) }); at >= 0 {
			stack = append(stack, s.choose(suspects[at], agreed))
		} else {
			failures++
		}
	}
	return nil
}

func (s *search) undo(splits int) {
	s.left.undo(splits)
	s.right.undo(splits)
}

// differs reports whether a cell has several literals, and other ones on each side.
func (s *search) differs(c cell) bool {
	if vertex(c) >= s.left.literals || s.left.sizes[c] == 1 {
		return false
	}
	s.left.meter.Scan(int(s.left.sizes[c]))
	return slices.ContainsFunc(s.left.members(c), func(l cnf.Lit) bool { return s.right.cellOf(l) != c })
}

// stray returns a literal of a cell that differs, which only the left side has there.
func (s *search) stray(c cell) cnf.Lit {
	members := s.left.members(c)
	return members[slices.IndexFunc(members, func(l cnf.Lit) bool { return s.right.cellOf(l) != c })]
}

// choose first leaves a literal in its place if it can, and then tries those that only the right side has in its cell.
func (s *search) choose(from cnf.Lit, agreed int) choice {
	c := s.left.cellOf(from)
	var itself, strays, common []cnf.Lit
	for _, l := range s.right.members(c) {
		switch {
		case l == from:
			itself = []cnf.Lit{l}
		case s.left.cellOf(l) != c:
			strays = append(strays, l)
		case len(common) < maxFailures:
			common = append(common, l)
		}
	}
	s.left.meter.Scan(2 * int(s.left.sizes[c]))
	return choice{len(s.left.splits), agreed, from, slices.Concat(itself, s.left.nearest(from, strays), common)}
}

// nearest returns the best few candidates, by the neighbours that they share with l, and their negations with its
// negation.
func (g *graph) nearest(l cnf.Lit, candidates []cnf.Lit) []cnf.Lit {
	type scored struct {
		lit    cnf.Lit
		shared int
	}
	scores := make([]scored, len(candidates))
	for sign := range cnf.Lit(2) {
		g.marks.Reset(g.around(l ^ sign)...)
		for i, other := range candidates {
			scores[i].lit = other
			g.meter.Scan(len(g.around(other ^ sign)))
			for _, u := range g.around(other ^ sign) {
				if g.marks.Has(u) {
					scores[i].shared++
				}
			}
		}
	}
	slices.SortFunc(scores, func(a, b scored) int { return cmp.Or(b.shared-a.shared, cmp.Compare(a.lit, b.lit)) })
	best := make([]cnf.Lit, min(len(scores), maxFailures))
	for i := range best {
		best[i] = scores[i].lit
	}
	return best
}

// guess pairs the literals that have come to be alone, and closes each path into a cycle.
func (s *search) guess(base int) (p permutation) {
	image, targets := s.checker.image, &s.checker.visited
	targets.Reset()
	for _, split := range s.left.splits[base:] {
		for _, c := range [...]cell{split.cell, split.parent} {
			if from, to := s.left.order[c], s.right.order[c]; from < s.left.literals && s.left.sizes[c] == 1 && image[from] != to {
				image[from], p = to, append(p, move{from, to})
				targets.Add(to)
			}
		}
	}
	s.left.meter.Visit(len(s.left.splits[base:]) / 2)
	for _, m := range p {
		if !targets.Has(m.from) {
			end := m.to
			for image[end] != end {
				end = image[end]
			}
			p = append(p, move{end, m.from})
		}
	}
	for _, m := range p {
		image[m.from] = m.from
	}
	return p
}
