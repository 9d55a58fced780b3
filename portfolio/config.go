package portfolio

import (
	"math"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/propagator"
	"github.com/psat-solver/psat/internal/sys/cores"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// Config describes a portfolio for its whole life.
type Config struct {
	// Threads is the number of workers in the default mix.
	Threads int
	// Mix, unless empty, names each worker's strategy instead. They all start at once.
	Mix     []worker.Strategy
	Seed    uint64
	NoShare bool
	// Deterministic makes all that a call does depend on ticks alone.
	Deterministic bool
	// RandomPhases has each call begin from random values, so that its model depends on the seed.
	RandomPhases bool
	// Propagators, unless nil, makes a user propagator for each worker. The mode must be Incremental.
	Propagators propagator.Factory
	// Pins, unless empty, are the processors that the workers keep to, in turn.
	Pins []cores.CPU
	// Labels has the workers tell Go's profiler who they are and what they do.
	Labels bool
	// Techniques are those that the user wants. Resolve drops the ones that the modes rule out.
	Techniques inprocess.Set
	// Modes need not have those that other fields show, such as Proof.
	Modes Mode
	// LazyWorkers spawns a worker only when a call needs it, and keeps no timelines.
	LazyWorkers bool
	Guidance    worker.Guidance
	Cubing      cnc.Cubing
	// Journal, unless nil, has begun, and Proof is the one that it gave. The portfolio goes on from what it holds.
	Journal *checkpoint.Writer
	// Proof and Memory may be nil.
	Proof  *proof.Output
	Memory *memlimit.Limiter
	Tuning options.Values

	// sideTechniques are those that Resolve has left to a side solve.
	sideTechniques inprocess.Set
}

// scaleTuning adapts the options to the number of workers. The more there are, the more is lost while one works alone,
// or all do the same.
func (c *Config) scaleTuning() {
	const cubersDivisor = 10
	t, divisor := &c.Tuning, c.divisor()
	t.Parts.Max = min(t.Parts.Max, c.Threads)
	t.Inprocess.Divisor *= divisor
	t.SimSweep.MaxRest /= divisor
	// A run of BVA that finds anything does so at once, and then earns its budget.
	t.Efforts[inprocess.BVA].Effort /= math.Sqrt(divisor)
	// Many engines have too few cubes each to warm up.
	t.Cube.Coldness = 1 + (t.Cube.Coldness-1)/divisor
	t.Simulate.Patience /= float64(c.Threads)
	t.Workers.HeadStart = effort.Ticks(float64(t.Workers.HeadStart) / math.Sqrt(divisor))
	// Until a clause has reached them, all other workers may spend time on finding it again.
	t.Delay.Min = effort.Ticks(float64(t.Delay.Min) / divisor)
	t.Delay.Divisor = effort.Ticks(float64(t.Delay.Divisor) * divisor * divisor)
	// Workers that only take cubes can do nothing until preprocessing ends.
	if c.Modes.Has(OnlyLookahead) {
		t.Inprocess.PreprocessBase /= cubersDivisor
	}
}

// divisor is the budget divisor.
func (c *Config) divisor() float64 {
	const maxDivisor = 16
	return min(max(1, float64(c.Threads)/2), maxDivisor)
}

// tuneForEpochs adapts a worker's options. Rounds go by one worker's conflicts and ticks, but the whole team's search
// pays for those of worker 0. The others vivify sooner too, so that the shorter clauses go round while they are of use.
func (c *Config) tuneForEpochs(id int, values *options.Values) {
	t, divisor := &values.Inprocess, c.divisor()
	// Imports fill a worker's memory far faster than its own conflicts, by which reductions go.
	values.Search.ReduceInterval = max(2, effort.Count(float64(values.Search.ReduceInterval)/math.Sqrt(divisor)))
	t.ProbeInterval /= math.Sqrt(divisor)
	if id == 0 {
		t.EliminateInterval /= math.Sqrt(divisor)
		t.TicksPerClause = effort.Ticks(float64(t.TicksPerClause) / divisor)
	}
}

// KeptPeriods is how long a ring must keep a clause. In a deterministic run no reader may be overrun. It may be a delay
// behind the writer, and reads what is a delay older still.
func (c *Config) KeptPeriods() share.Period {
	if !c.Deterministic {
		return 0
	}
	return share.Period(c.Tuning.Share.Stale) + 2*share.Period(c.Tuning.Delay.Max/c.Tuning.Workers.Period+2)
}

// Remembered is how many of the latest exported clauses a live checker must be able to vouch for. An older one is not
// imported. That depends on timing, so a deterministic run has room for all that the rings can hold.
func (c *Config) Remembered() int {
	const perWorker, deterministicFactor = 1 << 13, 64
	clauses := perWorker * max(c.Threads, len(c.Mix))
	if c.Deterministic {
		clauses *= deterministicFactor
	}
	return clauses
}
