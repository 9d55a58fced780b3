package simsweep

import (
	"math"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/bcd/models"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// candidates are the units and equivalences that all models so far agree with. They form equivalence classes of
// literals, and the first member of each class is its leader.
type candidates struct {
	// members has the variables in the order in which reconstruction meets them: in a circuit, a gate after its inputs.
	members []member
	begun   bool
}

// A member is a literal that was true in the first model, and the leader of its class.
type member struct {
	lit, leader cnf.Lit
	// proved says that lit equals leader. The proof may rest on more clauses than the simulated models satisfy, so no
	// model may separate the two afterwards.
	proved bool
}

func (m member) undecided() bool { return !m.proved && m.leader != m.lit }

// constantTrue is the leader of the literals that have been true in every model.
const constantTrue = ^cnf.Lit(0)

// newCandidates puts all variables of the sets into one class.
func newCandidates(sets ...bcd.Set) *candidates {
	c := new(candidates)
	seen := make([]bool, sets[0].Vars())
	for _, set := range sets {
		for clause := range set.Backward() {
			for _, l := range slices.Backward(clause) {
				if !seen[l.Var()] {
					seen[l.Var()] = true
					c.members = append(c.members, member{lit: l, leader: constantTrue})
				}
			}
		}
	}
	return c
}

// refine splits the classes by a batch of models.
func (c *candidates) refine(b models.Batch, meter *effort.Meter) {
	type part struct {
		leader cnf.Lit
		where  models.Lanes
	}
	leaders := map[part]cnf.Lit{}
	for i := range c.members {
		m := &c.members[i]
		if !c.begun && b.Holds(m.lit)&1 == 0 {
			m.lit = m.lit.Not()
		}
		own := part{m.leader, b.Holds(m.lit)}
		expected := models.AllLanes
		if m.leader != constantTrue {
			expected = b.Holds(m.leader)
		}
		if own.where == expected || m.proved {
			continue
		}
		leader, found := leaders[own]
		if !found {
			leader = m.lit
			leaders[own] = leader
		}
		m.leader = leader
	}
	c.begun = true
	meter.Scan(2 * len(c.members))
}

// isolate gives each marked variable a class of its own. If that was a leader, the next member of its class takes over.
func (c *candidates) isolate(alone []bool) {
	successors := map[cnf.Lit]cnf.Lit{}
	for i := range c.members {
		switch m := &c.members[i]; {
		case alone[m.lit.Var()]:
			m.leader = m.lit
		case m.leader != constantTrue && alone[m.leader.Var()]:
			if _, found := successors[m.leader]; !found {
				successors[m.leader] = m.lit
			}
			m.leader = successors[m.leader]
		}
	}
}

// count returns the number of candidate units and of candidate equivalences.
func (c *candidates) count() (units, pairs int) {
	for _, m := range c.members {
		if m.leader == constantTrue {
			units++
		} else if m.leader != m.lit {
			pairs++
		}
	}
	return units, pairs
}

// A query may take firstConflicts, times conflictGrowth in each further pass, so that a hard one holds up no others.
const (
	firstConflicts effort.Count = 1000
	conflictGrowth effort.Count = 8
)

// A candidateQueue is the state that the provers of one formula share. It hands out the candidates in order, so all
// provers work at the same height of a circuit, and each builds on what the others have proved.
//
// Its owner may close the queue at any time. The helpers then change nothing more, so the owner need not wait for them.
type candidateQueue struct {
	closed atomic.Bool

	// mutex guards all below.
	mutex      sync.Mutex
	candidates *candidates
	// known reports whether a member needs no proof.
	known func(member) bool
	// next is the index of the member to hand out, and conflicts the limit for its queries.
	next      int
	conflicts effort.Count
	// lemmas are the clauses of proved members. Each is in the proof before it is added here.
	lemmas  [][]cnf.Lit
	witness []cnf.Lit
	// finished says that every candidate is decided.
	finished, refuted bool
}

// ifOpen runs a step under the mutex, unless the queue is closed.
func (q *candidateQueue) ifOpen(meter *effort.Meter, step func()) {
	meter.Sync()
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if !q.closed.Load() {
		step()
	}
}

// close ends the work. Afterwards the owner may use all fields without the mutex.
func (q *candidateQueue) close(meter *effort.Meter) { q.ifOpen(meter, func() { q.closed.Store(true) }) }

func (q *candidateQueue) isClosed(meter *effort.Meter) bool {
	meter.Sync()
	return q.closed.Load()
}

// take returns the index of an undecided member, and the conflict limit for its queries.
func (q *candidateQueue) take(meter *effort.Meter) (at int, conflicts effort.Count, found bool) {
	q.ifOpen(meter, func() {
		members := q.candidates.members
		for range members {
			if q.next == len(members) {
				q.next = 0
				q.conflicts = min(q.conflicts, math.MaxInt64/conflictGrowth) * conflictGrowth
				meter.Scan(2 * len(members))
			}
			at, conflicts = q.next, q.conflicts
			q.next++
			if members[at].undecided() {
				found = true
				return
			}
		}
		q.finished = true
		q.closed.Store(true)
	})
	return at, conflicts, found
}

// look returns the current state of a member, and whether the engine must be asked about it.
func (q *candidateQueue) look(at int, meter *effort.Meter) (m member, mustAsk, undecided bool) {
	q.ifOpen(meter, func() {
		m = q.candidates.members[at]
		undecided = m.undecided()
		mustAsk = undecided && !q.known(m)
	})
	return m, mustAsk, undecided
}

// accept records the proof of a member as look returned it. Another prover's models may have changed its class since.
func (q *candidateQueue) accept(at int, m member, meter *effort.Meter) {
	m.proved = true
	q.ifOpen(meter, func() { q.candidates.members[at] = m })
}

func (q *candidateQueue) addLemma(clause []cnf.Lit, meter *effort.Meter) {
	q.ifOpen(meter, func() { q.lemmas = append(q.lemmas, clause) })
}

// lemmasFrom returns the lemmas after the first seen ones.
func (q *candidateQueue) lemmasFrom(seen int, meter *effort.Meter) (lemmas [][]cnf.Lit) {
	q.ifOpen(meter, func() { lemmas = q.lemmas[seen:] })
	return lemmas
}

// refine splits the candidates by a batch of models. A witness ends the work.
func (q *candidateQueue) refine(b models.Batch, witness []cnf.Lit, meter *effort.Meter) {
	q.ifOpen(meter, func() {
		q.candidates.refine(b, meter)
		if witness != nil {
			q.witness = witness
			q.closed.Store(true)
		}
	})
}

// refute ends the work. The proof must have the empty clause.
func (q *candidateQueue) refute(meter *effort.Meter) {
	q.ifOpen(meter, func() {
		q.refuted = true
		q.closed.Store(true)
	})
}

// facts lists the members that were proved. The queue must be closed.
func (q *candidateQueue) facts() (proved []member) {
	for _, m := range q.candidates.members {
		if m.proved {
			proved = append(proved, m)
		}
	}
	return proved
}
