package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// An lrat checks each step of an LRAT proof as it is read, by its hints alone. Up to the conflict, each hint must be a
// live clause that is a unit, false or true in its turn. A lemma replaces any clause that has its id. Cruz-Filipe,
// Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient Certified RAT Verification".
type lrat struct {
	*database
	Certificate
	options Options
	// near and far map an ID of the file to its live clause. near takes the IDs that leave no large gap.
	near []id
	far  map[proof.ID]id
	live []bool
	// occurrences counts the live clauses that contain each literal.
	occurrences []int32
	values      []value
	trail       []lit
	// chain has the hints that the current lemma has needed.
	chain []id
}

func verifyLRAT(ctx context.Context, f *cnf.Formula, kind Kind, r io.Reader, options Options) (*Certificate, error) {
	db, err := newDatabase(f)
	if err != nil {
		return nil, err
	}
	z := &lrat{database: db, Certificate: Certificate{Kind: kind}, options: options, far: map[proof.ID]id{}, live: []bool{false}}
	for clause := range f.Clauses() {
		z.intern(clause)
		z.enter(proof.ID(z.add(z.clause)))
	}
	if err := follow(ctx, proof.LRATSteps(r, kind.format()), cmp.Or(options.Progress, new(Progress)), z.apply); err != nil {
		return nil, err
	}
	z.Checked = z.Lemmas
	if options.Trim {
		z.proof = z.database
	}
	return &z.Certificate, nil
}

func (z *lrat) lookUp(fileID proof.ID) id {
	if fileID > 0 && fileID < proof.ID(len(z.near)) && z.near[fileID] != 0 {
		return z.near[fileID]
	}
	return z.far[fileID]
}

// enter makes the newest clause live.
func (z *lrat) enter(fileID proof.ID) {
	const gap = 1 << 16
	c := z.next() - 1
	if fileID < 4*proof.ID(c)+gap {
		z.near = padded(z.near, int(fileID)+1)
		z.near[fileID] = c
	} else {
		z.far[fileID] = c
	}
	z.live = append(z.live, true)
	z.occurrences = padded(z.occurrences, 2*len(z.external))
	for _, l := range z.litsOf(c) {
		z.occurrences[l]++
	}
}

func (z *lrat) remove(fileID proof.ID) {
	c := z.lookUp(fileID)
	if c == 0 {
		z.Absent++
		return
	}
	delete(z.far, fileID)
	if fileID < proof.ID(len(z.near)) {
		z.near[fileID] = 0
	}
	z.live[c] = false
	for _, l := range z.litsOf(c) {
		z.occurrences[l]--
	}
}

func (z *lrat) apply(step *proof.Step, _ int64) error {
	if step.Delete {
		for _, fileID := range step.Hints {
			if fileID < 0 {
				return fmt.Errorf("it deletes the id %d", fileID)
			}
			z.remove(fileID)
		}
		return nil
	}
	z.intern(step.Clause)
	if !z.hasRoom() {
		return errTooLarge
	}
	c := z.add(z.clause)
	z.values = padded(z.values, 2*len(z.external))
	z.occurrences = padded(z.occurrences, 2*len(z.external))
	z.chain = z.chain[:0]
	err := z.justify(c, step.Hints)
	z.undo(0)
	if err != nil {
		return fmt.Errorf("clause %d: %w", step.ID, err)
	}
	z.Lemmas++
	if z.options.Trim {
		z.hints = padded(z.hints, int(c)+1)
		z.hints[c] = slices.Clone(z.chain)
	}
	if z.lookUp(step.ID) != 0 {
		z.remove(step.ID)
	}
	z.enter(step.ID)
	return nil
}

func (z *lrat) undo(kept int) {
	for _, l := range z.trail[kept:] {
		z.values[l], z.values[l.not()] = unset, unset
	}
	z.trail = z.trail[:kept]
}

func (z *lrat) assign(l lit) {
	z.values[l], z.values[l.not()] = isTrue, isFalse
	z.trail = append(z.trail, l)
}

// falsify assumes all literals of a clause false, except spared. It reports false if one of them is true already.
func (z *lrat) falsify(c id, spared lit) bool {
	for _, l := range z.litsOf(c) {
		switch {
		case l == spared:
		case z.values[l] == isTrue:
			return false
		case z.values[l] == unset:
			z.assign(l.not())
		}
	}
	return true
}

// propagate follows the hints up to the first negative hint, and reports whether it met a false clause.
func (z *lrat) propagate(hints []proof.ID) (refuted bool, err error) {
	for _, hint := range hints {
		if hint < 0 {
			break
		}
		c := z.lookUp(hint)
		if c == 0 {
			return false, fmt.Errorf("the hint %d names no live clause", hint)
		}
		var last lit
		open, satisfied := 0, false
		for _, l := range z.litsOf(c) {
			switch z.values[l] {
			case isTrue:
				satisfied = true
			case unset:
				last = l
				open++
			}
		}
		if satisfied {
			continue
		}
		if open > 1 {
			return false, fmt.Errorf("the hint %d is neither a unit nor false", hint)
		}
		z.chain = append(z.chain, c)
		if open == 0 {
			return true, nil
		}
		z.assign(last)
	}
	return false, nil
}

// justify checks a lemma by propagation, or else as a RAT on its first literal.
func (z *lrat) justify(c id, hints []proof.ID) error {
	if !z.falsify(c, ^lit(0)) {
		return nil
	}
	refuted, err := z.propagate(hints)
	switch {
	case refuted || err != nil:
		return err
	case len(z.litsOf(c)) == 0 || z.options.NoRAT:
		return errors.New("its hints lead to no conflict")
	}
	z.RATs++
	opposite := z.pivots[c].not()
	named := map[id]bool{}
	for at, hint := range hints {
		if hint > 0 {
			continue
		}
		// Without the negated pivot there is no resolvent, and so nothing to show.
		other := z.lookUp(-hint)
		if other == 0 || named[other] || !slices.Contains(z.litsOf(other), opposite) {
			continue
		}
		named[other] = true
		if err := z.refuteResolvent(other, opposite, hints[at:]); err != nil {
			return err
		}
	}
	return z.othersBlocked(opposite, named)
}

// refuteResolvent checks the resolvent with the clause other, whose negated ID is hints[0].
func (z *lrat) refuteResolvent(other id, opposite lit, hints []proof.ID) error {
	defer z.undo(len(z.trail))
	z.chain = append(z.chain, -other)
	if !z.falsify(other, opposite) {
		return nil
	}
	refuted, err := z.propagate(hints[1:])
	if err == nil && !refuted {
		return fmt.Errorf("the hints after %d lead to no conflict", hints[0])
	}
	return err
}

// othersBlocked checks that each live clause with the literal opposite is named by a hint, or has another true literal.
func (z *lrat) othersBlocked(opposite lit, named map[id]bool) error {
	left := int(z.occurrences[opposite]) - len(named)
	for other := id(len(z.live)) - 1; other > 0 && left > 0; other-- {
		if lits := z.litsOf(other); z.live[other] && slices.Contains(lits, opposite) && !named[other] {
			left--
			if !slices.ContainsFunc(lits, func(l lit) bool { return l != opposite && z.values[l] == isTrue }) {
				return fmt.Errorf("its hints lead to no conflict, and none are for its resolvent with %s", z.describe(other))
			}
		}
	}
	return nil
}
