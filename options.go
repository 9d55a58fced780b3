package psat

import (
	"io"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/worker"
)

// Options describe a solver for its whole life. The zero value suits most uses.
type Options struct {
	_ struct{} // Later releases may add fields, so literals must name theirs.

	// Threads is the number of workers in a hard call. 0 means the cores that the process may use:
	// [runtime.GOMAXPROCS], or fewer if a cgroup or Slurm grants fewer.
	Threads int
	// Seed varies the search.
	Seed uint64
	// Deterministic makes the same calls give the same results, for one Seed, one number of Threads and one release, as
	// long as no context ends a call. One thread always does.
	Deterministic bool
	// RandomPhases has each solve begin from random values, so that seeds and calls give different models. They are not
	// drawn uniformly. Each call then takes time in proportion to the number of variables.
	RandomPhases bool
	// Plain turns simplification off.
	Plain bool
	// Limits are those of each call, until [Solver.SetLimits].
	Limits Limits
	// Proof, unless nil, is given a DRAT proof, which is binary unless TextProof is set. It refutes all clauses added,
	// once a call has failed without a failed assumption. Otherwise it has the clause of the negations of those. Each
	// call flushes it. Any of the call's goroutines may write,
	// but only one at a time.
	Proof     io.Writer
	TextProof bool
	// Certify has an independent checker verify every step as it is taken. A call then gives Unsatisfiable only once the
	// clause of its failed assumptions is proved, and otherwise an error.
	Certify bool
	// Progress, unless nil, is called about ten times a second during a call, on its goroutine.
	Progress func(Stats)
}

func (o *Options) config() (session.Config, error) {
	if o.Threads < 0 || o.Threads > worker.MaxThreads {
		return session.Config{}, misuse("Threads is %d, and must be from 0 to %d", o.Threads, worker.MaxThreads)
	}
	config := session.Library(o.Threads)
	config.Solver.Seed, config.Solver.Deterministic = o.Seed, o.Deterministic
	config.Solver.RandomPhases = o.RandomPhases
	if o.Plain {
		config.Solver.Techniques = 0
	}
	if file := o.Proof; file != nil {
		config.Proof.Create = func() (io.WriteCloser, error) { return stream.NopCloser{Writer: file}, nil }
	}
	config.Proof.Certify = o.Certify
	if o.TextProof {
		config.Proof.Format = proof.Text
	}
	return config, nil
}

// Limits bound the work of each worker in one solve, and so end it at the same point every time. 0 means no bound. A
// context bounds the time.
type Limits struct {
	_ struct{}

	Conflicts int64
	// Ticks measure all work. A worker does some tens of millions per second.
	Ticks int64
}

// SetLimits replaces the limits.
func (s *Solver) SetLimits(limits Limits) error {
	if limits.Conflicts < 0 || limits.Ticks < 0 {
		return misuse("a limit is negative")
	}
	if _, err := s.enter(nil); err != nil {
		return err
	}
	defer s.leave()
	s.call.Conflicts, s.call.Ticks = limitOf(effort.Count(limits.Conflicts)), limitOf(effort.Ticks(limits.Ticks))
	return nil
}

func limitOf[T ~int64](n T) effort.Limit[T] {
	if n == 0 {
		return effort.Limit[T]{}
	}
	return effort.AtMost(n)
}

// Stats sum the work of all workers, over all calls of [Solver.Solve], [Solver.MinimizeCore] and [Solver.Minimize].
type Stats struct {
	_ struct{}

	// Workers is how many have been needed.
	Workers                                             int
	Conflicts, Decisions, Propagations, Restarts, Ticks int64
}

// Stats returns the counters so far.
func (s *Solver) Stats() (Stats, error) {
	if _, err := s.enter(nil); err != nil {
		return Stats{}, err
	}
	defer s.leave()
	return statsOf(s.reports()), nil
}

func (s *Solver) reports() []worker.Report { return worker.AddWork(s.session.Reports(), s.earlier) }

func statsOf(reports []worker.Report) Stats {
	sum := worker.Sum(reports)
	return Stats{
		Workers: len(reports), Conflicts: int64(sum.Conflicts), Decisions: int64(sum.Decisions),
		Propagations: int64(sum.Propagations), Restarts: int64(sum.Restarts), Ticks: int64(sum.Ticks),
	}
}

// listener returns the Listener that passes counters to Options.Progress.
func (s *Solver) listener(reports func() []worker.Report) worker.Listener {
	const interval = 100 * time.Millisecond
	if s.progress == nil {
		return worker.Listener{}
	}
	told := time.Now()
	return worker.Listener{Poll: func() {
		if time.Since(told) >= interval {
			s.progress(statsOf(reports()))
			told = time.Now()
		}
	}}
}
