package check

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A Live checker verifies a run as it goes. Each worker has a lane, which is a verifier with a copy of that worker's
// clauses. So the check runs on all cores, and its memory follows the clauses that the workers hold. Schreiber, "Trusted
// Scalable SAT Solving with On-The-Fly LRAT Checking".
//
// A lane imports only what the pool has, and the pool has only what some lane has verified. Lemmas that are merely
// redundant are allowed in one lane, which has the whole input and deletes none of it, and only until that lane
// publishes anything. So a model of that lane's clauses at that time satisfies all that any lane ever holds.
type Live struct {
	input   *cnf.Formula
	options LiveOptions
	pool    pool
	serials atomic.Int64
	// log is nil without LiveOptions.Trim.
	log        *stepLog
	failure    atomic.Error
	refutation atomic.Int64
	// sealed says that all further lemmas must be implied.
	sealed atomic.Bool

	mutex sync.Mutex
	// extender is the lane that has taken redundant lemmas, or nil.
	extender *lane
	// lostModels says that one of those may have done more than define a variable.
	lostModels bool
	// tallies has each lane's, which outlasts the lane.
	tallies []*tally
	// conclusions are the clauses that Conclude was given, if there is a log. concluded says that it was given any.
	conclusions []serial
	concluded   bool
}

// LiveOptions describe a Live checker.
type LiveOptions struct {
	// Remembered is how many of the latest clauses with a brief lifetime can be imported at least.
	Remembered int
	// Trim keeps all lemmas and their hints in a temporary file, for Certificate.WriteHinted.
	Trim bool
	// NoRAT accepts only lemmas that are implied.
	NoRAT bool
}

// NewLive returns a checker for an input, which may grow while no lane is in use.
func NewLive(input *cnf.Formula, options LiveOptions) *Live {
	z := &Live{input: input, options: options, pool: pool{remembered: options.Remembered}}
	if options.Trim {
		z.log = new(stepLog)
	}
	return z
}

// Err is part of proof.Checker.
func (z *Live) Err() error { return cmp.Or(z.failure.Load(), z.log.err()) }

func (z *Live) fail(err error) {
	if err != nil {
		z.failure.CompareAndSwap(nil, fmt.Errorf("a step of the proof failed its check, so there is no answer: %w", err))
	}
}

// Seal allows no more lemmas that are merely redundant.
func (z *Live) Seal() { z.sealed.Store(true) }

// Trust publishes a clause that an earlier run has verified. Unless the input implies it, Seal must come first. The
// checker must not trim.
func (z *Live) Trust(clause []cnf.Lit) {
	z.fail(z.pool.add(clause, lemmaSerial(z.serials.Inc()), proof.Lasting))
}

// Conclude is part of proof.Checker.
func (z *Live) Conclude(clause []cnf.Lit) error {
	_, tautology := cnf.Normalize(slices.Clone(clause))
	number := cmp.Or(serial(z.refutation.Load()), z.pool.find(clause))
	added := func(l cnf.Lit) bool { return z.extender != nil && int(l.Var()) >= z.input.Vars() }
	implied := z.refutation.Load() != 0 || !z.lostModels && !slices.ContainsFunc(clause, added)
	switch {
	case z.Err() != nil:
		return z.Err()
	case !tautology && (number == 0 || !implied):
		return fmt.Errorf("the proof does not derive %s, so there is no answer", describe(clause))
	case z.log != nil && number != 0:
		z.conclusions = append(z.conclusions, number)
	}
	z.concluded = true
	return nil
}

// Certificate describes the steps so far, or is nil if nothing was concluded. If the checker trims, it needs the whole input, and no lane may be used again.
func (z *Live) Certificate(input *cnf.Formula) (*Certificate, error) {
	z.mutex.Lock()
	defer z.mutex.Unlock()
	if !z.concluded {
		return nil, nil
	}
	c := &Certificate{Kind: Search}
	for _, t := range z.tallies {
		c.count(*t)
	}
	c.Checked = c.Lemmas
	return c, c.trim(input, z.log, z.conclusions)
}

// Close removes any temporary file.
func (z *Live) Close() { z.log.close() }

// NewLane is part of proof.Checker.
func (z *Live) NewLane() proof.Lane {
	l := &lane{live: z}
	l.verifier = verifier{numbering: newNumbering(z.input), serials: &z.serials, log: z.log.newWriter(), tally: new(tally)}
	z.mutex.Lock()
	defer z.mutex.Unlock()
	z.tallies = append(z.tallies, l.tally)
	return l
}

