package check

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// Trimming keeps the clauses that the conclusions depend on, and deletes each after its last use. A lemma with a witness
// uses each clause whose image needs hints.

// A trimmed proof is a log, and how often each of its clauses is used.
type trimmed struct {
	input *cnf.Formula
	log   *stepLog
	// uses is indexed by serial. A conclusion has one use more, so it is never deleted.
	uses []uint32
}

// trim finds the core of a log, which may be nil.
func (c *Certificate) trim(input *cnf.Formula, log *stepLog, conclusions []serial) error {
	if log == nil || log.err() != nil {
		return log.err()
	}
	t := &trimmed{input: input, log: log, uses: make([]uint32, inputSerial(input.Len())+1)}
	for _, conclusion := range conclusions {
		t.uses = padded(t.uses, int(conclusion)+1)
		t.uses[conclusion] = 1
	}
	var (
		lits  []cnf.Lit
		hints []serial
	)
	for r := range log.records(true) {
		if !t.needs(r.serial) {
			continue
		}
		c.CoreLemmas++
		lits, hints = r.decode(lits[:0], hints[:0])
		for used := range usedBy(hints) {
			if int(used) >= len(t.uses) {
				t.uses = padded(t.uses, int(used)+1)
			}
			t.uses[used]++
		}
	}
	for number := range input.Len() {
		if t.needs(inputSerial(number + 1)) {
			c.CoreClauses++
		}
	}
	c.proof = t
	return log.err()
}

// complete trims the log of a check, unless that has failed with err.
func (c *Certificate) complete(input *cnf.Formula, w *logWriter, conclusions []serial, err error) (*Certificate, error) {
	if err == nil {
		w.flush()
		err = c.trim(input, w.log, conclusions)
	}
	if err != nil {
		w.log.close()
		return nil, err
	}
	return c, nil
}

func (t *trimmed) needs(s serial) bool { return int(s) < len(t.uses) && t.uses[s] > 0 }

// usedBy yields the clauses that a lemma with these hints uses.
func usedBy(hints []serial) iter.Seq[serial] {
	return func(yield func(serial) bool) {
		for i, hint := range hints {
			if hint < 0 && i+1 < len(hints) && hints[i+1] > 0 {
				hint = -hint
			}
			if hint > itself && !yield(hint) {
				return
			}
		}
	}
}

// Core returns the input clauses that the proof needs: an unsatisfiable core. It requires Options.Trim.
func (c *Certificate) Core() *cnf.Formula {
	core := new(cnf.Formula)
	core.Declare(c.proof.input.Vars())
	number := 0
	for clause := range c.proof.input.Clauses() {
		number++
		if c.proof.needs(inputSerial(number)) {
			core.Add(clause...)
		}
	}
	return core
}

// WriteHinted writes the trimmed proof as LRAT or LSR. Its ids run on from the input's without a gap.
func (c *Certificate) WriteHinted(w io.Writer, system proof.System, format proof.Format) error {
	return errors.Join(proof.WriteHinted(w, system, format, c.proof.steps), c.proof.log.err())
}

// Close removes any temporary file. It may be called on nil.
func (c *Certificate) Close() {
	if c != nil && c.proof != nil {
		c.proof.log.close()
	}
}

func (t *trimmed) steps(yield func(proof.Step) bool) {
	w := stepWriter{yield: yield, left: slices.Clone(t.uses), ids: make([]proof.ID, len(t.uses))}
	w.lemma.ID = proof.ID(t.input.Len())
	w.deletion.Delete = true
	for number := 1; number <= t.input.Len(); number++ {
		w.ids[inputSerial(number)] = proof.ID(number)
		if !t.needs(inputSerial(number)) {
			w.deletion.Hints = append(w.deletion.Hints, proof.ID(number))
		}
	}
	number := 0
	for clause := range t.input.Clauses() {
		number++
		if t.needs(inputSerial(number)) && !w.restate(inputSerial(number), clause) {
			return
		}
	}
	var hints []serial
	for r := range t.log.records(false) {
		if !t.needs(r.serial) {
			continue
		}
		w.lemma.Clause, hints = r.decode(w.lemma.Clause[:0], hints[:0])
		if !w.derive(r.serial, hints) {
			return
		}
	}
}

// A stepWriter yields the steps of a trimmed proof. Its methods report false once yield has done so.
type stepWriter struct {
	yield func(proof.Step) bool
	// left counts each clause's uses that are still to come, and ids has its ID in the output.
	left []uint32
	ids  []proof.ID
	// lemma is the latest addition, and deletion lists the clauses to delete before the next.
	lemma, deletion proof.Step
}

// restate replaces an input clause that repeats a literal by a lemma that does not. Checkers such as cake_lpr count
// every copy, and so would never take the clause for a unit.
func (w *stepWriter) restate(s serial, clause []cnf.Lit) bool {
	w.lemma.Clause, _ = cnf.Normalize(append(w.lemma.Clause[:0], clause...))
	if len(w.lemma.Clause) == len(clause) {
		return true
	}
	original := w.ids[s]
	w.lemma.Hints = append(w.lemma.Hints[:0], original)
	wanted := w.emit(s)
	w.deletion.Hints = append(w.deletion.Hints, original)
	return wanted
}

func (w *stepWriter) derive(s serial, hints []serial) bool {
	w.ids[itself] = w.lemma.ID + 1
	out, grouped := w.lemma.Hints[:0], false
	for _, hint := range hints {
		if hint > 0 {
			out = append(out, w.ids[hint])
		} else if -hint == itself || int(-hint) < len(w.left) && w.left[-hint] > 0 {
			out, grouped = append(out, -w.ids[-hint]), true
		}
	}
	if grouped {
		out = sortGroups(out)
	}
	w.lemma.Hints = out
	wanted := w.emit(s)
	for used := range usedBy(hints) {
		w.left[used]--
		if w.left[used] == 0 {
			w.deletion.Hints = append(w.deletion.Hints, w.ids[used])
		}
	}
	return wanted
}

// sortGroups orders the groups that negative hints open by their clauses, as lsr-check demands.
func sortGroups(hints []proof.ID) []proof.ID {
	var groups [][]proof.ID
	end := len(hints)
	for at, hint := range slices.Backward(hints) {
		if hint < 0 {
			groups, end = append(groups, hints[at:end]), at
		}
	}
	slices.SortFunc(groups, func(a, b []proof.ID) int { return cmp.Compare(b[0], a[0]) })
	return append(hints[:end], slices.Concat(groups...)...)
}

// emit yields any deletions that are due, and then the lemma with the next id.
func (w *stepWriter) emit(s serial) bool {
	w.deletion.ID = w.lemma.ID
	if len(w.deletion.Hints) > 0 && !w.yield(w.deletion) {
		return false
	}
	w.deletion.Hints = w.deletion.Hints[:0]
	w.lemma.ID++
	w.ids[s] = w.lemma.ID
	return w.yield(w.lemma)
}
