package inprocess

import (
	"fmt"
	"iter"
	"strings"
	"time"

	"github.com/psat-solver/psat/internal/effort"
)

// A Technique is one way to simplify. Each has a package of its name, but for
// Block and Sample, which are in bcd, and Compact, which is in clauses. Exhaust changes no
// clause, and the workers run it.
type Technique uint8

// The techniques.
const (
	Congruence Technique = iota
	Substitute
	Backbone
	Vivify
	Sweep
	Transitive
	Subsume
	Eliminate
	Block
	BVA
	Compact
	SimSweep
	XOR
	Cardinality
	Symmetry
	Simulate
	techniques
)

// String returns the name that users give. A name stays accepted for ever.
func (t Technique) String() string {
	return [techniques]string{
		"congruence", "substitute", "backbone", "vivify", "sweep",
		"transitive", "subsume", "eliminate", "block", "factor", "compact", "sample",
		"parity", "count", "symmetry", "exhaust",
	}[t]
}

// A Set is some of the techniques.
type Set uint32

// The sets that have names. Default has those that pay.
const (
	All     Set = 1<<techniques - 1
	Default     = All &^ (1 << Block)
	// Structural are those that reason beyond resolution, and Unproved those of them that
	// write no proof steps.
	Structural Set = 1<<XOR | Unproved
	Unproved   Set = 1<<Cardinality | 1<<Symmetry | 1<<Simulate
	// Extending are those whose proof steps add variables.
	Extending Set = 1<<BVA | 1<<XOR
	// Final are those that need the input to be complete: they take names, lose models, or read it just once.
	Final Set = 1<<BVA | 1<<Symmetry | 1<<Simulate
)

// SetOf returns the set of these techniques.
func SetOf(members ...Technique) (set Set) {
	for _, t := range members {
		set |= 1 << t
	}
	return set
}

// Has reports whether t is in the set.
func (s Set) Has(t Technique) bool { return s>>t&1 != 0 }

// Members yields the techniques in the set.
func (s Set) Members() iter.Seq[Technique] {
	return func(yield func(Technique) bool) {
		for t := range techniques {
			if s.Has(t) && !yield(t) {
				return
			}
		}
	}
}

func (s Set) String() string {
	var names []string
	for t := range s.Members() {
		names = append(names, t.String())
	}
	return strings.Join(names, ",")
}

// ParseSet reads names that commas separate.
func ParseSet(text string) (set Set, err error) {
	for name := range strings.SplitSeq(text, ",") {
		var named Set
		for t := range All.Members() {
			if t.String() == strings.TrimSpace(name) {
				named = SetOf(t)
			}
		}
		set |= named
		if named == 0 {
			return 0, fmt.Errorf("unknown technique %+q; expected some of %v", name, All)
		}
	}
	return set, nil
}

// A Tally sums the runs of one technique. Time is only reported, never acted on.
type Tally struct {
	Runs effort.Count
	effort.Outcome
	Ticks effort.Ticks
	Time  time.Duration
}

// Stats are a Simplifier's counters.
type Stats struct {
	Techniques [techniques]Tally
	// Ticks and Time include moving the clauses out of the engine and back.
	Ticks effort.Ticks
	Time  time.Duration
	// Restored counts the clauses that assumptions and new clauses brought back.
	Restored effort.Count
}

// Add adds other's counters.
func (s *Stats) Add(other Stats) {
	s.Ticks += other.Ticks
	s.Time += other.Time
	s.Restored += other.Restored
	for t, more := range other.Techniques {
		s.Techniques[t].add(more)
	}
}

func (t *Tally) add(more Tally) {
	t.Runs += more.Runs
	t.Tried += more.Tried
	t.Found += more.Found
	t.Ticks += more.Ticks
	t.Time += more.Time
}
