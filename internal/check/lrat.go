package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// An lrat checks each step as it is read, by its hints alone. Up to the conflict, each must be a live clause that is a
// unit, false or true in its turn. A lemma replaces any clause that has its id. Cruz-Filipe, Heule, Hunt, Kaufmann and
// Schneider-Kamp, "Efficient Certified RAT Verification".
type lrat struct {
	*store
	Certificate
	options Options
	// near and far give the live clause that has an ID. near is for those that leave no large gap.
	near []id
	far  map[proof.ID]id
	live []bool
	// holding counts the live clauses of each literal.
	holding []int32
	values  []value
	trail   []lit
	// chain has the hints that the lemma in hand has needed.
	chain []id
}

func verifyLRAT(ctx context.Context, f *cnf.Formula, kind Kind, r io.Reader, options Options) (*Certificate, error) {
	z := &lrat{Certificate: Certificate{Kind: kind}, options: options, far: map[proof.ID]id{}, live: []bool{false}}
	s, err := newStore(f, func(s *store, _ bool) { z.store = s; z.enter(proof.ID(s.next() - 1)) })
	if err != nil {
		return nil, err
	}
	z.store = s
	if err := follow(ctx, proof.LRATSteps(r, kind.format()), options.progress(), z.apply); err != nil {
		return nil, err
	}
	z.Checked = z.Lemmas
	if options.Trim {
		z.proof = z.store
	}
	return &z.Certificate, nil
}

func (z *lrat) lookUp(name proof.ID) id {
	if name > 0 && name < proof.ID(len(z.near)) && z.near[name] != 0 {
		return z.near[name]
	}
	return z.far[name]
}

// enter makes the newest clause live.
func (z *lrat) enter(name proof.ID) {
	const gap = 1 << 16
	c := z.next() - 1
	if name < 4*proof.ID(c)+gap {
		z.near = grown(z.near, int(name)+1)
		z.near[name] = c
	} else {
		z.far[name] = c
	}
	z.live, z.holding = append(z.live, true), grown(z.holding, 2*len(z.outer))
	for _, l := range z.litsOf(c) {
		z.holding[l]++
	}
}

func (z *lrat) remove(name proof.ID) {
	c := z.lookUp(name)
	if c == 0 {
		z.Absent++
		return
	}
	delete(z.far, name)
	if name < proof.ID(len(z.near)) {
		z.near[name] = 0
	}
	z.live[c] = false
	for _, l := range z.litsOf(c) {
		z.holding[l]--
	}
}

func (z *lrat) apply(step *proof.Step, _ int64) error {
	if step.Delete {
		for _, name := range step.Hints {
			if name < 0 {
				return fmt.Errorf("it deletes the id %d", name)
			}
			z.remove(name)
		}
		return nil
	}
	z.intern(step.Clause)
	if !z.room() {
		return errTooLarge
	}
	c := z.add(z.clause)
	z.values = grown(z.values, 2*len(z.outer))
	z.holding = grown(z.holding, 2*len(z.outer))
	z.chain = z.chain[:0]
	err := z.justify(c, step.Hints)
	z.undo(0)
	if err != nil {
		return fmt.Errorf("clause %d: %w", step.ID, err)
	}
	z.Lemmas++
	if z.options.Trim {
		z.hints = grown(z.hints, int(c)+1)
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
	z.values[l], z.values[l.not()], z.trail = isTrue, isFalse, append(z.trail, l)
}

// falsify makes a clause false but for one literal, and reports false if it is true already.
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

// propagate follows hints up to the first that is negative, and reports whether one was false.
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

// refuteResolvent takes the hints from the one that names the other clause on.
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

// othersBlocked checks that the clauses of a literal that no hint has named are true without it.
func (z *lrat) othersBlocked(opposite lit, named map[id]bool) error {
	left := int(z.holding[opposite]) - len(named)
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
