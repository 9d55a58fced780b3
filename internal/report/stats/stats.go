// Package stats defines the JSON file that --stats writes and psat scale reads.
package stats

import (
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/solver"
	"github.com/psat-solver/psat/worker"
)

// Format is the version of the file. Fields may be added within a version, but never removed, renamed or given another
// meaning.
const Format = 1

// An Answer is a verdict, as files spell it.
type Answer string

// The values of Answer.
const (
	Unknown       Answer = "UNKNOWN"
	Satisfiable   Answer = "SAT"
	Unsatisfiable Answer = "UNSAT"
	// Optimum is only in the results of psat bench.
	Optimum Answer = "OPTIMUM"
)

// AnswerOf spells a verdict.
func AnswerOf(verdict cnf.Verdict) Answer {
	return map[cnf.Verdict]Answer{cnf.Unknown: Unknown, cnf.Satisfiable: Satisfiable, cnf.Unsatisfiable: Unsatisfiable}[verdict]
}

// A File describes a run. docs/usage.md explains the fields.
type File struct {
	Format        int      `json:"format"`
	Answer        Answer   `json:"answer"`
	Seconds       float64  `json:"seconds"`
	ParseSeconds  float64  `json:"parse_seconds"`
	PeakBytes     int64    `json:"peak_bytes"`
	Deterministic bool     `json:"deterministic"`
	Winner        int      `json:"winner"`
	Workers       []Worker `json:"workers"`
	// These sum over the workers.
	SimplifySeconds float64              `json:"simplify_seconds"`
	Techniques      map[string]Technique `json:"techniques"`
	// Objective is nil unless the problem has one, and a model was found.
	Objective *Objective `json:"objective,omitempty"`
}

// An Objective has the value of the best model, and one that no model beats.
type Objective struct {
	Value   pb.Weight `json:"value"`
	Bound   pb.Weight `json:"bound"`
	Optimal bool      `json:"optimal"`
}

// A Technique has the counters of one inprocessing technique.
type Technique struct {
	Runs    effort.Count `json:"runs"`
	Seconds float64      `json:"seconds"`
	Ticks   effort.Ticks `json:"ticks"`
	Tried   effort.Count `json:"tried"`
	Yield   effort.Count `json:"yield"`
}

// A Worker has one worker's counters.
type Worker struct {
	Strategy             worker.Strategy `json:"strategy"`
	Phases               map[string]Cost `json:"phases"`
	Timeline             []Span          `json:"timeline"`
	UsedFrom             []effort.Count  `json:"imported_used_from"`
	Walks                effort.Count    `json:"walks"`
	PhasesTaken          effort.Count    `json:"phases_taken"`
	Conflicts            effort.Count    `json:"conflicts"`
	Decisions            effort.Count    `json:"decisions"`
	Propagations         effort.Count    `json:"propagations"`
	Ticks                effort.Ticks    `json:"ticks"`
	Restarts             effort.Count    `json:"restarts"`
	Exported             effort.Count    `json:"exported"`
	Imported             effort.Count    `json:"imported"`
	ImportedUsed         effort.Count    `json:"imported_used"`
	ImportsDropped       effort.Count    `json:"imports_dropped"`
	SharedStores         effort.Count    `json:"shared_stores"`
	SharedLocks          effort.Count    `json:"shared_locks"`
	Epoch                solver.Epoch    `json:"epoch"`
	PartialBacktracks    effort.Count    `json:"partial_backtracks"`
	PartialLevelsUndone  effort.Count    `json:"partial_levels_undone"`
	PartialLevelsClassic effort.Count    `json:"partial_levels_classic"`
	LookaheadNodes       effort.Count    `json:"lookahead_nodes"`
	BCDDecompositions    effort.Count    `json:"bcd_decompositions"`
	BCDDecisions         effort.Count    `json:"bcd_decisions"`
	CubesRefuted         effort.Count    `json:"cubes_refuted"`
}

// A Cost is what a worker spent in one state. The file calls a state a phase.
type Cost struct {
	Ticks   effort.Ticks `json:"ticks"`
	Seconds float64      `json:"seconds"`
}

// A Span is a stretch of a timeline that went mostly into one phase. It begins where the last one ends. End is in ticks
// if the run is deterministic, and otherwise in seconds.
type Span struct {
	Phase string  `json:"phase"`
	End   float64 `json:"end"`
}

// A Run is all that a File is made of.
type Run struct {
	Result           worker.Result
	Reports          []worker.Report
	Histories        []worker.History
	Deterministic    bool
	Elapsed, Parsing time.Duration
	PeakBytes        int64
}

// File returns the run as it is stored.
func (r Run) File() File {
	file := File{
		Format: Format, Answer: AnswerOf(r.Result.Verdict), Seconds: r.Elapsed.Seconds(), ParseSeconds: r.Parsing.Seconds(),
		PeakBytes: r.PeakBytes, Deterministic: r.Deterministic, Winner: r.Result.Winner,
		Workers: []Worker{}, Techniques: map[string]Technique{},
	}
	for i, report := range r.Reports {
		file.Workers = append(file.Workers, r.worker(report, r.Histories[i]))
	}
	simplifying := worker.Sum(r.Reports).Simplifying
	file.SimplifySeconds = simplifying.Time.Seconds()
	for t := range inprocess.All.Members() {
		tally := simplifying.Techniques[t]
		file.Techniques[t.String()] = Technique{tally.Runs, tally.Time.Seconds(), tally.Ticks, tally.Tried, tally.Found}
	}
	return file
}

func (r Run) worker(report worker.Report, history worker.History) Worker {
	w := Worker{
		Strategy: report.Strategy, Conflicts: report.Conflicts, Decisions: report.Decisions, Propagations: report.Propagations,
		Ticks: report.Ticks, Restarts: report.Restarts, Exported: report.Exported, Imported: report.Imported,
		ImportedUsed: report.ImportedUsed, PartialBacktracks: report.PartialBacktracks,
		PartialLevelsUndone: report.PartialLevelsUndone, PartialLevelsClassic: report.PartialLevelsClassic,
		BCDDecompositions: report.Decompositions, BCDDecisions: report.Guided, CubesRefuted: report.CubesRefuted,
		ImportsDropped: report.Dropped, SharedStores: report.Stores, SharedLocks: report.Locks, Epoch: report.Epoch,
		Walks: report.Walks, PhasesTaken: report.PhasesTaken,
		LookaheadNodes: report.Lookahead.Nodes, Phases: map[string]Cost{}, Timeline: []Span{}, UsedFrom: []effort.Count{},
	}
	for phase := range worker.States {
		w.Phases[phase.String()] = Cost{report.Costs[phase].Ticks, report.Costs[phase].Time.Seconds()}
	}
	if len(r.Reports) <= len(history.UsedFrom) {
		w.UsedFrom = slices.Clone(history.UsedFrom[:len(r.Reports)])
	}
	step := float64(history.Step)
	if !r.Deterministic {
		step = time.Duration(history.Step).Seconds()
	}
	for i, phase := range history.Timeline {
		if i+1 == len(history.Timeline) || history.Timeline[i+1] != phase {
			w.Timeline = append(w.Timeline, Span{phase.String(), float64(i+1) * step})
		}
	}
	return w
}

// Clock is the worker's time at the end, in ticks.
func (w *Worker) Clock() (ticks effort.Ticks) {
	for _, cost := range w.Phases {
		ticks += cost.Ticks
	}
	return ticks
}
