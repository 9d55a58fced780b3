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

// An lrat checks each step as it is read, by its hints alone. Each must be a unit or false in its
// turn. Cruz-Filipe, Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient Certified RAT Verification".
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
	chain   []id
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
	if z.Checked = z.Lemmas; options.Trim {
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
	if delete(z.far, name); name < proof.ID(len(z.near)) {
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
	if z.lookUp(step.ID) != 0 {
		return fmt.Errorf("the id %d is in use", step.ID)
	}
	z.chain = z.chain[:0]
	for _, hint := range step.Hints {
		c := z.lookUp(max(hint, -hint))
		if c == 0 {
			return fmt.Errorf("clause %d has the hint %d, which names no live clause", step.ID, hint)
		}
		if hint < 0 {
			c = -c
		}
		z.chain = append(z.chain, c)
	}
	if z.intern(step.Clause); !z.room() {
		return errTooLarge
	}
	c := z.add(z.clause)
	z.values, z.holding = grown(z.values, 2*len(z.outer)), grown(z.holding, 2*len(z.outer))
	used, err := z.justify(c, step.Hints)
	if z.undo(0); err != nil {
		return fmt.Errorf("clause %d: %w", step.ID, err)
	}
	if z.Lemmas++; z.options.Trim {
		z.hints = grown(z.hints, int(c)+1)
		z.hints[c] = slices.Clone(z.chain[:used])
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

// run follows the positive hints from a place in the chain, up to any that is false. It returns
// the place after the last that it used.
func (z *lrat) run(at int, names []proof.ID) (next int, refuted bool, err error) {
	for ; at < len(z.chain) && z.chain[at] > 0; at++ {
		var last lit
		open := 0
		for _, l := range z.litsOf(z.chain[at]) {
			if z.values[l] != isFalse {
				last, open = l, open+1
			}
		}
		switch {
		case open == 0:
			return at + 1, true, nil
		case open > 1 || z.values[last] == isTrue:
			return at, false, fmt.Errorf("the hint %d is neither a unit nor false", names[at])
		}
		z.assign(last)
	}
	return at, false, nil
}

// justify returns how many hints the lemma needed.
func (z *lrat) justify(c id, names []proof.ID) (int, error) {
	if !z.falsify(c, ^lit(0)) {
		return 0, nil
	}
	at, refuted, err := z.run(0, names)
	switch {
	case refuted || err != nil:
		return at, err
	case len(z.litsOf(c)) == 0 || z.options.NoRAT:
		return 0, errors.New("its hints lead to no conflict")
	}
	z.RATs++
	opposite, shared, named := z.pivots[c].not(), len(z.trail), map[id]bool{}
	for ; at < len(z.chain); at++ {
		other := -z.chain[at]
		if other < 0 {
			continue
		}
		if named[other] = true; !slices.Contains(z.litsOf(other), opposite) {
			return 0, fmt.Errorf("the hint %d names a clause without the negated pivot", names[at])
		}
		if z.falsify(other, opposite) {
			if _, refuted, err = z.run(at+1, names); err == nil && !refuted {
				err = fmt.Errorf("the hints after %d lead to no conflict", names[at])
			}
		}
		if z.undo(shared); err != nil {
			return 0, err
		}
	}
	return at, z.othersBlocked(opposite, named)
}

// othersBlocked checks that the clauses of a literal that no hint has named are true without it.
func (z *lrat) othersBlocked(opposite lit, named map[id]bool) error {
	left := int(z.holding[opposite]) - len(named)
	for other := id(len(z.live)) - 1; other > 0 && left > 0; other-- {
		if lits := z.litsOf(other); z.live[other] && slices.Contains(lits, opposite) && !named[other] {
			if left--; !slices.ContainsFunc(lits, func(l lit) bool { return l != opposite && z.values[l] == isTrue }) {
				return fmt.Errorf("its hints lead to no conflict, and none are for its resolvent with %s", z.describe(other))
			}
		}
	}
	return nil
}
