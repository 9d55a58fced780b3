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

// An lrat checks each step of an LRAT or LSR proof as it is read, by its hints alone. Up to the conflict, each hint must be a
// live clause that is a unit, false or true in its turn. A lemma replaces any clause that has its id. Cruz-Filipe,
// Heule, Hunt, Kaufmann and Schneider-Kamp, "Efficient Certified RAT Verification".
type lrat struct {
	*database
	tally   tally
	log     *logWriter
	options Options
	allow   permit
	// near and far map an ID of the file to its live clause. near takes the IDs that leave no large gap.
	near []id
	far  map[proof.ID]id
	live []bool
	// occurrences counts the live clauses that contain each literal.
	occurrences []int32
	values      []value
	trail       []lit
	// chain has the hints that the current lemma has needed.
	chain   []id
	witness substitution
	image   []lit
	// lastInputs has the results of lastInputOf for the lemmas, if there are queries.
	lastInputs []id
}

func verifyLRAT(ctx context.Context, f *cnf.Formula, r io.Reader, format proof.Format, options Options) (*Certificate, error) {
	db, err := newDatabase(f)
	if err != nil {
		return nil, err
	}
	z := &lrat{database: db, log: new(stepLog).newWriter(), options: options, far: map[proof.ID]id{}, live: []bool{false}}
	for clause := range f.Clauses() {
		z.intern(clause)
		z.enter(proof.ID(z.add(z.clause)))
	}
	z.allow = options.permit(f)
	err = follow(ctx, proof.LRATSteps(r, format), options.Progress, z.apply)
	c, conclusions := new(Certificate), []serial{z.serialOf(z.next() - 1)}
	if _, unfinished := errors.AsType[unfinishedError](err); options.Queries != nil && (err == nil || unfinished) {
		c.Refuted, conclusions = z.answerQueries()
		err = nil
	}
	c.count(z.tally)
	c.Checked = c.Lemmas
	return c.complete(f, z.log, conclusions, err)
}

// answerQueries looks, for each query, for a live clause that has only negated assumptions, and that depends on no
// later clause of the input.
func (z *lrat) answerQueries() (refuted []bool, conclusions []serial) {
	var empty []id
	byPivot := make(map[lit][]id)
	for c := id(1); c < z.next(); c++ {
		if len(z.litsOf(c)) == 0 {
			empty = append(empty, c)
		} else if z.live[c] {
			byPivot[z.pivots[c]] = append(byPivot[z.pivots[c]], c)
		}
	}
	for _, query := range z.options.Queries {
		tautology := z.intern(cnf.Negated(query.Assumptions))
		candidates := slices.Clone(empty)
		for _, l := range z.clause {
			candidates = append(candidates, byPivot[l]...)
		}
		at := slices.IndexFunc(candidates, func(c id) bool {
			return int(z.lastInputOf(c)) <= query.Clauses && !slices.ContainsFunc(z.litsOf(c), func(l lit) bool { return !z.marked[l] })
		})
		refuted = append(refuted, tautology || at >= 0)
		if at >= 0 {
			conclusions = append(conclusions, z.serialOf(candidates[at]))
		}
	}
	return refuted, conclusions
}

// lastInputOf returns the last input clause on which a clause depends.
func (z *lrat) lastInputOf(c id) id {
	if c <= z.inputs {
		return c
	}
	return z.lastInputs[c-z.inputs-1]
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
		z.tally.absent++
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
	lemma, witness := z.options.split(step.Clause)
	z.intern(lemma)
	if !z.hasRoom() {
		return errTooLarge
	}
	c := z.add(z.clause)
	z.keepWitness(c, witness)
	z.values = padded(z.values, 2*len(z.external))
	z.occurrences = padded(z.occurrences, 2*len(z.external))
	z.chain = z.chain[:0]
	err := z.justify(c, step)
	z.undo(0)
	if err != nil {
		return fmt.Errorf("clause %d: %w", step.ID, err)
	}
	z.tally.lemmas++
	z.logLemma(z.log, c, z.chain)
	delete(z.witnesses, c)
	if z.options.Queries != nil {
		var last id
		for _, hint := range z.chain {
			last = max(last, z.lastInputOf(hint))
		}
		z.lastInputs = append(z.lastInputs, last)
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

// falsify assumes all literals of a clause false. It reports false if one of them is true already.
func (z *lrat) falsify(clause []lit) bool {
	for _, l := range clause {
		switch z.values[l] {
		case isTrue:
			return false
		case unset:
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

// justify checks a lemma by propagation, or else by its witness.
func (z *lrat) justify(c id, step *proof.Step) error {
	if !z.falsify(z.litsOf(c)) {
		return nil
	}
	refuted, err := z.propagate(step.Hints)
	switch {
	case refuted || err != nil:
		return err
	case len(z.litsOf(c)) == 0 || z.allow(step.Clause, z.witnesses[c]) != nil:
		return errors.New("its hints lead to no conflict")
	}
	z.tally.rats++
	z.witness.set(&z.numbering, z.pivots[c], z.witnesses[c])
	tested := map[id]bool{}
	for at, hint := range step.Hints {
		other := z.lookUp(-hint)
		if other == 0 && -hint == step.ID {
			other = c
		}
		if hint > 0 || other == 0 || tested[other] {
			continue
		}
		tested[other] = true
		if err := z.refuteImage(other, step.Hints[at:]); err != nil {
			return err
		}
	}
	return z.othersHold(c, tested)
}

// refuteImage checks the image of the clause other, whose negated ID is hints[0].
func (z *lrat) refuteImage(other id, hints []proof.ID) error {
	defer z.undo(len(z.trail))
	var test bool
	z.image, test = z.witness.apply(z.image[:0], z.litsOf(other))
	if !test {
		return nil
	}
	z.chain = append(z.chain, -other)
	if !z.falsify(z.image) {
		return nil
	}
	refuted, err := z.propagate(hints[1:])
	if err == nil && !refuted {
		return fmt.Errorf("the hints after %d lead to no conflict", hints[0])
	}
	return err
}

// othersHold checks that the image of the lemma, and of each live clause that no hint has named, needs no hints. It
// looks for those clauses only until it has met all occurrences of the endangered literals.
func (z *lrat) othersHold(c id, tested map[id]bool) error {
	left := 0
	for l := range z.witness.endangered {
		left += int(z.occurrences[l])
	}
	for other := range tested {
		if other != c {
			left -= z.witness.countEndangered(z.litsOf(other))
		}
	}
	for other := c; other == c || other > 0 && left > 0; other-- {
		if other != c && !z.live[other] || tested[other] {
			continue
		}
		if other != c {
			left -= z.witness.countEndangered(z.litsOf(other))
		}
		if z.refuteImage(other, []proof.ID{0}) != nil {
			return fmt.Errorf("its hints lead to no conflict, and none are for its resolvent with %s", z.describe(other))
		}
	}
	return nil
}
