package symmetry

import (
	"cmp"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// maxFailures ends a search that is probably among literals that only look alike.
const maxFailures = 64

// A search looks for a symmetry that maps one literal to another and moves little else. It individualises one of them
// in each of two equal partitions, and goes on until their cells agree. Darga, Sakallah and Markov, "Faster Symmetry
// Discovery Using Sparsity of Symmetries".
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

// A choice pairs a literal of the left partition with each of several candidates in the right one.
type choice struct {
	// splits is the number of splits before the choice. The cells of the first agreed splits are equal on both sides.
	splits, agreed int
	from           cnf.Lit
	to             []cnf.Lit
}

// find returns a symmetry that maps from to to, or nil. It leaves the partitions as they were.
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
		same := s.left.individualise(top.from) == s.right.individualise(top.to[0]) && slices.Equal(s.left.splits[top.splits:], s.right.splits[top.splits:])
		top.to = top.to[1:]
		if !same {
			failures++
			continue
		}
		agreed, stray := s.firstDifference(top.agreed)
		if agreed < len(s.left.splits) {
			stack = append(stack, s.choose(stray, agreed))
			continue
		}
		guess := s.guess(base)
		if s.checker.isSymmetry(guess) {
			return guess
		}
		// The guess was wrong about a literal that it moved, or about one that it left in place.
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

// firstDifference returns the first split from start on whose cell has several literals and differs between the two
// sides, or else the number of splits. stray is a literal that only the left side has in that cell.
func (s *search) firstDifference(start int) (at int, stray cnf.Lit) {
	for at = start; at < len(s.left.splits); at++ {
		if c := s.left.splits[at].cell; vertex(c) < s.left.literals && s.left.sizes[c] != 1 {
			s.left.meter.Scan(int(s.left.sizes[c]))
			for _, l := range s.left.members(c) {
				if s.right.cellOf(l) != c {
					return at, l
				}
			}
		}
	}
	return at, 0
}

// choose lists the images to try for from: itself if possible, then the literals that only the right side has in its
// cell, then others.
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

// nearest returns the few candidates that share the most neighbours with l, counting those of the negations too.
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

// guess pairs the literals of the cells that have become singletons, and closes each path into a cycle.
func (s *search) guess(base int) (p permutation) {
	image, targets := s.checker.image, &s.checker.visited
	targets.Reset()
	for _, split := range s.left.splits[base:] {
		for _, c := range [...]cell{split.cell, split.parent} {
			if from, to := s.left.order[c], s.right.order[c]; from < s.left.literals && s.left.sizes[c] == 1 && image[from] != to {
				image[from] = to
				p = append(p, move{from, to})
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
