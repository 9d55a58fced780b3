package cdcl

import "github.com/psat-solver/psat/internal/options"

// Modes says which of the two search modes run. Focused mode restarts often and suits refutation; stable mode restarts
// seldom and steers towards models.
type Modes uint8

// The choices of Modes. The first two alternate.
const (
	FocusedFirst Modes = iota
	StableFirst
	FocusedOnly
	StableOnly
)

// Order is a decision heuristic, which ranks the variables.
type Order uint8

// The choices of Order.
const (
	VMTF Order = iota
	EVSIDS
)

// InitialPhase is the value that a variable is given until it has a saved phase.
type InitialPhase uint8

// The choices of InitialPhase.
const (
	PhaseTrue InitialPhase = iota
	PhaseFalse
	PhaseRandom
)

// Options are the policies that make one worker's search differ from another's.
type Options struct {
	// Seed drives every random choice. Any seed but 0 also perturbs the initial variable order.
	Seed  uint64
	Modes Modes
	// FocusedOrder is the order in focused mode. Stable mode always uses EVSIDS.
	FocusedOrder    Order
	FocusedRestarts RestartPolicy
	StableRestarts  RestartPolicy
	Phase           InitialPhase
	// TargetAlways uses target phases in focused mode too.
	TargetAlways bool
	// Partial turns on partial backtracking.
	Partial bool
	Tuning  options.Search
}

// DefaultOptions returns the options of a worker that runs alone.
func DefaultOptions() Options {
	return Options{FocusedRestarts: GlueRestarts, StableRestarts: LubyRestarts, Tuning: options.Default[options.Search]()}
}
