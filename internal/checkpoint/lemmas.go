package checkpoint

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A Lemma is a clause that the input implies, or the Snapshot if there is one. A lemma with a glue of 0 is a fact, which is never forgotten.
type Lemma struct {
	Lits []cnf.Lit
	Glue cnf.Glue
}

const (
	// maxLearnt is how many literals of the latest learnt clauses a reader keeps.
	maxLearnt = 1 << 21
	// A run may save allowance literals times the square root of its seconds: 80 million in a week. A run that stops in
	// good order may save finalAllowance more.
	allowance, finalAllowance = 100_000, maxLearnt / 2
)

func (s *State) remember(lemma Lemma) {
	if lemma.Glue == 0 {
		s.Facts.Add(lemma.Lits...)
		return
	}
	s.Learnt = append(s.Learnt, lemma)
	s.learntSize += len(lemma.Lits)
	for s.learntSize > maxLearnt {
		s.learntSize -= len(s.Learnt[0].Lits)
		s.Learnt = s.Learnt[1:]
	}
}

// A key is a hash of a clause, whatever the order of its literals. A collision only loses or keeps one more clause.
type key uint64

func keyOf(lits []cnf.Lit) key { return key(cnf.Fingerprint(lits)) }

// A lemmaBudget chooses the lemmas to save, and holds them until the next sync.
type lemmaBudget struct {
	mutex   sync.Mutex
	proof   *proof.Buffer
	pending []Lemma
	// snapshot waits for the next sync. preprocessing says that one is yet to come.
	snapshot      *Snapshot
	preprocessing bool
	// vars counts the variables that lemmas may have.
	vars int
	// facts and learnt have the clauses that are saved already. learnt is emptied before a reader would forget any of
	// its clauses, so that a clause which the solver still has is saved again.
	facts, learnt map[key]bool
	// recent counts the literals in learnt. written counts the learnt literals that this run has saved, which may
	// exceed the allowance by extra.
	recent, written, extra int
}

func (b *lemmaBudget) open(s *State, log *proof.Buffer) {
	b.proof, b.vars = log, s.knownVars()
	b.facts, b.learnt = make(map[key]bool), make(map[key]bool)
	for fact := range s.Facts.Clauses() {
		b.facts[keyOf(fact)] = true
	}
	for _, lemma := range slices.Backward(s.Learnt) {
		if b.recent < maxLearnt/4 {
			b.learnt[keyOf(lemma.Lits)] = true
			b.recent += len(lemma.Lits)
		}
	}
}

// AddLemmas queues all new facts, and as many other lemmas as the allowance permits, lowest glue first. During the
// call, each lemma must follow by propagation from the committed proof. It logs a permanent copy of each.
func (w *Writer) AddLemmas(lemmas iter.Seq2[[]cnf.Lit, cnf.Glue]) error {
	b := &w.budget
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.recent > maxLearnt/2 {
		clear(b.learnt)
		b.recent = 0
	}
	isUnknown := func(l cnf.Lit) bool { return int(l.Var()) >= b.vars }
	var fresh []Lemma
	for lits, glue := range lemmas {
		if k := keyOf(lits); !b.facts[k] && (glue == 0 || !b.learnt[k]) && !slices.ContainsFunc(lits, isUnknown) {
			fresh = append(fresh, Lemma{slices.Clone(lits), glue})
		}
	}
	slices.SortFunc(fresh, func(x, y Lemma) int { return cmp.Or(cmp.Compare(x.Glue, y.Glue), len(x.Lits)-len(y.Lits)) })
	allowed := int(allowance*math.Sqrt(time.Since(w.began).Seconds())) + b.extra
	for _, lemma := range fresh {
		if lemma.Glue > 0 && b.written+len(lemma.Lits) > allowed {
			break
		}
		if lemma.Glue == 0 {
			b.facts[keyOf(lemma.Lits)] = true
		} else {
			b.learnt[keyOf(lemma.Lits)] = true
			b.recent += len(lemma.Lits)
			b.written += len(lemma.Lits)
		}
		b.proof.Add(lemma.Lits...)
		b.pending = append(b.pending, lemma)
	}
	return b.proof.Commit()
}

// RaiseAllowance raises the allowance of later calls of AddLemmas, for a run that is about to end.
func (w *Writer) RaiseAllowance() {
	w.budget.mutex.Lock()
	defer w.budget.mutex.Unlock()
	w.budget.extra += finalAllowance
}

// take moves all that is queued into a checkpoint, and reports whether the run is still preprocessing.
func (b *lemmaBudget) take(c *checkpoint) (preprocessing bool) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	// After a verdict no run follows.
	if c.Verdict == cnf.Unknown {
		c.lemmas, c.snapshot = b.pending, b.snapshot
	}
	b.pending, b.snapshot = nil, nil
	return b.preprocessing && c.Verdict == cnf.Unknown
}
