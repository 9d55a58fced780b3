package check

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A history is a DRAT proof that has been read but not yet checked. The forward pass builds it: it takes every lemma on
// trust, and propagates at the root until there is a conflict.
//
// Each literal that the forward pass fixes becomes a unit clause of its own, which is never deleted. So a proof may
// delete a unit or its reason, but the literal stays fixed. That is sound, because all later steps are checked against
// the clauses that are really kept.
type history struct {
	*database
	// deleted has, for each clause, the first id that was added after its deletion. The entry is never for a clause
	// that stays, and 0 for a tautology. deletions lists the deleted clauses in the order of their deletion.
	deleted   []id
	deletions []id
	// steps has each lemma's step number in the file.
	steps []int64
	// shared has, for each lemma, the number of its leading literals that the previous lemma has too.
	shared []uint8
	// units has each fixed variable's unit clause, and reasons the clause that implied it.
	units, reasons []id
	// conflict is a clause that the units falsify, or 0 until there is one.
	conflict       id
	lemmas, absent int64
}

type forward struct {
	history
	options Options
	index   index
	values  []value
	watches [][]id
	slab    slab[id]
	queue   []lit
	// previous has the literals of the previous lemma.
	previous []lit
}

func readHistory(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*history, error) {
	if f.Len() == 0 {
		return nil, errors.New("the formula has no clause, so it is satisfiable")
	}
	db, err := newDatabase(f)
	if err != nil {
		return nil, err
	}
	z := &forward{history: history{database: db}, options: options, index: index{earlier: map[id]id{}}}
	z.record(0, 0) // No clause has the id 0.
	for clause := range f.Clauses() {
		tautology := z.intern(clause)
		z.add(z.clause)
		z.enter(0, tautology)
	}
	for c := id(1); c <= z.inputs && z.conflict == 0; c++ {
		z.attach(c)
	}
	err = follow(ctx, proof.Steps(r, format), options.Progress, z.apply)
	// A proof need not state the empty clause once propagation has found it.
	if _, unfinished := errors.AsType[unfinishedError](err); unfinished && z.conflict != 0 {
		err = nil
	}
	if err != nil {
		return nil, err
	}
	z.add(nil)
	z.record(0, never)
	return &z.history, nil
}

func (z *forward) apply(step *proof.Step, number int64) error {
	if !step.Delete {
		z.lemmas++
	}
	if z.conflict != 0 {
		return nil
	}
	clause, witness := step.Clause, proof.Witness{}
	if !step.Delete {
		clause, witness = z.options.split(clause)
	}
	tautology := z.intern(clause)
	switch {
	case step.Delete:
		if c := z.index.take(z.database); c != 0 {
			z.deleted[c] = z.next()
			z.deletions = append(reserve(z.deletions, 1), c)
		} else if !tautology {
			z.absent++
		}
	case len(z.clause) == 0:
		return errors.New("the empty clause does not follow by propagation")
	case !z.hasRoom():
		return errTooLarge
	default:
		c := z.add(z.clause)
		z.keepWitness(c, witness)
		z.enter(number, tautology)
		z.order(c)
		z.attach(c)
	}
	return nil
}

// record appends the newest clause's entries to the history.
func (z *forward) record(step int64, deleted id) {
	z.steps = append(reserve(z.steps, 1), step)
	z.deleted = append(reserve(z.deleted, 1), deleted)
	z.shared = append(reserve(z.shared, 1), 0)
}

// order sorts the newest lemma's literals: the longer the run of consecutive lemmas that contain a literal, the earlier
// it comes. The backward pass can then reuse the trail levels of the leading literals for longest.
func (z *forward) order(c id) {
	lits := z.litsOf(c)[:0]
	for _, l := range z.previous {
		if z.marked[l] {
			lits = append(lits, l)
			z.marked[l] = false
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

// enter records and indexes the newest clause, which must still be the interned clause.
func (z *forward) enter(step int64, tautology bool) {
	vars := len(z.external)
	z.values, z.watches = padded(z.values, 2*vars), padded(z.watches, 2*vars)
	z.units, z.reasons = padded(z.units, vars), padded(z.reasons, vars)
	if tautology {
		z.record(step, 0)
		return
	}
	z.record(step, never)
	z.index.put(z.database)
}

// attach watches two free literals of a clause, or propagates the clause if it is a unit. It skips a true clause.
func (z *forward) attach(c id) {
	if z.deleted[c] == 0 {
		return
	}
	lits, free := z.litsOf(c), 0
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
	z.values[l], z.values[l.not()] = isTrue, isFalse
	z.queue = append(z.queue, l)
	z.units[l.variable()], z.reasons[l.variable()] = z.add([]lit{l}), reason
	z.record(0, never)
}

// propagate visits and empties the watch list of a literal that is false at the root.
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

// fixes reports whether c is a unit that the forward pass made, and returns its literal.
func (h *history) fixes(c id) (lit, bool) {
	l := h.pivots[c]
	return l, len(h.litsOf(c)) == 1 && h.units[l.variable()] == c
}
