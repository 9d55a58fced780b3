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

// A Lemma is a clause that the input implies. One with a glue of 0 is a fact, and is never forgotten.
type Lemma struct {
	Lits []cnf.Lit
	Glue cnf.Glue
}

const (
	// recalled is how many literals of the latest learnt clauses a reader keeps.
	recalled = 1 << 21
	// A run may save allowance literals times the root of its seconds: 80 million in a week. One that is stopped in
	// good order may save farewell more.
	allowance, farewell = 100_000, recalled / 2
)

func (s *State) remember(lemma Lemma) {
	if lemma.Glue == 0 {
		s.Facts.Add(lemma.Lits...)
		return
	}
	s.Learnt, s.learntSize = append(s.Learnt, lemma), s.learntSize+len(lemma.Lits)
	for s.learntSize > recalled {
		s.Learnt, s.learntSize = s.Learnt[1:], s.learntSize-len(s.Learnt[0].Lits)
	}
}

// A key stands for a clause, whatever the order of its literals. A clash only loses or keeps one.
type key uint64

func keyOf(lits []cnf.Lit) (sum key) {
	for _, l := range lits {
		x := (key(l) + 1) * 0x9e3779b97f4a7c15
		x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
		sum += x ^ x>>32
	}
	return sum
}

// A lemmaBudget chooses the lemmas to save, and holds them until the next sync.
type lemmaBudget struct {
	mutex   sync.Mutex
	proof   *proof.Buffer
	pending []Lemma
	// facts and learnt have what is saved already. learnt is emptied before a reader would forget any of it, so that a
	// clause which lives on is saved again.
	facts, learnt map[key]bool
	// recent counts the literals since then, and written those of this run, which may have extra more.
	recent, written, extra int
}

func (n *lemmaBudget) open(s *State, log *proof.Buffer) {
	n.proof, n.facts, n.learnt = log, make(map[key]bool), make(map[key]bool)
	for fact := range s.Facts.Clauses() {
		n.facts[keyOf(fact)] = true
	}
	for _, lemma := range slices.Backward(s.Learnt) {
		if n.recent < recalled/4 {
			n.learnt[keyOf(lemma.Lits)], n.recent = true, n.recent+len(lemma.Lits)
		}
	}
}

// AddLemmas takes the facts among some lemmas, and as many of the others as there is room for, lowest glue first. Each
// must follow by propagation from what the proof has been given, until Note returns. It is logged again, and nothing
// deletes that copy.
func (w *Writer) AddLemmas(lemmas iter.Seq2[[]cnf.Lit, cnf.Glue]) error {
	n := &w.notebook
	n.mutex.Lock()
	defer n.mutex.Unlock()
	if n.recent > recalled/2 {
		clear(n.learnt)
		n.recent = 0
	}
	added := func(l cnf.Lit) bool { return int(l.Var()) >= w.state.Vars }
	var fresh []Lemma
	for lits, glue := range lemmas {
		if k := keyOf(lits); !n.facts[k] && (glue == 0 || !n.learnt[k]) && !slices.ContainsFunc(lits, added) {
			fresh = append(fresh, Lemma{slices.Clone(lits), glue})
		}
	}
	slices.SortFunc(fresh, func(a, b Lemma) int { return cmp.Or(cmp.Compare(a.Glue, b.Glue), len(a.Lits)-len(b.Lits)) })
	allowed := int(allowance*math.Sqrt(time.Since(w.began).Seconds())) + n.extra
	for _, lemma := range fresh {
		if size := len(lemma.Lits); lemma.Glue == 0 {
			n.facts[keyOf(lemma.Lits)] = true
		} else if n.written+size > allowed {
			break
		} else {
			n.learnt[keyOf(lemma.Lits)], n.recent, n.written = true, n.recent+size, n.written+size
		}
		n.proof.Add(lemma.Lits...)
		n.pending = append(n.pending, lemma)
	}
	return n.proof.Commit()
}

// MakeRoom lets the next calls of Note take more, for a run that is about to end.
func (w *Writer) MakeRoom() {
	w.notebook.mutex.Lock()
	defer w.notebook.mutex.Unlock()
	w.notebook.extra += farewell
}

func (n *lemmaBudget) take() (lemmas []Lemma) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	lemmas, n.pending = n.pending, nil
	return lemmas
}