// A lane is a proof.Lane.
type lane struct {
	live *Live
	// mutex is contended only while several workers help with preprocessing.
	mutex sync.Mutex
	verifier
	// next is the place in the input up to which the lane has the clauses, and inputs counts those.
	next   cnf.Place
	inputs int
	// permit is nil where no redundant lemma can be allowed.
	permit permit
}

func (l *lane) mayExtend(lemma []cnf.Lit, witness proof.Witness) error {
	z := l.live
	z.mutex.Lock()
	defer z.mutex.Unlock()
	if z.sealed.Load() || l.next != z.input.End() || z.extender != nil && z.extender != l {
		return notImplied(lemma)
	}
	z.extender = l
	z.lostModels = z.lostModels || !keepsModels(lemma, witness, z.input.Vars())
	return nil
}

// finish ends each method that may have derived something.
func (l *lane) finish(err error) {
	l.live.fail(err)
	if l.refutation != 0 {
		l.log.flush()
		l.live.refutation.CompareAndSwap(0, int64(l.refutation))
	}
	l.mutex.Unlock()
}

func (l *lane) FollowInput() {
	z := l.live
	l.mutex.Lock()
	var err error
	z.mutex.Lock()
	if z.extender != nil && z.extender.inputs != z.input.Len() {
		err = errors.New("the input has grown after a lemma that is not implied")
	}
	z.mutex.Unlock()
	if !z.options.NoRAT && !z.sealed.Load() {
		l.permit = l.mayExtend
	}
	if l.inputs == 0 {
		l.makeRoom(z.input.Len(), z.input.Literals())
	}
	var batch [32][]cnf.Lit
	for l.next != z.input.End() {
		clauses := batch[:0]
		for _, clause := range z.input.From(&l.next) {
			clauses = append(clauses, clause)
			if len(clauses) == len(batch) {
				break
			}
		}
		l.prefetch(clauses)
		for _, clause := range clauses {
			l.inputs++
			err = cmp.Or(err, l.addInput(clause, l.inputs, pinned))
		}
	}
	l.finish(err)
}

func (l *lane) Derive(lemma []cnf.Lit, witness proof.Witness, hints []proof.Hash) {
	if l.live.refutation.Load() == 0 {
		l.mutex.Lock()
		l.finish(l.derive(lemma, witness, hints, l.permit))
	}
}

func (l *lane) DeriveByCases(lemma []cnf.Lit, cases []cnf.Var, schedule *cnf.Formula) {
	l.mutex.Lock()
	l.finish(l.deriveByCases(lemma, cases, schedule))
}

func (l *lane) Delete(clause []cnf.Lit) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.delete(clause)
}

func (l *lane) Publish(clause []cnf.Lit, lifetime proof.Lifetime) {
	if l.live.refutation.Load() == 0 {
		l.mutex.Lock()
		l.finish(l.publish(clause, lifetime))
	}
}

func (l *lane) publish(clause []cnf.Lit, lifetime proof.Lifetime) error {
	z := l.live
	if l.permit != nil {
		l.permit, l.occurrences = nil, occurrences{}
		z.mutex.Lock()
		if z.extender == l {
			z.Seal()
		}
		z.mutex.Unlock()
	}
	hash, tautology := l.prepare(clause)
	c := l.find(hash, l.isInterned)
	if c == 0 {
		if err := l.derive(clause, proof.Witness{}, nil, nil); err != nil || tautology || l.refutation != 0 {
			return err
		}
		c = l.find(hash, l.isInterned)
	}
	// The log must have a lemma before it has one of another lane that needs it.
	l.log.flush()
	return z.pool.add(clause, l.serial(c), lifetime)
}

func (l *lane) Import(clause []cnf.Lit) bool {
	if l.live.refutation.Load() != 0 {
		return true
	}
	l.mutex.Lock()
	known, err := l.importClause(clause)
	l.finish(err)
	return known
}

func (l *lane) importClause(clause []cnf.Lit) (known bool, err error) {
	l.collect()
	hash, tautology := l.prepare(clause)
	if tautology || l.addCopy(hash, 1) {
		return true, nil
	}
	number := l.live.pool.find(clause)
	if number == 0 {
		return false, nil
	}
	return true, l.enter(hash, number, 1)
}

func (l *lane) Holds(clause []cnf.Lit) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	hash, _ := l.prepare(clause)
	return l.find(hash, l.isInterned) != 0
}
