// Package clausedb holds a formula with full occurrence lists while it is simplified. It owns what all techniques must
// get right: the proof steps of each change, the extension stack, and the map to external variables. A technique
// decides only what to change. The package knows no engine, and reaches one only through an Owner.
//
// Two invariants hold throughout. Every clause follows from the input, the definitions of added variables and any
// symmetry-breaking clauses. And the extension stack turns any model of the irredundant clauses into a model of the
// input.
package clausedb

import (
	"iter"
	"math"
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A DB holds the clauses from Open to Release. In between rounds its Owner holds them, and the DB keeps only the
// variables and the extension stack.
//
// Adding a clause may move any array, so no slice from Lits or Occurrences outlives a change. A Ref lasts until Flush
// or CollectGarbage.
type DB struct {
	Meter *effort.Meter
	// Random, unless nil, draws what a technique is free to choose in a model.
	Random *rand.Rand

	// owner is nil in the database of a Part.
	owner   Owner
	refuted bool
	proof   *proof.Buffer
	variables
	stack *extend.Stack

	// words is the arena. It holds each clause as its size and flags, its cnf.Header and its literals. A clause is
	// never changed in place: a new one replaces it.
	words []cnf.Lit
	// garbage counts the words of removed clauses.
	garbage int
	occurrences
	consequences
	// clause is the result of normalize. marks is all false between calls of normalize.
	clause []cnf.Lit
	marks  []bool
	// phases holds the external literals of SetPhase, until Close returns them.
	phases     []cnf.Lit
	symmetries []cnf.Permutation
}

// A Ref is a clause's offset in words.
type Ref uint32

const (
	headerWord  = 1
	prefixWords = 2

	sizeMask    = 1<<30 - 1
	garbageFlag = 1 << 31
	// queuedFlag marks a clause that Propagate is about to clean, or that Divide has put in a part.
	queuedFlag = 1 << 30
)

// An Owner holds the clauses while the database is closed. It is told what to export, and of each renumbering.
type Owner interface {
	// Export is given the units and equivalences that are worth sharing. They are already in the proof.
	Export(clause []cnf.Lit, glue cnf.Glue) bool
	// Renumber says that variable i is now what from[i] was, or is new to the owner if that is cnf.NoVar.
	Renumber(from []cnf.Var)
}

// New returns a closed database. It writes its proof steps to log, which may be nil.
func New(owner Owner, vars int, origin Origin, log *proof.Buffer, meter *effort.Meter) *DB {
	return &DB{Meter: meter, owner: owner, proof: log, variables: newVariables(vars, origin), stack: origin.Stack.Fork()}
}

// Stack returns the extension stack.
func (db *DB) Stack() *extend.Stack { return db.stack }

// Refuted reports whether the empty clause was derived.
func (db *DB) Refuted() bool { return db.refuted }

// Done reports whether the running technique must end.
func (db *DB) Done() bool { return db.Refuted() || db.Meter.Exhausted() }

// Lits returns a clause's literals. The caller may reorder them.
func (db *DB) Lits(r Ref) []cnf.Lit {
	return db.words[r+prefixWords:][:db.words[r]&sizeMask]
}

// Size is the number of a clause's literals.
func (db *DB) Size(r Ref) int { return int(db.words[r] & sizeMask) }

// Removed reports whether a clause is no longer part of the formula.
func (db *DB) Removed(r Ref) bool { return db.words[r]&garbageFlag != 0 }

// Redundant reports whether a clause was learnt.
func (db *DB) Redundant(r Ref) bool { return db.header(r).Redundant() }

// Strengthens reports whether a long redundant clause is another worker's shorter form of an irredundant one.
func (db *DB) Strengthens(r Ref) bool { return db.header(r).Glue() == cnf.StrengtheningGlue }

// StaysInProof reports whether a clause stays in the proof even if it is removed from the database.
func (db *DB) StaysInProof(r Ref) bool { return !db.header(r).Owned() }

// SetPhase makes search begin with l true, once the database is closed.
func (db *DB) SetPhase(l cnf.Lit) { db.phases = append(db.phases, db.varMap.External(l)) }

func (db *DB) header(r Ref) cnf.Header { return cnf.Header(db.words[r+headerWord]) }

// All yields the clauses that are present when it starts and not removed since. It ends early if the round is
// cancelled.
func (db *DB) All() iter.Seq[Ref] {
	const stride = 1 << 12
	return func(yield func(Ref) bool) {
		for at, end := 0, len(db.words); at < end && !db.Meter.Stopped(); {
			stop := min(end, at+stride)
			db.Meter.Scan(stop - at)
			at = db.walk(at, stop, yield)
		}
	}
}

// every is All without charging ticks or heeding cancellation.
func (db *DB) every(yield func(Ref) bool) { db.walk(0, len(db.words), yield) }

// walk yields the clauses that start in a range of words. It returns the offset of the next clause, or math.MaxInt if
// yield returned false.
func (db *DB) walk(at, stop int, yield func(Ref) bool) int {
	for at < stop {
		r, header := Ref(at), db.words[at]
		at += prefixWords + int(header&sizeMask)
		if header&garbageFlag == 0 && !yield(r) {
			return math.MaxInt
		}
	}
	return at
}

// place appends a clause to the arena, but to no occurrence list.
func (db *DB) place(lits []cnf.Lit, header cnf.Header) Ref {
	at := len(db.words)
	end := at + prefixWords + len(lits)
	mem.MustFit(int64(end))
	db.words = mem.Extend(db.words, end)
	clause := db.words[at:]
	clause[0], clause[headerWord] = cnf.Lit(len(lits)), cnf.Lit(header)
	for i, l := range lits {
		clause[prefixWords+i] = l
	}
	return Ref(at)
}

// pack closes the gaps that removed clauses left. The occurrence lists are then out of date.
func (db *DB) pack() {
	end := 0
	for r := range db.every {
		end += copy(db.words[end:], db.words[r:][:prefixWords+db.Size(r)])
	}
	db.Meter.Scan(len(db.words))
	db.words, db.garbage, db.connected = db.words[:end], 0, false
}

// CollectGarbage frees removed clauses once they are most of the arena, and then invalidates every Ref. It reports
// false if the round was cancelled.
func (db *DB) CollectGarbage() bool {
	if 2*db.garbage > len(db.words) {
		db.pack()
	}
	return db.connect()
}
