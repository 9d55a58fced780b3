package job

import (
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
)

// A State is a kind of work, for statistics and profiles.
type State uint8

// The values of Phase.
const (
	// Loading fills an engine.
	Loading State = iota
	// EarlySearch searches the input, until the common formula is made.
	EarlySearch
	// Simplifying covers decomposing too, and Searching local search.
	Simplifying
	Searching
	// LookingAhead and Conquering are the two methods for cubes.
	LookingAhead
	Conquering
	// Importing is all exchange of clauses.
	Importing
	// Waiting is for the head start to end, for a cube, or for a slower worker's clock.
	Waiting
	// States counts them.
	States
)

// String is the name that files and profiles use.
func (p State) String() string {
	return [States]string{"load", "scout", "simplify", "search", "lookahead", "conquer", "import", "waiting"}[p]
}

// A Cost is what some work took.
type Cost struct {
	Ticks effort.Ticks
	Time  time.Duration
}

// A History is what a worker keeps beside its Report.
type History struct {
	// Timeline has the main phase of each of some equal steps. A Step is in ticks if the
	// solver is deterministic, and otherwise in nanoseconds.
	Timeline []State
	Step     int64
	// UsedFrom splits ImportedUsed by the clause's producer.
	UsedFrom [cdcl.Sources]effort.Count
}
