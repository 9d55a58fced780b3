package simsweep

import (
	"math"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A question gets firstConflicts, and conflictGrowth times more in each pass, so that a hard one holds up no others.
const (
	firstConflicts effort.Count = 1000
	conflictGrowth effort.Count = 8
)

// A candidateQueue is what the provers of one formula have in common. It hands out the candidates in their order, so
// all work at the same height of a circuit, each on what the others have proved.
//
// Its owner may close it at any time. The others then change nothing more, so it need not wait for them.
type candidateQueue struct {
	closed atomic.Bool

	// mutex guards all below.
	mutex      sync.Mutex
	candidates *candidates
	// known reports the members that need no proof.
	known func(member) bool
	// next is the member to hand out, with so many conflicts.
	next      int
	conflicts effort.Count
	// lemmas are the clauses of proved members. The proof has each before it is here.
	lemmas  [][]cnf.Lit
	witness []cnf.Lit
	// finished says that every candidate is settled.
	finished, refuted bool
}

func newCandidateQueue(sets ...bcd.Set) *candidateQueue {
	return &candidateQueue{candidates: newCandidates(sets...), known: func(member) bool { return false }, conflicts: firstConflicts}
}

// ifOpen runs a step alone, and not after close.
func (d *candidateQueue) ifOpen(step func()) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if !d.closed.Load() {
		step()
	}
}

// close leaves all fields to the owner.
func (d *candidateQueue) close() { d.ifOpen(func() { d.closed.Store(true) }) }

// take returns the place of an unsettled member, and the conflicts for its questions.
func (d *candidateQueue) take(meter *effort.Meter) (at int, conflicts effort.Count, found bool) {
	d.ifOpen(func() {
		members := d.candidates.members
		for range members {
			if d.next == len(members) {
				d.next, d.conflicts = 0, min(d.conflicts, math.MaxInt64/conflictGrowth)*conflictGrowth
				meter.Scan(2 * len(members))
			}
			at, conflicts = d.next, d.conflicts
			d.next++
			if members[at].undecided() {
				found = true
				return
			}
		}
		d.finished = true
		d.closed.Store(true)
	})
	return at, conflicts, found
}

// look returns a member as it is now, and whether it is in doubt.
func (d *candidateQueue) look(at int) (m member, doubt, undecided bool) {
	d.ifOpen(func() {
		m = d.candidates.members[at]
		undecided = m.undecided()
		doubt = undecided && !d.known(m)
	})
	return m, doubt, undecided
}

// accept records that a member is as look gave it. Another's models may have moved it since.
func (d *candidateQueue) accept(at int, m member) {
	m.proved = true
	d.ifOpen(func() { d.candidates.members[at] = m })
}

func (d *candidateQueue) addLemma(clause []cnf.Lit) {
	d.ifOpen(func() { d.lemmas = append(d.lemmas, clause) })
}

// lemmasFrom returns those after the first so many.
func (d *candidateQueue) lemmasFrom(seen int) (lemmas [][]cnf.Lit) {
	d.ifOpen(func() { lemmas = d.lemmas[seen:] })
	return lemmas
}

// refine splits the candidates by a batch of models. A witness ends the work.
func (d *candidateQueue) refine(b models.Batch, witness []cnf.Lit, meter *effort.Meter) {
	d.ifOpen(func() {
		d.candidates.refine(b, meter)
		if witness != nil {
			d.witness = witness
			d.closed.Store(true)
		}
	})
}

// refute ends the work. The proof must have the empty clause.
func (d *candidateQueue) refute() {
	d.ifOpen(func() {
		d.refuted = true
		d.closed.Store(true)
	})
}

// facts lists the members that were proved, after close.
func (d *candidateQueue) facts() (proved []member) {
	for _, m := range d.candidates.members {
		if m.proved {
			proved = append(proved, m)
		}
	}
	return proved
}
