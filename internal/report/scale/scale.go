// Package scale implements psat scale, which measures how the time for some formulas falls with more workers. Each run
// is a process of its own, so that no run inherits another's memory.
//
// Thread counts up to the available cores are measured. Higher counts are simulated: the workers run on the
// deterministic clock, as if each had a core, and the winner's clock is then the critical path. Its ticks are converted
// to seconds at the rate that one thread reached on the same formula. The highest measured count is simulated too, which
// shows how far off that is.
package scale

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/page"
	"github.com/psat-solver/psat/internal/report/stats"
)

// MaxThreads is how many workers can be told apart as the sources of a clause.
const MaxThreads = cdcl.Sources

// A Plan says what to run.
type Plan struct {
	// Program is psat, and Options are further flags for it.
	Program string
	Options []string
	Files   []string
	// Threads need not have 1, which always runs.
	Threads      []int
	Seeds, Cores int
	// Limit is for each run, in simulated time if that is simulated.
	Limit time.Duration
	// Tell is called at the end of each run.
	Tell func(file string, threads int, run Run)
}

// Measure carries out the plan. If it fails or ctx ends, the report has the points so far.
func (p Plan) Measure(ctx context.Context) (report Report, err error) {
	report = Report{Format: Format, Cores: p.Cores, Seeds: p.Seeds, LimitSeconds: p.Limit.Seconds(), Options: append([]string{}, p.Options...)}
	folder, err := os.MkdirTemp("", "psat-scale-")
	if err != nil {
		return report, err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	counts := slices.Compact(slices.Sorted(slices.Values(append([]int{1}, p.Threads...))))
	checked := 0
	for _, threads := range counts[1:] {
		if threads <= p.Cores {
			checked = threads
		}
	}
	for _, file := range p.Files {
		series := series{Plan: p, file: file, statsPath: filepath.Join(folder, "stats.json")}
		formula := Formula{File: page.Printable(file)}
		for _, threads := range counts {
			var runs, twins []Run
			runs, err = series.runSeeds(ctx, threads, threads > p.Cores)
			if err == nil && threads == checked {
				twins, err = series.runSeeds(ctx, threads, true)
			}
			if err != nil {
				err = fmt.Errorf("%s: %w", formula.File, err)
				break
			}
			formula.add(threads, threads > p.Cores, runs)
			formula.checkSimulation(twins)
		}
		formula.Answer = series.answer
		if len(formula.Points) > 0 {
			report.Formulas = append(report.Formulas, formula)
		}
		if err != nil {
			break
		}
	}
	report.sumUp()
	return report, err
}

// A series is the runs on one formula.
type series struct {
	Plan
	file, statsPath string
	answer          stats.Answer
	// seconds and ticks are the totals of the runs with one thread, without parsing.
	seconds, ticks float64
}

func (s *series) runSeeds(ctx context.Context, threads int, simulated bool) (runs []Run, err error) {
	for seed := range s.Seeds {
		file, processor, err := s.solve(ctx, threads, seed, simulated)
		if err != nil {
			return nil, err
		}
		if s.answer == "" || s.answer == stats.Unknown {
			s.answer = file.Answer
		} else if file.Answer != stats.Unknown && file.Answer != s.answer {
			return nil, fmt.Errorf("internal error: %s with %d threads and seed %d, but %s before", file.Answer, threads, seed, s.answer)
		}
		if threads == 1 {
			s.seconds = s.seconds + file.Seconds - file.ParseSeconds
			s.ticks += float64(criticalPath(file))
		}
		run := s.runOf(file, seed, simulated)
		run.ProcessorSeconds = processor.Seconds()
		runs = append(runs, run)
		s.Tell(page.Printable(s.file), threads, runs[seed])
	}
	return runs, nil
}

func (s *series) secondsPerTick() float64 { return s.seconds / max(s.ticks, 1) }

// solve runs psat once, and returns its statistics and its processor time.
func (s *series) solve(ctx context.Context, threads, seed int, simulated bool) (file stats.File, processor time.Duration, err error) {
	words := slices.Concat([]string{s.Program}, s.Options, []string{
		"--quiet", "--no-model", "--threads", strconv.Itoa(threads), "--seed", strconv.Itoa(seed), "--stats", s.statsPath,
	})
	if simulated {
		const maxTicks = 1 << 60
		words = append(words, "--deterministic", "--ticks", fmt.Sprintf("%.0f", min(s.Limit.Seconds()/s.secondsPerTick(), maxTicks)))
	} else {
		words = append(words, "--time", s.Limit.String())
	}
	outcome, err := launch.Run(ctx, append(words, "--", s.file), 0, nil)
	if err != nil {
		return file, 0, err
	}
	if !slices.Contains([]int{0, 10, 20}, outcome.Status) {
		return file, 0, fmt.Errorf("the run with %s ended with status %d: %s", counted(threads, "thread"), outcome.Status,
			page.Printable(strings.TrimPrefix(outcome.LastErrorLine, "psat: error: ")))
	}
	text, err := os.ReadFile(s.statsPath)
	if err == nil {
		err = json.Unmarshal(text, &file)
	}
	if err == nil && len(file.Workers) == 0 {
		err = fmt.Errorf("it could not be read within %v, or within the memory", s.Limit)
	} else if err == nil && len(file.Workers) < threads {
		err = fmt.Errorf("only %d of %s fit into the memory", len(file.Workers), counted(threads, "thread"))
	}
	return file, outcome.Processor, err
}

// criticalPath is the winner's clock or, without a winner, the latest clock of any worker.
func criticalPath(file stats.File) (ticks effort.Ticks) {
	for i, w := range file.Workers {
		if i == file.Winner || file.Winner < 0 {
			ticks = max(ticks, w.Clock())
		}
	}
	return ticks
}
