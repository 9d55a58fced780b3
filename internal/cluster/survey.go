// Package cluster is what the shards of a run have in common: how cubes are dealt to them, and how far they have come.
package cluster

import (
	"context"
	"fmt"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cnf"
)

// A Stage is where a journal stands.
type Stage uint8

// The values of Stage.
const (
	NotStarted Stage = iota
	Running
	Stopped
	Finished
	Satisfied
)

func (s Stage) String() string {
	return [...]string{"not started", "running", "stopped", "finished", "has a model"}[s]
}

// A Standing sums up one journal, as of its last sync.
type Standing struct {
	checkpoint.Progress
	Shard checkpoint.Shard
	Stage Stage
	// Closed of a shard's Cubes are refuted.
	Closed, Cubes int
}

// A Survey sums up a folder.
type Survey struct {
	// Shards has one for each, or none if no shard has started.
	Shards []Standing
	// Whole is nil without a whole run.
	Whole *Standing
	// Proofs says that some journal has them.
	Proofs bool
}

// SurveyOf reads a folder. held reports whether a journal has a writer. Nothing is checked against the formula.
func SurveyOf(ctx context.Context, folder checkpoint.Folder, held func(stem string) bool) (s Survey, err error) {
	for state, err := range folder.States(ctx, nil) {
		if err != nil {
			return s, err
		}
		s.Add(state, held(folder.Stem(state.Shard)))
	}
	return s, nil
}

// Add takes in one journal.
func (s *Survey) Add(state *checkpoint.State, running bool) {
	standing := Standing{Progress: state.Progress, Shard: state.Shard, Stage: Stopped, Closed: state.Closed(), Cubes: len(state.Own)}
	switch {
	case state.Verdict == cnf.Satisfiable:
		standing.Stage = Satisfied
	case state.Finished():
		standing.Stage, standing.Refuted, standing.Left = Finished, 1, 0
	case running:
		standing.Stage = Running
	}
	s.Proofs = s.Proofs || state.Proofs
	if state.Shard.Whole() {
		s.Whole = &standing
		return
	}
	for len(s.Shards) < state.Shard.Count {
		s.Shards = append(s.Shards, Standing{Shard: checkpoint.Shard{Index: len(s.Shards) + 1, Count: state.Shard.Count}})
	}
	s.Shards[state.Shard.Index-1] = standing
}

// Begun reports whether the folder has any journal.
func (s *Survey) Begun() bool { return s.Shards != nil || s.Whole != nil }

// LacksProofs reports whether it has some, but none with a proof.
func (s *Survey) LacksProofs() bool { return s.Begun() && !s.Proofs }

// NoProofs is the error of asking such a folder for a proof.
func NoProofs(folder checkpoint.Folder) error {
	return fmt.Errorf("the journals in %s were begun without proofs, so they cannot give one", folder)
}

// In returns the numbers of the shards at some stages.
func (s *Survey) In(stages ...Stage) (indices []int) {
	for _, standing := range s.Shards {
		for _, stage := range stages {
			if standing.Stage == stage {
				indices = append(indices, standing.Shard.Index)
			}
		}
	}
	return indices
}

// Estimated reports whether Left means anything.
func (s *Standing) Estimated() bool {
	return s.Stage == Finished || s.Left > 0 && checkpoint.CarriesEstimate(s.Refuted)
}

// An Outlook is what some journals have left, if there is no model.
type Outlook struct {
	// Refuted is the share of the search space. Work is the seconds of one core, and Time those that the running
	// workers will take for it. Each is 0 if there is no estimate.
	Refuted, Work, Time float64
}

// OutlookOf takes a shard without an estimate to cost the mean of the others.
func OutlookOf(standings ...Standing) (o Outlook) {
	var estimated, cost, workers float64
	for _, s := range standings {
		o.Refuted += s.Refuted / float64(len(standings))
		if s.Estimated() {
			estimated, cost = estimated+1, cost+s.Spent+s.Left
		}
	}
	if estimated == 0 || !checkpoint.CarriesEstimate(o.Refuted) {
		return o
	}
	for _, s := range standings {
		if !s.Estimated() {
			s.Left = max(s.Spent, cost/estimated-s.Spent)
		}
		o.Work += s.Left
		if s.Stage == Running && s.Workers > 0 {
			workers, o.Time = workers+float64(s.Workers), max(o.Time, s.Left/float64(s.Workers))
		}
	}
	if workers > 0 {
		o.Time = max(o.Time, o.Work/workers)
	}
	return o
}
