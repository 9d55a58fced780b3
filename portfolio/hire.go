package portfolio

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// Resize adds workers, or retires the latest, until there are that many.
func (s *Solver) Resize(threads int) error {
	if threads < 1 || threads > job.MaxThreads {
		return fmt.Errorf("the number of workers must be from 1 to %d, not %d", job.MaxThreads, threads)
	}
	s.dropRetired()
	s.threads = threads
	if s.settings.LazyWorkers {
		threads = max(1, min(threads, len(s.workers)))
	}
	s.employ(threads)
	return nil
}

func (s *Solver) employ(workers int) {
	if len(s.workers) == workers {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.unseat()
	if s.settings.Incremental && s.settings.Techniques != 0 && s.start.Through != s.input.End() {
		s.start = inprocess.Input(s.input.Fork())
	}
	if s.hub == nil && !s.settings.NoShare && (workers > 1 || !s.settings.LazyWorkers) {
		sharing := s.settings.Tuning.Sharing
		if s.pace != nil {
			sharing = s.settings.Tuning.Lossless()
		}
		s.hub = share.NewHub(sharing)
		if len(s.workers) > 0 {
			s.workers[0].Connect(s.hub.Join())
		}
	}
	for len(s.workers) < workers {
		s.workers = append(s.workers, s.hire())
	}
	s.workers = slices.Delete(s.workers, workers, len(s.workers))
}

func (s *Solver) hire() *worker.Worker {
	spec := job.Worker{Input: s.start, Techniques: s.settings.Techniques, Proof: s.settings.Proof, Tuning: s.settings.Tuning}
	spec.Guidance, spec.Evaluation, spec.Cubed = s.settings.Guidance, s.settings.Cubing.Evaluation, s.cubed
	spec.OnlyCubes, spec.Journal, spec.Ration = s.settings.Cubing.Only, s.settings.Journal, s.settings.Memory
	if spec.Techniques != 0 {
		spec.Common, spec.Makes = &s.common, s.hired == 0
	}
	if s.pace == nil && !s.settings.NoShare {
		spec.Chore = &s.chore
	}
	// Who takes which trials depends on timing.
	if spec.Techniques.Has(inprocess.Simulate) && (spec.Makes || s.pace == nil) {
		spec.Trials = &s.trials
	}
	if s.counter && spec.Makes {
		spec.Techniques &^= inprocess.SetOf(inprocess.Cardinality)
	} else {
		spec.Counts = s.counter && s.hired == counterSeat
	}
	spec.Strategy, spec.Options = diversify(s.settings, len(s.workers), s.hired)
	spec.Board = s.board
	if s.walkers && walks(len(s.workers)) {
		spec.Strategy, spec.Tuning.Walking.Share = job.Walk, spec.Tuning.Walking.UnaskedShare
	}
	if thrifty(s.settings, len(s.workers)) {
		spec.Tuning.Simplify.Thrift *= thriftiness
	}
	spec.Seat, spec.Labelled, spec.Lean = len(s.workers), s.settings.Labelled, s.settings.LazyWorkers
	if s.settings.Incremental {
		spec.Growing = s.input
	}
	if s.pace != nil {
		spec.Clock = s.pace.NewClock()
		s.clocks = append(s.clocks[:spec.Seat], spec.Clock)
	}
	s.hired++
	var port *share.Port
	if s.hub != nil {
		port = s.hub.Join()
	}
	return worker.New(spec, port)
}
