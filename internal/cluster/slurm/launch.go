package slurm

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/sys/claim"
)

// Idle returns the shards to submit: those that have neither finished nor are running. proves says that a proof is
// wanted.
func (p Plan) Idle(ctx context.Context, proves bool) (idle []int, err error) {
	folder := checkpoint.Folder(p.Name)
	survey, err := cluster.SurveyOf(ctx, folder, claim.Held)
	switch {
	case err != nil:
		return nil, err
	case proves && survey.LacksProofs():
		return nil, cluster.NoProofs(folder)
	case survey.Shards != nil && len(survey.Shards) != p.Shards:
		return nil, fmt.Errorf("%s holds the journals of %d shards, not of %d", folder, len(survey.Shards), p.Shards)
	case survey.In(cluster.Satisfied) != nil || survey.Whole != nil && survey.Whole.Stage >= cluster.Finished:
		return nil, nil
	case survey.Shards != nil:
		return survey.In(cluster.NotStarted, cluster.Stopped), nil
	}
	for index := range p.Shards {
		idle = append(idle, index+1)
	}
	return idle, nil
}

// Describe returns the scripts, and the commands that would submit them.
func (p Plan) Describe(idle []int) (text string) {
	for _, script := range p.scripts() {
		text += "==> " + Command(script.Path) + " <==\n" + script.Text + "\n"
	}
	text += "==> commands <==\n"
	var array jobID
	if idle != nil {
		text += Command(p.shardsCommand(idle)...) + "\n"
		array = "ARRAY_JOB_ID"
	}
	return text + Command(p.collectCommand(array)...) + "\n"
}

// Prepare makes the folder, and checks that the jobs would overwrite nothing there or at the path of the proof. It
// returns the scripts for the caller to write, and whether an earlier command has left its cubes.
func (p Plan) Prepare(ctx context.Context, guard output.Guard, proofPath string) (scripts []output.Content, hasCubes bool, err error) {
	if err := os.MkdirAll(p.Folder, 0o777); err != nil {
		return nil, false, err
	}
	for _, script := range p.scripts() {
		if _, err := os.Lstat(script.Path); err == nil && !output.Mark(scriptMark).Opens(script.Path) {
			return nil, false, fmt.Errorf("%s is not psat's, and will not be overwritten", script.Path)
		}
		scripts = append(scripts, output.Of(script.Path, func(w io.Writer) error {
			_, err := io.WriteString(w, script.Text)
			return err
		}))
	}
	cubes, answer := p.Path(CubesFile), p.Path(answerFile)
	_, noCubes := os.Stat(cubes)
	if _, err := os.Lstat(answer); err == nil && noCubes != nil {
		return nil, false, fmt.Errorf("%s is not this formula's answer, and will not be overwritten", answer)
	}
	err = guard.Check(output.File{What: "the answer", Path: answer}, output.File{What: "the cubes", Path: cubes, Replaceable: true},
		output.File{What: "the proof", Path: proofPath})
	if err != nil || !errors.Is(noCubes, fs.ErrNotExist) {
		return scripts, true, err
	}
	other, err := checkpoint.Folder(p.Name).Peek(ctx)
	if other != nil {
		err = fmt.Errorf("%s holds journals, but not their %s; name another folder with --journal", p.Name, CubesFile)
	}
	return scripts, false, err
}

// Submit submits the idle shards, and then the job that collects all. It tells what it has done, a line at a time.
func (p Plan) Submit(ctx context.Context, idle []int, tell func(string)) (err error) {
	var array jobID
	if idle != nil {
		array, err = submit(ctx, p.shardsCommand(idle))
		if err != nil {
			return err
		}
		tell(fmt.Sprintf("submitted job %s, for the shards %s of %d", array, Ranges(idle), p.Shards))
	}
	collector, err := submit(ctx, p.collectCommand(array))
	if err != nil {
		return fmt.Errorf("no job will collect the shards, so run psat collect after them: %w", err)
	}
	tell(fmt.Sprintf("submitted job %s, which writes the answer to %s", collector, Command(p.Path(answerFile))))
	tell("for progress, run: " + Command("psat", "status", p.Folder))
	return nil
}
