// Package clauses holds a formula while it is simplified, with every occurrence
// of every literal at hand. It owns what all techniques must get right: the proof
// steps of each change, the reconstruction stack, and the names of variables.
// A technique decides only what to change.
//
// Two things hold throughout. Every clause follows from the input, the
// definitions of added variables and any that break symmetries. And the stack turns any model of the
// irredundant clauses into a model of the input.
package clauses

import (
	"iter"
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/mem"
	"github.com/psat-solver/psat/internal/proof"
)

// A Store has the clauses from Open to Close, and the engine has them otherwise.
// Variables and the stack stay here.
//
// Adding a clause may move any array, so no slice from Lits or Occurrences
// outlives a change. A Ref lasts until Settle or Tidy.
type Store struct {
	Meter *effort.Meter

	engine *cdcl.Engine
	proof  *proof.Buffer
	variables
	stack Stack

	// words holds each clause as its size and flags, its Tag and its literals.
	// A clause is never changed in place: a new one replaces it.
	words []cnf.Lit
	// garbage counts the words that Tidy would free.
	garbage int
	occurrences
	consequences
	// clause is the one being added, and marks is all false between uses.
	clause []cnf.Lit
	marks  []bool
	// suggested has phases, by name, for added variables that the engine has yet to get.
	suggested []cnf.Lit
}

// A Ref is a clause's offset in words.
type Ref uint32

const (
	tagWord     = 1
	headerWords = 2

	sizeMask    = 1<<30 - 1
	garbageFlag = 1 << 31
	// queuedFlag marks a clause that Propagate is about to clean.
	queuedFlag = 1 << 30
)

// New returns a closed store for the engine, whose variables have these names
// and whose formula came from the input by the steps on the stack.
func New(engine *cdcl.Engine, log *proof.Buffer, meter *effort.Meter, origin Origin) *Store {
	return &Store{Meter: meter, engine: engine, proof: log, variables: newVariables(engine.Vars(), origin), stack: origin.Stack.fork()}
}

// Refuted reports whether the empty clause was derived.
func (s *Store) Refuted() bool { return s.engine.Refuted() }

// Done reports whether the running technique must end.
func (s *Store) Done() bool { return s.Refuted() || s.Meter.Exhausted() }

// Lits returns a clause's literals. The caller may reorder them.
func (s *Store) Lits(r Ref) []cnf.Lit {
	return s.words[r+headerWords:][:s.words[r]&sizeMask]
}

// Size is the number of a clause's literals.
func (s *Store) Size(r Ref) int { return int(s.words[r] & sizeMask) }

// Removed reports whether a clause is no longer part of the formula.
func (s *Store) Removed(r Ref) bool { return s.words[r]&garbageFlag != 0 }

// Redundant reports whether a clause was learnt.
func (s *Store) Redundant(r Ref) bool { return s.tag(r).Redundant() }

// Lasting reports whether a clause stays in the proof, whatever becomes of it here.
func (s *Store) Lasting(r Ref) bool { return !s.tag(r).Owned() }

// Suggest makes l the phase of its variable.
func (s *Store) Suggest(l cnf.Lit) {
	if int(l.Var()) < s.engine.Vars() {
		s.engine.SetPhase(l)
	} else {
		s.suggested = append(s.suggested, s.names.Outer(l))
	}
}

func (s *Store) tag(r Ref) cdcl.Tag { return cdcl.Tag(s.words[r+tagWord]) }

// All yields the clauses that are present when it starts and not removed since.
// It ends early if the round is cancelled.
func (s *Store) All() iter.Seq[Ref] {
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
func (s *Store) every(yield func(Ref) bool) { s.walk(0, len(s.words), yield) }

// walk yields the clauses that start in a range of words. It returns where the
// next one starts, or more than any offset if yield has had enough.
func (s *Store) walk(at, stop int, yield func(Ref) bool) int {
	for at < stop {
		r, header := Ref(at), s.words[at]
		if at += headerWords + int(header&sizeMask); header&garbageFlag == 0 && !yield(r) {
			return math.MaxInt
		}
	}
	return at
}

// place appends a clause to the arena, and to no list.
func (s *Store) place(lits []cnf.Lit, tag cdcl.Tag) Ref {
	at := len(s.words)
	end := at + headerWords + len(lits)
	cdcl.MustFit(int64(end))
	s.words = mem.Extend(s.words, end)
	clause := s.words[at:]
	clause[0], clause[tagWord] = cnf.Lit(len(lits)), cnf.Lit(tag)
	for i, l := range lits {
		clause[headerWords+i] = l
	}
	return Ref(at)
}

// pack closes the gaps that removed clauses left. The lists are then out of date.
func (s *Store) pack() {
	end := 0
	for r := range s.every {
		end += copy(s.words[end:], s.words[r:][:headerWords+s.Size(r)])
	}
	s.Meter.Scan(len(s.words))
	s.words, s.garbage, s.connected = s.words[:end], 0, false
}

// Tidy frees removed clauses once they are most of the arena, and then
// invalidates every Ref. It reports false if the round was cancelled.
func (s *Store) Tidy() bool {
	if 2*s.garbage > len(s.words) {
		s.pack()
	}
	return s.connect()
}
