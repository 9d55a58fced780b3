package main

import (
	"encoding/json"
	"fmt"
	"io"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/simplify"
)

// statsFormat is the version of the --stats file. Fields may be added within a
// version, but never removed, renamed or given another meaning.
const statsFormat = 1

type statsFile struct {
	Format  int           `json:"format"`
	Answer  string        `json:"answer"`
	Seconds float64       `json:"seconds"`
	Winner  int           `json:"winner"`
	Workers []workerStats `json:"workers"`
	// These sum over the workers.
	SimplifySeconds float64                   `json:"simplify_seconds"`
	Techniques      map[string]techniqueStats `json:"techniques"`
}

type techniqueStats struct {
	Runs    cdcl.Count `json:"runs"`
	Seconds float64    `json:"seconds"`
	Ticks   cdcl.Ticks `json:"ticks"`
	Tried   cdcl.Count `json:"tried"`
	Yield   cdcl.Count `json:"yield"`
}

type workerStats struct {
	Strategy             job.Strategy `json:"strategy"`
	Conflicts            cdcl.Count   `json:"conflicts"`
	Decisions            cdcl.Count   `json:"decisions"`
	Propagations         cdcl.Count   `json:"propagations"`
	Ticks                cdcl.Ticks   `json:"ticks"`
	Restarts             cdcl.Count   `json:"restarts"`
	Exported             cdcl.Count   `json:"exported"`
	Imported             cdcl.Count   `json:"imported"`
	ImportedUsed         cdcl.Count   `json:"imported_used"`
	PartialBacktracks    cdcl.Count   `json:"partial_backtracks"`
	PartialLevelsUndone  cdcl.Count   `json:"partial_levels_undone"`
	PartialLevelsClassic cdcl.Count   `json:"partial_levels_classic"`
	LookaheadNodes       cdcl.Count   `json:"lookahead_nodes"`
	BCDDecompositions    cdcl.Count   `json:"bcd_decompositions"`
	BCDDecisions         cdcl.Count   `json:"bcd_decisions"`
	CubesRefuted         cdcl.Count   `json:"cubes_refuted"`
}

func writeStats(path string, result job.Result, reports []job.Report, elapsed time.Duration) error {
	answers := map[job.Answer]string{job.Unknown: "UNKNOWN", job.Satisfiable: "SAT", job.Unsatisfiable: "UNSAT"}
	simplifying := sum(reports).Simplifying
	stats := statsFile{
		statsFormat, answers[result.Answer], elapsed.Seconds(), result.Winner, []workerStats{},
		simplifying.Time.Seconds(), map[string]techniqueStats{},
	}
	for t := range simplify.All.Members() {
		tally := simplifying.Techniques[t]
		stats.Techniques[t.String()] = techniqueStats{tally.Runs, tally.Time.Seconds(), tally.Ticks, tally.Tried, tally.Found}
	}
	for _, r := range reports {
		stats.Workers = append(stats.Workers, workerStats{
			Strategy: r.Strategy, Conflicts: r.Conflicts, Decisions: r.Decisions, Propagations: r.Propagations,
			Ticks: r.Ticks, Restarts: r.Restarts, Exported: r.Exported, Imported: r.Imported, ImportedUsed: r.ImportedUsed,
			PartialBacktracks: r.PartialBacktracks, PartialLevelsUndone: r.PartialLevelsUndone,
			PartialLevelsClassic: r.PartialLevelsClassic, BCDDecompositions: r.Decompositions, BCDDecisions: r.Guided,
			CubesRefuted: r.CubesRefuted, LookaheadNodes: r.Lookahead.Nodes,
		})
	}
	err := writeTogether(content{path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(stats)
	}})
	if err != nil {
		return fmt.Errorf("cannot write the statistics: %w", err)
	}
	return nil
}
