package inprocess

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/psat-solver/psat/internal/effort"
)

// String returns the name that users give.
func (t Technique) String() string { return passes[t].name }

// A Set is some of the techniques.
type Set uint32

// All is the set of all techniques.
const All Set = 1<<techniques - 1

// Default returns the set of those that pay.
func Default() Set { return All &^ With(OffByDefault) }

// With returns the set of the techniques that have any of the traits.
func With(traits Traits) (set Set) {
	for t := range techniques {
		if passes[t].traits&traits != 0 {
			set |= SetOf(t)
		}
	}
	return set
}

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
		at := slices.IndexFunc(passes[:], func(p pass) bool { return p.name == strings.TrimSpace(name) })
		if at < 0 {
			return 0, fmt.Errorf("unknown technique %+q; expected some of %v", name, All)
		}
		set |= SetOf(Technique(at))
	}
	return set, nil
}

// A Tally sums the runs of one technique. Time is only reported, never acted on.
type Tally struct {
	Runs, Tried, Found effort.Count
	Ticks              effort.Ticks
	Time               time.Duration
}

// Add adds the counters of another Tally.
func (t *Tally) Add(more Tally) {
	t.Runs += more.Runs
	t.Tried += more.Tried
	t.Found += more.Found
	t.Ticks += more.Ticks
	t.Time += more.Time
}

// Stats count a solver's inprocessing.
type Stats struct {
	Techniques [techniques]Tally
	// Ticks and Time include moving the clauses out of the engine and back.
	Ticks effort.Ticks
	Time  time.Duration
	// Restored counts the clauses that assumptions and new clauses brought back from the extension stack.
	Restored effort.Count
}

// Add adds the counters of other Stats.
func (s *Stats) Add(other Stats) {
	s.Ticks += other.Ticks
	s.Time += other.Time
	s.Restored += other.Restored
	for t, more := range other.Techniques {
		s.Techniques[t].Add(more)
	}
}
