package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/sys/claim"
)

// This file goes on from what earlier jobs have left in the folder.

// Resume chooses the generation, and returns its shards to submit. If some shards of the latest have finished and
// others have not, that is all shards of a new one. Otherwise it is those that are neither finished nor running. proves
// says that a proof is wanted.
func (p *Plan) Resume(ctx context.Context, proves bool) (idle []int, err error) {
	folder := checkpoint.Folder(p.Name)
	surveys, err := cluster.SurveyAll(ctx, folder, claim.Held)
	if err != nil {
		return nil, err
	}
	first, latest := &surveys[0], &surveys[len(surveys)-1]
	p.Generation = len(surveys)
	if first.Proofs || proves {
		p.ShardFlags = append(p.ShardFlags, "--certify")
	}
	switch {
	case proves && first.LacksProofs():
		return nil, cluster.NoProofs(folder)
	case first.Shards != nil && len(first.Shards) != p.Shards:
		return nil, fmt.Errorf("%s holds the journals of %d shards, not of %d", folder, len(first.Shards), p.Shards)
	case slices.ContainsFunc(surveys, func(s cluster.Survey) bool { return s.Settled() }):
		return nil, nil
	case latest.In(cluster.Finished) != nil:
		p.Generation++
		p.Resplit = true
	case latest.Shards != nil:
		return latest.In(cluster.NotStarted, cluster.Stopped), nil
	}
	for index := range p.Shards {
		idle = append(idle, index+1)
	}
	return idle, nil
}

// latest is the last generation that exists.
func (p Plan) latest() checkpoint.Folder {
	if p.Resplit {
		return p.FolderOf(p.Generation - 1)
	}
	return p.FolderOf(p.Generation)
}

// LatestCubes returns the path of the cubes of the last generation that exists.
func (p Plan) LatestCubes() string { return filepath.Join(string(p.latest()), CubesFile) }

// Leftover returns what that generation has left of those cubes.
func (p Plan) Leftover(ctx context.Context, formula, cubes *cnf.Formula) ([]cnc.Root, error) {
	left, err := cluster.Leftover(ctx, p.latest(), formula, cubes)
	if err == nil && len(left) == 0 {
		err = errors.New("the last shard has just finished; run this command again to collect the answer")
	}
	return left, err
}

// BeginGeneration makes the folder of a new generation. It appears with its cubes, since its being there stops the
// earlier shards.
func (p Plan) BeginGeneration(formula *cnf.Formula, cubes cnc.Cubes) error {
	folder := string(p.FolderOf(p.Generation))
	temporary := fmt.Sprintf("%s.%d", folder, os.Getpid())
	if err := os.Mkdir(temporary, 0o777); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(temporary) }()
	if err := output.Write(output.Cubes(filepath.Join(temporary, CubesFile), formula, cubes.Refuted, cubes.Open)); err != nil {
		return err
	}
	return os.Rename(temporary, folder)
}
