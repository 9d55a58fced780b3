package cdcl

import "github.com/psat-solver/psat/internal/effort"

// Modes says which of the two search modes run. Focused mode restarts often
// and suits refutation; stable mode restarts seldom and steers towards models.
type Modes uint8

// The choices of Modes. The first two alternate.
const (
	FocusedFirst Modes = iota
	StableFirst
	FocusedOnly
	StableOnly
)

// Order is a way to rank variables for decisions.
type Order uint8

// The choices of Order.
const (
	VMTF Order = iota
	EVSIDS
)

// InitialPhase is the value that a variable is given before it has had one.
type InitialPhase uint8

// The choices of InitialPhase.
const (
	PhaseTrue InitialPhase = iota
	PhaseFalse
	PhaseRandom
)

// Options are the policies that make one worker's search differ from another's.
type Options struct {
	// Seed drives every random choice. Any seed but 0 also perturbs the initial
	// variable order.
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
	Tuning  Tuning
}

// Tuning holds the engine's numbers. Tests shrink them so that every technique
// fires on small formulas. Intervals are in conflicts; n counts how often the
// technique has run, and L(n) is log10(n+9).
type Tuning struct {
	// KernelTicks bounds one call of the kernel, which cannot be preempted.
	KernelTicks effort.Ticks
	// ScoreDecay ages EVSIDS scores at each conflict; 0.5 to 0.999.
	ScoreDecay float64
	// MinimizeDepth bounds the recursion that minimises a learnt clause.
	MinimizeDepth int
	// ReasonBumpRate is the decisions per conflict below which reasons are bumped.
	ReasonBumpRate float64
	// PartialThreshold is the longest jump that stays classic under Partial.
	PartialThreshold Level
	// ModeInterval scales the focused stretches: n·L(n)⁴ times it.
	ModeInterval effort.Count
	// RestartUnit is the first interval of the geometric, nested and agility policies.
	RestartUnit effort.Count
	// LubyUnit multiplies the Luby sequence.
	LubyUnit effort.Count
	// RestartMargin is how far recent glue must exceed the long-run average; above 1.
	RestartMargin float64
	// ReduceInterval scales the time between reductions: √n times it.
	ReduceInterval effort.Count
	// RephaseInterval scales the time between rephasings: n·L(n)³ times it.
	RephaseInterval effort.Count
}

// DefaultOptions are those of a lone worker.
func DefaultOptions() Options {
	return Options{
		FocusedRestarts: GlueRestarts,
		StableRestarts:  LubyRestarts,
		Tuning: Tuning{
			KernelTicks:      1 << 15,
			ScoreDecay:       0.95,
			MinimizeDepth:    1000,
			ReasonBumpRate:   10,
			PartialThreshold: 10,
			ModeInterval:     1000,
			RestartUnit:      100,
			LubyUnit:         1024,
			RestartMargin:    1.1,
			ReduceInterval:   1000,
			RephaseInterval:  1000,
		},
	}
}
