package check

import (
	"cmp"
	"fmt"

	"go.uber.org/atomic"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A verifier checks each lemma as it comes, and holds only the live clauses. A lemma with good hints costs one look at
// each clause that they name. Only other lemmas need watches, so clauses are watched as late as possible.
//
// Each literal that is fixed at the root has a unit clause, which is never deleted.
type verifier struct {
	numbering
	store
	// serials counts the lemmas. log is nil unless the proof is to be trimmed.
	serials *atomic.Int64
	// lastSerial is the number of the last lemma. Those up to lastReserved are this verifier's.
	lastSerial, lastReserved int64
	log                      *logWriter
	tally                    *tally
	// refutation is the empty clause, once there is one.
	refutation serial

	values  []value
	origins []origin
	// trail begins with the fixed literals. Those before head have been propagated.
	trail       []lit
	fixed, head int
	watches     [][]watch
	slab        slab[watch]
	// watched is the offset up to which clauses are watched.
	watched ref

	// inputVars counts the variables of the input, which were numbered first.
	inputVars   int
	occurrences occurrences
	witness     substitution
	// chain has the hints of the lemma at hand, if there is a log. seen is true for the variables in touched.
	chain   []serial
	seen    []bool
	touched []lit

	hinted, candidates []ref
	image              []lit
	step               []cnf.Lit
}

// A tally counts steps, as a Certificate reports them.
type tally struct{ lemmas, rats, absent int64 }

// An origin says why and when a variable was assigned. The reason of an assumption is 0.
type origin struct {
	reason   ref
	position int32
}

// prepare interns a clause, and returns its hash.
func (v *verifier) prepare(clause []cnf.Lit) (hash proof.Hash, tautology bool) {
	tautology = v.intern(clause)
	v.grow()
	if len(v.clause) < len(clause) {
		return v.hashOf(v.clause), tautology
	}
	for _, l := range clause {
		hash += proof.HashOf(l)
	}
	return hash, tautology
}

func (v *verifier) hashOf(lits []lit) (hash proof.Hash) {
	for _, l := range lits {
		hash += proof.HashOf(v.externalOf(l))
	}
	return hash
}

func (v *verifier) grow() {
	if vars := len(v.external); vars > len(v.origins) {
		v.values, v.origins, v.seen = padded(v.values, 2*vars), padded(v.origins, vars), padded(v.seen, vars)
	}
}

// addInput adds a clause of the input, whose number counts from 1.
func (v *verifier) addInput(clause []cnf.Lit, number int, copies lit) error {
	hash, tautology := v.prepare(clause)
	v.inputVars = len(v.external)
	if tautology || v.addCopy(hash, copies) {
		return nil
	}
	return v.enter(hash, inputSerial(number), copies)
}

// addCopy adds copies of the interned clause, and reports false if the store lacks it.
func (v *verifier) addCopy(hash proof.Hash, copies lit) bool {
	c := v.find(hash, v.isInterned)
	if c != 0 {
		v.addCopies(c, copies)
	}
	return c != 0
}

// enter stores the interned clause, which is valid and new.
func (v *verifier) enter(hash proof.Hash, number serial, copies lit) error {
	if !v.hasRoom(len(v.clause)) {
		return errStoreFull
	}
	if len(v.clause) > 1 {
		v.insert(v.clause, hash, number, copies)
		return nil
	}
	c := v.insert(v.clause, hash, number, pinned)
	switch {
	case len(v.clause) == 0 && !number.isInput():
		v.refutation = number
	case len(v.clause) == 0 || v.values[v.clause[0]] == isFalse:
		v.refute(c)
	case v.values[v.clause[0]] == unset:
		v.assign(v.clause[0], c)
		v.fixed = len(v.trail)
	}
	return nil
}

// A permit is asked before a lemma is accepted that is not implied. Nil accepts none.
type permit func(lemma []cnf.Lit, witness proof.Witness) error

// keepsModels reports whether a redundant lemma keeps all assignments of the first variables that extend to a model.
func keepsModels(lemma []cnf.Lit, witness proof.Witness, vars int) bool {
	return witness.Empty() && int(lemma[0].Var()) >= vars
}

func notImplied(lemma []cnf.Lit) error {
	return fmt.Errorf("%s does not follow by propagation", describe(lemma))
}

// derive checks and adds a lemma.
func (v *verifier) derive(lemma []cnf.Lit, witness proof.Witness, hints []proof.Hash, allow permit) error {
	v.tally.lemmas++
	v.collect()
	hash, tautology := v.prepare(lemma)
	if tautology || v.refutation != 0 || v.addCopy(hash, 1) {
		return nil
	}
	switch {
	case v.followHints(hints):
	case allow != nil && v.blocked() && allow(lemma, proof.Witness{}) == nil:
		v.tally.rats++
		v.chain = v.chain[:0]
		v.listResolvents()
	case v.implied():
	case len(lemma) == 0 || allow == nil:
		return notImplied(lemma)
	default:
		if err := cmp.Or(allow(lemma, witness), v.redundant(witness)); err != nil {
			return err
		}
		return v.accept(hash, witness)
	}
	return v.accept(hash, proof.Witness{})
}

func (v *verifier) accept(hash proof.Hash, witness proof.Witness) error {
	switch {
	case v.refutation != 0:
		return nil
	case v.addCopy(hash, 1):
		// Propagation has just derived the same unit.
		return nil
	}
	return v.enter(hash, v.record(v.clause, witness), 1)
}

// record numbers a lemma, and logs it with the chain.
func (v *verifier) record(lits []lit, witness proof.Witness) serial {
	if v.lastSerial == v.lastReserved {
		// All lanes count on one word, so each takes many numbers at a time.
		const reserved = 1 << 10
		v.lastReserved = v.serials.Add(reserved)
		v.lastSerial = v.lastReserved - reserved
	}
	v.lastSerial++
	number := lemmaSerial(v.lastSerial)
	if v.log != nil {
		v.step = v.step[:0]
		for _, l := range lits {
			v.step = append(v.step, v.externalOf(l))
		}
		v.log.add(number, witness.AppendTo(v.step), v.chain)
	}
	return number
}

func (v *verifier) delete(clause []cnf.Lit) {
	hash, tautology := v.prepare(clause)
	c := v.find(hash, v.isInterned)
	if c == 0 {
		if !tautology {
			v.tally.absent++
		}
		return
	}
	v.release(c)
}

// collect compacts the store if that is worth while, and drops all that points into it. It comes before a clause is
// added, since deletions come in long runs.
func (v *verifier) collect() {
	// A compaction also passes over all watch lists.
	if 6*v.garbage <= len(v.words)+len(v.values) {
		return
	}
	v.compact()
	for c := range v.from(0) {
		if lits := v.lits(c); len(lits) == 1 && v.values[lits[0]] == isTrue {
			v.origins[lits[0].variable()].reason = c
		}
	}
	for l, list := range v.watches {
		v.watches[l] = list[:0]
	}
	v.watched = 0
	v.occurrences = occurrences{}
}

func (v *verifier) assign(l lit, reason ref) {
	v.values[l], v.values[l.not()] = isTrue, isFalse
	v.origins[l.variable()] = origin{reason, int32(len(v.trail))}
	v.trail = append(v.trail, l)
}

func (v *verifier) position(l lit) int { return int(v.origins[l.variable()].position) }

func (v *verifier) undo(kept int) {
	for _, l := range v.trail[kept:] {
		v.values[l], v.values[l.not()] = unset, unset
	}
	v.trail, v.head = v.trail[:kept], min(v.head, kept)
}

// assume makes the literals of a clause false, as far as they have no value. It returns the earliest that is true, or
// noLit.
func (v *verifier) assume(clause []lit) (holds lit) {
	holds = noLit
	for _, l := range clause {
		switch {
		case v.values[l] == unset:
			v.assign(l.not(), 0)
		case v.values[l] == isTrue && (holds == noLit || v.position(l) < v.position(holds)):
			holds = l
		}
	}
	return holds
}

// followHints reports whether the hints refute the negation of the interned clause.
func (v *verifier) followHints(hints []proof.Hash) bool {
	if len(hints) == 0 || v.used == 0 {
		return false
	}
	// The table is read first, and then each clause, so that the cache misses overlap.
	v.hinted = v.hinted[:0]
	for _, hash := range hints {
		v.hinted = v.appendNamed(v.hinted, hash)
	}
	for _, c := range v.hinted {
		v.prefetchSink += ref(v.words[c+headerWords-1])
	}
	return v.followClauses()
}

// followClauses propagates the hinted clauses in their order, and reports whether one is false.
func (v *verifier) followClauses() bool {
	defer v.undo(v.fixed)
	if v.assume(v.clause) != noLit {
		return false
	}
	values, used := v.values, v.hinted[:0]
hints:
	for _, c := range v.hinted {
		unit := noLit
		for _, l := range v.lits(c) {
			switch value := values[l]; {
			case value == isFalse:
			case value == isTrue || unit != noLit:
				continue hints
			default:
				unit = l
			}
		}
		used = append(used, c)
		if unit == noLit {
			v.chainOf(used)
			return true
		}
		v.assign(unit, c)
	}
	return false
}

// chainOf starts the chain with clauses that have propagated in this order, each after the units that it needs.
func (v *verifier) chainOf(used []ref) {
	if v.log == nil {
		return
	}
	v.chain = v.chain[:0]
	v.seeAll(v.clause)
	for _, c := range used {
		if v.fixed > 0 {
			for _, l := range v.lits(c) {
				if v.position(l) < v.fixed && v.see(l) {
					v.chain = append(v.chain, v.serial(v.origins[l.variable()].reason))
				}
			}
		}
		v.chain = append(v.chain, v.serial(c))
	}
	v.unsee()
}

// see marks the literal's variable as seen, and reports whether that is new.
func (v *verifier) see(l lit) bool {
	x := l.variable()
	if v.seen[x] {
		return false
	}
	v.seen[x] = true
	v.touched = append(v.touched, x)
	return true
}

func (v *verifier) seeAll(lits []lit) {
	for _, l := range lits {
		v.see(l)
	}
}

func (v *verifier) unsee() {
	for _, x := range v.touched {
		v.seen[x] = false
	}
	v.touched = v.touched[:0]
}
