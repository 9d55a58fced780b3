package walk

import "github.com/psat-solver/psat/internal/cnf"

// bestAssignment follows a walk at constant cost per flip. It replays the flips since the last record, or copies the
// assignment if they were too many to keep.
type bestAssignment struct {
	lits   []cnf.Lit
	broken int
	flips  []cnf.Lit
}

func (b *bestAssignment) reset(current []cnf.Lit, broken int) {
	b.lits, b.broken, b.flips = append(b.lits[:0], current...), broken, b.flips[:0]
}

func (b *bestAssignment) noteFlip(current []cnf.Lit, l cnf.Lit, broken int) {
	complete := len(b.flips) <= len(b.lits)/8
	if complete {
		b.flips = append(b.flips, l)
	}
	switch {
	case broken >= b.broken:
	case complete:
		for _, flipped := range b.flips {
			b.lits[flipped.Var()] = flipped
		}
		b.broken, b.flips = broken, b.flips[:0]
	default:
		b.reset(current, broken)
	}
}
