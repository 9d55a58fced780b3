// Package clausedb holds a formula while it is simplified, with every occurrence of every literal at hand. It owns what
// all techniques must get right: the proof steps of each change, the reconstruction stack, and the names of variables.
// A technique decides only what to change.
//
// Two things hold throughout. Every clause follows from the input, the definitions of added variables and any that
// break symmetries. And the stack turns any model of the irredundant clauses into a model of the input.
package clausedb

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// A DB has the clauses from Open to Close, and the engine has them otherwise. Variables and the stack stay here.
//
// Adding a clause may move any array, so no slice from Lits or Occurrences outlives a change. A Ref lasts until Settle
// or Tidy.
type DB struct {
	Meter *effort.Meter

	// owner is nil in a part. refuted says that the empty clause was derived.
	owner   Owner
	refuted bool
	proof   *proof.Buffer
	variables
	stack *extend.Stack

	// words holds each clause as its size and flags, its Tag and its literals. A clause is never changed in place: a
	// new one replaces it.
	words []cnf.Lit
	// garbage counts the words that Tidy would free.
	garbage int
	occurrences
	consequences
	// clause is the one being added, and marks is all false between uses.
	clause []cnf.Lit
	marks  []bool
	// phases are those that passes have chosen, as external literals, until the owner takes them.
	phases []cnf.Lit
}

// A Ref is a clause's offset in words.
type Ref uint32

const (
	headerWord  = 1
	prefixWords = 2

	sizeMask    = 1<<30 - 1
	garbageFlag = 1 << 31
	// queuedFlag marks a clause that Propagate is about to clean.
	queuedFlag = 1 << 30
)

// An Owner holds the clauses while the database is closed, and hears of what it must pass on or mirror.
type Owner interface {
	// Export is given the units and equivalences that are worth sharing. They are in the proof.
	Export(clause []cnf.Lit, glue cnf.Glue) bool
	// Renumber says that variable i is now what from[i] was, or is new to the owner if that is cnf.NoVar.
	Renumber(from []cnf.Var)
}

// New returns a closed database of so many variables. It logs its steps to log, which may be nil.
func New(owner Owner, vars int, origin Origin, log *proof.Buffer, meter *effort.Meter) *DB {
	return &DB{Meter: meter, owner: owner, proof: log, variables: newVariables(vars, origin), stack: origin.Stack.Fork()}
}

// Stack returns the extension stack.
func (s *DB) Stack() *extend.Stack { return s.stack }

// Refuted reports whether the empty clause was derived.
func (s *DB) Refuted() bool { return s.refuted }

// Done reports whether the running technique must end.
func (s *DB) Done() bool { return s.Refuted() || s.Meter.Exhausted() }

// Lits returns a clause's literals. The caller may reorder them.
func (s *DB) Lits(r Ref) []cnf.Lit {
	return s.words[r+prefixWords:][:s.words[r]&sizeMask]
}

// Size is the number of a clause's literals.
func (s *DB) Size(r Ref) int { return int(s.words[r] & sizeMask) }

// Removed reports whether a clause is no longer part of the formula.
func (s *DB) Removed(r Ref) bool { return s.words[r]&garbageFlag != 0 }

// Redundant reports whether a clause was learnt.
func (s *DB) Redundant(r Ref) bool { return s.header(r).Redundant() }

// StaysInProof reports whether a clause stays in the proof, whatever becomes of it here.
func (s *DB) StaysInProof(r Ref) bool { return !s.header(r).Owned() }

// SetPhase has search begin with l true, once the database is closed.
func (s *DB) SetPhase(l cnf.Lit) { s.phases = append(s.phases, s.varMap.External(l)) }

func (s *DB) header(r Ref) cnf.Header { return cnf.Header(s.words[r+headerWord]) }

// All yields the clauses that are present when it starts and not removed since. It ends early if the round is
// cancelled.
func (s *DB) All() iter.Seq[Ref] {
	const stride = 1 << 12
	return func(yield func(Ref) bool) {
		for at, end := 0, len(s.words); at < end && !s.Meter.Stopped(); {
			stop := min(end, at+stride)
			s.Meter.Scan(stop - at)
			at = s.walk(at, stop, yield)
		}
	}
}

// every is All, without charge or cancellation.
func (s *DB) every(yield func(Ref) bool) { s.walk(0, len(s.words), yield) }

// walk yields the clauses that start in a range of words. It returns where the next one starts, or more than any offset
// if yield has had enough.
func (s *DB) walk(at, stop int, yield func(Ref) bool) int {
	for at < stop {
		r, header := Ref(at), s.words[at]
		at += prefixWords + int(header&sizeMask)
		if header&garbageFlag == 0 && !yield(r) {
			return math.MaxInt
		}
	}
	return at
}

// place appends a clause to the arena, and to no list.
func (s *DB) place(lits []cnf.Lit, header cnf.Header) Ref {
	at := len(s.words)
	end := at + prefixWords + len(lits)
	mem.MustFit(int64(end))
	s.words = mem.Extend(s.words, end)
	clause := s.words[at:]
	clause[0], clause[headerWord] = cnf.Lit(len(lits)), cnf.Lit(header)
	for i, l := range lits {
		clause[prefixWords+i] = l
	}
	return Ref(at)
}

// pack closes the gaps that removed clauses left. The lists are then out of date.
func (s *DB) pack() {
	end := 0
	for r := range s.every {
		end += copy(s.words[end:], s.words[r:][:prefixWords+s.Size(r)])
	}
	s.Meter.Scan(len(s.words))
	s.words, s.garbage, s.connected = s.words[:end], 0, false
}

// CollectGarbage frees removed clauses once they are most of the arena, and then invalidates every Ref. It reports
// false if the round was cancelled.
func (s *DB) CollectGarbage() bool {
	if 2*s.garbage > len(s.words) {
		s.pack()
	}
	return s.connect()
}
