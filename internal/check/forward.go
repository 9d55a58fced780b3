package check

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A history is a DRAT proof, read but not yet checked. The forward pass that makes it takes every lemma on trust, and
// propagates until there is a conflict.
//
// Each literal that this fixes becomes a unit clause of its own, which is never deleted. So a proof may delete a unit,
// or the reason of one, but the literal stays fixed. That is sound: all later steps are checked against the clauses
// that are really kept.
type history struct {
	*store
	// deleted has the first id that each clause did not live to see, or never. It is 0 for a tautology. deletions lists
	// the others in that order.
	deleted   []id
	deletions []id
	// steps has each lemma's place in the file.
	steps []int64
	// shared counts the literals that each lemma begins with, and that the one before it has too.
	shared []uint8
	// units has each fixed variable's unit clause, and reasons the clause that implied it.
	units, reasons []id
	// conflict is false under the units. It is 0 until there is one.
	conflict       id
	lemmas, absent int64
}

type forward struct {
	history
	index   index
	values  []value
	watches [][]id
	slab    slab[id]
	queue   []lit
	// previous is the last lemma.
	previous []lit
}

func readHistory(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, progress *Progress) (*history, error) {
	z := &forward{history: history{deleted: []id{0}, steps: []int64{0}, shared: []uint8{0}}}
	if _, err := newStore(f, func(s *store, tautology bool) { z.store = s; z.enter(0, tautology) }); err != nil {
		return nil, err
	}
	if z.store == nil {
		return nil, errors.New("the formula has no clause, so it is satisfiable")
	}
	for c := id(1); c <= z.inputs && z.conflict == 0; c++ {
		z.attach(c)
	}
	err := follow(ctx, proof.Steps(r, format), progress, z.apply)
	// A proof need not state the empty clause once propagation has found it.
	if _, unfinished := errors.AsType[unfinishedError](err); unfinished && z.conflict != 0 {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	z.add(nil)
	z.note(0, never)
	return &z.history, nil
}

func (z *forward) apply(step *proof.Step, number int64) error {
	if !step.Delete {
		z.lemmas++
	}
	if z.conflict != 0 {
		return nil
	}
	switch tautology := z.intern(step.Clause); {
	case step.Delete:
		if c := z.index.take(z.store); c != 0 {
			z.deleted[c], z.deletions = z.next(), append(roomy(z.deletions, 1), c)
		} else if !tautology {
			z.absent++
		}
	case len(z.clause) == 0:
		return errors.New("the empty clause does not follow by propagation")
	case !z.room():
		return errTooLarge
	default:
		c := z.add(z.clause)
		z.enter(number, tautology)
		z.order(c)
		z.attach(c)
	}
	return nil
}

// note fills in the lists for the newest clause.
func (z *forward) note(step int64, deleted id) {
	z.steps, z.deleted = append(roomy(z.steps, 1), step), append(roomy(z.deleted, 1), deleted)
	z.shared = append(roomy(z.shared, 1), 0)
}

// order sorts the newest lemma's literals by how long they have been in every lemma. Going backwards, the first are
// then the last to go.
func (z *forward) order(c id) {
	lits := z.litsOf(c)[:0]
	for _, l := range z.previous {
		if z.marked[l] {
			lits, z.marked[l] = append(lits, l), false
		}
	}
	z.shared[c] = uint8(min(len(lits), math.MaxUint8))
	for _, l := range z.clause {
		if z.marked[l] {
			lits = append(lits, l)
		}
	}
	z.previous = append(z.previous[:0], lits...)
}

// enter is for the newest clause, which is still the interned one.
func (z *forward) enter(step int64, tautology bool) {
	vars := len(z.outer)
	z.values, z.watches = grown(z.values, 2*vars), grown(z.watches, 2*vars)
	z.units, z.reasons = grown(z.units, vars), grown(z.reasons, vars)
	if tautology {
		z.note(step, 0)
		return
	}
	z.note(step, never)
	z.index.put(z.store)
}

// attach watches a clause's first two literals, unless it is true already. It propagates.
func (z *forward) attach(c id) {
	lits, free := z.litsOf(c), 0
	if z.deleted[c] == 0 {
		return
	}
	for i, l := range lits {
		switch z.values[l] {
		case isTrue:
			return
		case unset:
			lits[free], lits[i] = l, lits[free]
			free++
		}
	}
	switch free {
	case 0:
		z.conflict = c
	case 1:
		z.fix(lits[0], c)
		for i := 0; i < len(z.queue) && z.conflict == 0; i++ {
			z.propagate(z.queue[i].not())
		}
		z.queue = z.queue[:0]
	default:
		z.slab.push(&z.watches[lits[0]], c)
		z.slab.push(&z.watches[lits[1]], c)
	}
}

func (z *forward) fix(l lit, reason id) {
	z.values[l], z.values[l.not()], z.queue = isTrue, isFalse, append(z.queue, l)
	z.units[l.variable()], z.reasons[l.variable()] = z.add([]lit{l}), reason
	z.note(0, never)
}

// propagate empties the list of a literal that is false for good.
func (z *forward) propagate(falsified lit) {
	list := z.watches[falsified]
	z.watches[falsified] = nil
	for _, c := range list {
		lits := z.litsOf(c)
		if z.deleted[c] != never {
			continue
		}
		if lits[0] == falsified {
			lits[0], lits[1] = lits[1], lits[0]
		}
		at := 2
		for at < len(lits) && z.values[lits[at]] == isFalse {
			at++
		}
		switch {
		case z.values[lits[0]] == isTrue:
		case at < len(lits):
			lits[1], lits[at] = lits[at], lits[1]
			z.watches[lits[1]] = append(z.watches[lits[1]], c)
		case z.values[lits[0]] == unset:
			z.fix(lits[0], c)
		default:
			z.conflict = c
			return
		}
	}
}

// fixes returns the literal of a unit that the forward pass made, if c is one.
func (h *history) fixes(c id) (lit, bool) {
	l := h.pivots[c]
	return l, len(h.litsOf(c)) == 1 && h.units[l.variable()] == c
}
