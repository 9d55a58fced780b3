package portfolio

import (
	"fmt"
	"runtime"
	"slices"

	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// Resize adds workers, or drops the latest, until there are that many.
func (s *Solver) Resize(threads int) error {
	if threads < 1 || threads > worker.MaxThreads {
		return fmt.Errorf("the number of workers must be from 1 to %d, not %d", worker.MaxThreads, threads)
	}
	s.dropRetired()
	s.threads = threads
	if s.config.LazyWorkers {
		threads = max(1, min(threads, len(s.workers)))
	}
	s.setWorkers(threads)
	return nil
}

func (s *Solver) setWorkers(count int) {
	if len(s.workers) == count {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.dropTree()
	c := &s.config
	if s.incremental() && c.Techniques != 0 && s.start.Through != s.input.End() {
		s.start = solver.Input(s.input.Fork())
	}
	if s.hub == nil && !c.NoShare && (count > 1 || !c.LazyWorkers) {
		s.hub = share.NewHub(c.Tuning.Share, c.KeptPeriods())
		if len(s.workers) > 0 {
			s.workers[0].Connect(s.hub.Join())
		}
	}
	for len(s.workers) < count {
		s.workers = append(s.workers, s.spawn(len(s.workers)))
	}
	s.workers = slices.Delete(s.workers, count, len(s.workers))
	const crowd = 4
	s.team.Size = count
	s.team.Crowded = s.group == nil && count > crowd*runtime.GOMAXPROCS(0)
}

func (s *Solver) spawn(id int) *worker.Worker {
	c := &s.config
	config := worker.Config{Team: &s.team, ID: id, Input: s.start, Tuning: c.Tuning}
	config.Role, config.Techniques = c.preprocessingRole(s.spawned, s.start.Formula)
	config.Strategy, config.Search = c.diversify(id, s.spawned)
	if s.walkers && walks(id) {
		config.Strategy, config.Tuning.Walk.Share = worker.Walk, c.Tuning.Walk.MixShare
	}
	if s.team.Epochs {
		c.tuneForEpochs(id, &config.Tuning)
	}
	if s.group != nil {
		config.Clock = s.group.NewClock()
		s.clocks = append(s.clocks[:id], config.Clock)
	}
	s.spawned++
	if s.hub == nil {
		return worker.New(config, nil)
	}
	return worker.New(config, s.hub.Join())
}
