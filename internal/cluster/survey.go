// Package cluster deals cubes to the shards of a run, and sums up their progress. It reads journals, and writes none.
package cluster

import (
	"context"
	"fmt"
	"slices"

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

// A Summary sums up one journal, as of its last sync.
type Summary struct {
	checkpoint.Progress
	Shard checkpoint.Shard
	Stage Stage
	// Cubes counts a shard's cubes, and Closed the refuted cubes among them.
	Closed, Cubes int
}

// A Survey sums up a folder.
type Survey struct {
	// Shards has an entry for each shard, or is nil if no shard has started.
	Shards []Summary
	// Whole is nil without a whole run.
	Whole *Summary
	// Proofs says that some journal has proofs.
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

// SurveyAll is SurveyOf for each generation.
func SurveyAll(ctx context.Context, first checkpoint.Folder, held func(stem string) bool) (surveys []Survey, err error) {
	for _, folder := range first.Generations() {
		survey, err := SurveyOf(ctx, folder, held)
		if err != nil {
			return nil, err
		}
		surveys = append(surveys, survey)
	}
	return surveys, nil
}

// Add adds one journal to the survey.
func (s *Survey) Add(state *checkpoint.State, running bool) {
	standing := Summary{Progress: state.Progress, Shard: state.Shard, Stage: Stopped, Closed: state.ClosedCubes(), Cubes: len(state.Own)}
	switch {
	case state.Verdict == cnf.Satisfiable:
		standing.Stage = Satisfied
	case state.Finished():
		standing.Stage = Finished
		standing.Refuted, standing.Left = 1, 0
	case running:
		standing.Stage = Running
	}
	s.Proofs = s.Proofs || state.Proofs
	if state.Shard.Whole() {
		s.Whole = &standing
		return
	}
	for len(s.Shards) < state.Shard.Count {
		s.Shards = append(s.Shards, Summary{Shard: checkpoint.Shard{Index: len(s.Shards) + 1, Count: state.Shard.Count}})
	}
	s.Shards[state.Shard.Index-1] = standing
}

// Begun reports whether the folder has any journal.
func (s *Survey) Begun() bool { return s.Shards != nil || s.Whole != nil }

// Complete reports whether there are shards, and all have finished.
func (s *Survey) Complete() bool { return s.Shards != nil && len(s.In(Finished)) == len(s.Shards) }

// Settled reports whether no more search is needed for an answer.
func (s *Survey) Settled() bool {
	return s.Complete() || s.In(Satisfied) != nil || s.Whole != nil && s.Whole.Stage >= Finished
}

// LacksProofs reports whether the folder has journals, but none with proofs.
func (s *Survey) LacksProofs() bool { return s.Begun() && !s.Proofs }

// NoProofs returns the error for asking a folder that LacksProofs for a proof.
func NoProofs(folder checkpoint.Folder) error {
	return fmt.Errorf("the journals in %s were begun without proofs, so they cannot give one", folder)
}

// In returns the indices of the shards that are at any of the stages.
func (s *Survey) In(stages ...Stage) (indices []int) {
	for _, standing := range s.Shards {
		if slices.Contains(stages, standing.Stage) {
			indices = append(indices, standing.Shard.Index)
		}
	}
	return indices
}

// Estimated reports whether Left means anything.
func (s *Summary) Estimated() bool {
	return s.Stage == Finished || s.Left > 0 && checkpoint.CarriesEstimate(s.Refuted)
}

// An Estimate estimates the work that some journals have left, assuming that there is no model.
type Estimate struct {
	// Refuted is a fraction of the search space. Work is the seconds that one core would need, and Time the seconds
	// that the running workers will need. Each is 0 if there is no estimate.
	Refuted, Work, Time float64
}

// EstimateOf sums up journals. It assumes that a shard without an estimate costs the mean of the others.
func EstimateOf(standings ...Summary) (o Estimate) {
	var estimated, cost, workers float64
	for _, s := range standings {
		o.Refuted += s.Refuted / float64(len(standings))
		if s.Estimated() {
			estimated++
			cost = cost + s.Spent + s.Left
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
			workers += float64(s.Workers)
			o.Time = max(o.Time, s.Left/float64(s.Workers))
		}
	}
	if workers > 0 {
		o.Time = max(o.Time, o.Work/workers)
	}
	return o
}
