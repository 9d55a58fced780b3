package check

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/proof"
)

// A lemma C is redundant by the witness w if propagation shows, for every live clause D and for C itself, that C or the
// image of D under w holds. That is clear for a D that w does not touch or makes true. All checkers here test the others
// alike. A RAT is the case in which w only makes the pivot true.

// A substitution is a witness in the checker's numbering. Any substitution is sound, so a later entry of a witness
// simply replaces an earlier one on the same variable.
type substitution struct {
	// images has, for each literal, what becomes of it.
	images []image
	// moved lists the literals that do not stay as they are, each once.
	moved []lit
}

// An image is one of the constants below, or firstImage plus a literal.
type image uint32

const (
	unmoved image = iota
	madeTrue
	madeFalse
	firstImage
)

// set replaces the substitution. It may number new variables.
func (s *substitution) set(n *numbering, pivot lit, w proof.Witness) {
	for _, l := range s.moved {
		s.images[l] = unmoved
	}
	s.moved = s.moved[:0]
	s.move(pivot, madeTrue, madeFalse)
	for _, l := range w.True {
		s.move(n.translate(l), madeTrue, madeFalse)
	}
	for pair := range slices.Chunk(w.Pairs, 2) {
		from, to := n.translate(pair[0]), n.translate(pair[1])
		s.move(from, firstImage+image(to), firstImage+image(to.not()))
	}
	s.images = padded(s.images, 2*len(n.external))
}

func (s *substitution) move(l lit, to, negationTo image) {
	s.images = padded(s.images, int(l|1)+1)
	if s.images[l] == unmoved {
		s.moved = append(s.moved, l, l.not())
	}
	s.images[l], s.images[l.not()] = to, negationTo
}

// endangered yields the literals whose clauses must be tested.
func (s *substitution) endangered(yield func(lit) bool) {
	for _, l := range s.moved {
		if s.images[l] != madeTrue && !yield(l) {
			return
		}
	}
}

// apply appends the image of a clause to lits, and reports whether that must be tested.
func (s *substitution) apply(lits, clause []lit) (_ []lit, test bool) {
	for _, l := range clause {
		switch to := s.images[l]; to {
		case unmoved:
			lits = append(lits, l)
		case madeTrue:
			return lits, false
		case madeFalse:
			test = true
		default:
			lits = append(lits, lit(to-firstImage))
			test = test || lit(to-firstImage) != l
		}
	}
	return lits, test
}

// notRedundant is the error of a lemma whose test failed at another clause.
func notRedundant(lemma, other string, w proof.Witness) error {
	if w.Empty() {
		return fmt.Errorf("%s follows neither by propagation nor as a RAT: its resolvent with %s does not", lemma, other)
	}
	return fmt.Errorf("%s does not follow by propagation, and its witness fails for %s", lemma, other)
}

// countEndangered counts the literals of a clause that endangered yields.
func (s *substitution) countEndangered(clause []lit) (count int) {
	for _, l := range clause {
		if s.images[l] != unmoved && s.images[l] != madeTrue {
			count++
		}
	}
	return count
}
