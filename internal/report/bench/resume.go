package bench

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/psat-solver/psat/internal/output"
)

// Key is the same for results that have the same limit, solvers and formulas.
func (r *Results) Key() string {
	hash := sha256.New()
	_, _ = fmt.Fprintln(hash, r.LimitSeconds)
	for _, s := range r.Solvers {
		_, _ = fmt.Fprintln(hash, s.SHA256, s.Command)
	}
	for _, f := range r.Formulas {
		_, _ = fmt.Fprintln(hash, f.SHA256, f.File)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:12])
}

// Resume takes over the runs of a JSON file, and returns how many there are. Solvers and formulas may have been added
// since. It is an error if a run's solver or formula is missing, since saving would then lose the run.
func (r *Results) Resume(text []byte) (runs int, err error) {
	var old Results
	switch err := json.Unmarshal(text, &old); {
	case old.Format > Format:
		return 0, fmt.Errorf("it has format %d, from a later psat", old.Format)
	case err != nil || old.Format < 1 || len(old.Solvers) == 0:
		return 0, errors.New("it does not hold whole results of psat bench")
	case old.LimitSeconds != r.LimitSeconds:
		return 0, fmt.Errorf("its runs had a limit of %g s", old.LimitSeconds)
	}
	for _, was := range old.Formulas {
		i := slices.IndexFunc(r.Formulas, func(f Formula) bool { return f.File == was.File && f.SHA256 == was.SHA256 })
		for _, run := range was.Runs {
			if i < 0 {
				return 0, fmt.Errorf("it has runs on %+q, which is gone or has changed", was.File)
			}
			if err := r.adopt(&r.Formulas[i], run, old.Solvers); err != nil {
				return 0, err
			}
			r.Formulas[i].Maximizes = was.Maximizes
			runs++
		}
	}
	return runs, nil
}

func (r *Results) adopt(f *Formula, run Run, oldSolvers []Solver) error {
	named := func(s Solver) bool { return s.Command == run.Solver }
	now, then := slices.IndexFunc(r.Solvers, named), slices.IndexFunc(oldSolvers, named)
	if now < 0 || then < 0 {
		return fmt.Errorf("it has runs of %+q, which is not among the solvers", run.Solver)
	}
	if r.Solvers[now].SHA256 != oldSolvers[then].SHA256 {
		return fmt.Errorf("it has runs of another build of %+q", run.Solver)
	}
	if _, twice := f.runOf(r.Solvers[now]); twice || !run.plausible() {
		return fmt.Errorf("its run of %+q on %+q is damaged", run.Solver, f.File)
	}
	f.Runs = append(f.Runs, run)
	return nil
}

func (r Run) plausible() bool {
	return r.Seconds > 0 && slices.Contains([]Status{Solved, Unchecked, TimedOut, GaveUp, Failed, Wrong, Disputed}, r.Status)
}

// Load takes over earlier runs, and counts them. It returns the file in which to save new runs: jsonPath if that can be
// read back, and otherwise a file in the user's cache.
func (r *Results) Load(jsonPath string) (savePath string, runs int, err error) {
	savePath = jsonPath
	if savePath == "" || output.WrittenInPlace(savePath) {
		cache, err := os.UserCacheDir()
		if err == nil {
			savePath = filepath.Join(cache, "psat", "bench-"+r.Key()+".json")
			err = os.MkdirAll(filepath.Dir(savePath), 0o777)
		}
		if err != nil {
			return "", 0, fmt.Errorf("there is no place to save the runs, so name a file with --json: %w", err)
		}
	}
	text, err := os.ReadFile(savePath)
	if errors.Is(err, os.ErrNotExist) || err == nil && len(text) == 0 {
		return savePath, runs, nil
	}
	if err == nil {
		runs, err = r.Resume(text)
	}
	if err != nil {
		return "", 0, fmt.Errorf("cannot go on from %s: %w; remove it, or name another file with --json", savePath, err)
	}
	return savePath, runs, nil
}
