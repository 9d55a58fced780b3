package job

import (
	"math"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clock"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/simulate"
)

// Tuning holds every number that steers a solve. None is a flag. Tests shrink
// them so that small formulas reach every path.
type Tuning struct {
	Engine   cdcl.Tuning
	Simplify inprocess.Tuning
	Sharing  Sharing
	Cubes    CubeTuning
	Exhaust  simulate.Limits
	// PeriodTicks is the length of a slice: the time between exchanges, and
	// between looks at cancellation.
	PeriodTicks effort.Ticks
	// Delay is how old the news of a deterministic worker is.
	Delay clock.Delay
	// HeadStartTicks is how long the first worker tries alone, loading included,
	// before it simplifies.
	HeadStartTicks effort.Ticks
	// BriefConflicts is how many make a call hard if the input may grow, once it has also had those ticks.
	BriefConflicts effort.Count
	// WalkShare is the effort of local search, as a share of the search's.
	WalkShare float64
	Walking   Walking
	// DecomposeAgain is the share of its variables that a formula has left when it
	// is decomposed again, if Guidance asks for that.
	DecomposeAgain float64
}

// Walking tunes the strategy Walk.
type Walking struct {
	// It may spend Ahead for each literal of the input, and Share times its other work. In the
	// default mix, where nobody has asked for it, UnaskedShare stands for Share.
	Ahead               effort.Ticks
	Share, UnaskedShare float64
	// Shortest and Longest bound one walk.
	Shortest, Longest effort.Ticks
}

// Sharing tunes package share.
type Sharing struct {
	// RingWords is a ring's capacity, a power of two. A word holds two literals.
	RingWords int
	// Volume is the literals that one of two workers may publish per period.
	Volume int
	// MaxIntake is the literals that all of a worker's peers together may.
	MaxIntake int
	// SavedPeriods is how many periods' unused volume may be spent later.
	SavedPeriods int
	// MaxGlue and MaxSize bound a shared clause, however much volume is unused.
	MaxGlue, MaxSize int
	// FilterSlots is the capacity of a duplicate filter, a power of two.
	FilterSlots int
	// FilterPeriods is how long a filter remembers.
	FilterPeriods Period
	// A reader skips the clauses that are Stale periods old.
	Stale Period
	// Kept is how many periods a writer leaves a clause in its ring, even if it then
	// has no room for new ones. See Tuning.Lossless.
	Kept Period
}

// A Period numbers a worker's slices. Rings keep 40 bits, which last for years.
type Period int64

// A Shared clause is one that a worker published, or is about to.
type Shared struct {
	Lits []cnf.Lit
	Glue int
	// Producer and Period say who published it, and when.
	Producer int
	Period   Period
}

// DefaultTuning returns the numbers that the product runs with.
func DefaultTuning() Tuning {
	return Tuning{
		Engine:   cdcl.DefaultOptions().Tuning,
		Simplify: inprocess.DefaultTuning(),
		Sharing: Sharing{
			RingWords:     1 << 17,
			Volume:        200,
			MaxIntake:     1000,
			SavedPeriods:  128,
			MaxGlue:       16,
			MaxSize:       100,
			FilterSlots:   1 << 15,
			FilterPeriods: 4096,
			Stale:         256,
		},
		Cubes: CubeTuning{
			Lookahead: lookahead.DefaultTuning(),
			CubeTicks: 200_000, CubeNodes: 30, Overrun: 8, DeepestBits: 40, Dives: 4, RematchShare: 0.02, Coldness: 1.5,
			KeptClauses: 200, SimplifyShare: 0.03, SharedSize: 8, SampleShare: 0.03, FirstSample: 10,
			ScoutTicks: 3_000_000, Patience: 5, Eagerness: 15,
		},
		Exhaust:        simulate.Limits{Inputs: 44, Literals: 2 << 20, Wait: 100, Budget: 12, Patience: 0.5},
		PeriodTicks:    1 << 15,
		Delay:          clock.Delay{Least: 16 << 15, Most: 128 << 15, Divisor: 32},
		HeadStartTicks: 200_000,
		BriefConflicts: 100,
		WalkShare:      0.05,
		Walking:        Walking{Ahead: 2000, Share: 20, UnaskedShare: 0.5, Shortest: 1 << 20, Longest: 1 << 28},
		DecomposeAgain: 0.95,
	}
}

// Among returns the numbers for so many workers. The more there are, the more is lost while
// one works alone, or all do the same.
func (t Tuning) Among(workers int) Tuning {
	const maxHaste, maxParts = 16, 16
	t.Simplify.Division.Parts = min(workers, maxParts)
	t.Simplify.Haste = min(max(1, float64(workers)/2), maxHaste)
	t.Simplify.Sampling.MaxRest /= t.Simplify.Haste
	// A run of factor that finds anything does so at once, and then earns its budget.
	t.Simplify.Shares[inprocess.BVA] /= math.Sqrt(t.Simplify.Haste)
	// Many engines have too few cubes each to warm up.
	t.Cubes.Coldness = 1 + (t.Cubes.Coldness-1)/t.Simplify.Haste
	t.Exhaust.Patience /= float64(workers)
	t.HeadStartTicks = effort.Ticks(float64(t.HeadStartTicks) / math.Sqrt(t.Simplify.Haste))
	t.Delay.Least = effort.Ticks(float64(t.Delay.Least) / t.Simplify.Haste)
	return t
}

// HeadStart is what is left of HeadStartTicks for search. Loading counts as a tick
// per literal, so on a large formula there is none.
func (t *Tuning) HeadStart(f *cnf.Formula) effort.Ticks {
	return t.HeadStartTicks - effort.Ticks(f.Literals())
}

// Lossless returns the Sharing by which no reader that keeps pace is ever overrun. It may
// be a delay behind the writer, and reads what is a delay older still.
func (t *Tuning) Lossless() Sharing {
	sharing := t.Sharing
	sharing.Kept = sharing.Stale + 2*Period(t.Delay.Most/t.PeriodTicks+2)
	return sharing
}
