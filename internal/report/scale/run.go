package scale

import (
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/report/stats"
	"github.com/psat-solver/psat/worker"
)

// An Activity is a category of time in the report. Each but parsing stands for one or two of a worker's states.
type Activity string

const parsing Activity = "parse"

func activities() []Activity {
	return []Activity{parsing, "scout", "simplify", "search", "cubes", "import", "waiting"}
}

func activityOf(phase string) Activity {
	switch phase {
	case worker.Loading.String():
		return "simplify"
	case worker.LookingAhead.String(), worker.Conquering.String():
		return "cubes"
	}
	return Activity(phase)
}

// A Run is one solve. If it is simulated, so are all its seconds.
type Run struct {
	Seed      int          `json:"seed"`
	Simulated bool         `json:"simulated"`
	Answer    stats.Answer `json:"answer"`
	// Seconds is the limit if there is no answer.
	Seconds float64 `json:"seconds"`
	// Ticks is the critical path.
	Ticks     effort.Ticks `json:"ticks"`
	PeakBytes int64        `json:"peak_bytes"`
	Winner    int          `json:"winner"`
	// Shares add up to 1, over all workers' time.
	Shares  map[Activity]float64 `json:"shares"`
	Workers []Worker             `json:"workers"`
	// WorkSeconds is the wall-clock time in which workers had work, summed over them. ProcessorSeconds is the processor
	// time that the run got. Neither is simulated.
	WorkSeconds      float64 `json:"work_seconds"`
	ProcessorSeconds float64 `json:"processor_seconds"`
}

// A Worker is one worker's part of a Run.
type Worker struct {
	Strategy worker.Strategy `json:"strategy"`
	// ImportShare is the share of the worker's ticks that went into importing clauses.
	ImportShare float64        `json:"import_share"`
	UsedFrom    []effort.Count `json:"imported_used_from"`
	Timeline    []Span         `json:"timeline"`
}

// A Span is a stretch of time that went mostly into one activity. It begins where the previous span ends.
type Span struct {
	Activity   Activity `json:"activity"`
	EndSeconds float64  `json:"end_seconds"`
}

func (s *series) runOf(file stats.File, seed int, simulated bool) Run {
	run := Run{
		Seed: seed, Simulated: simulated, Answer: file.Answer, Seconds: file.Seconds, Ticks: criticalPath(file),
		PeakBytes: file.PeakBytes, Winner: file.Winner,
	}
	// unit converts the ends of spans, which are in seconds or in ticks, to seconds.
	unit := 1.0
	if simulated {
		unit = s.secondsPerTick()
		run.Seconds = file.ParseSeconds + unit*float64(run.Ticks)
	} else if file.Deterministic {
		unit = (file.Seconds - file.ParseSeconds) / float64(max(run.Ticks, 1))
	}
	run.Shares = shares(file, simulated, file.ParseSeconds/run.Seconds)
	for _, w := range file.Workers {
		measured := Worker{Strategy: w.Strategy, UsedFrom: w.UsedFrom, Timeline: []Span{{parsing, file.ParseSeconds}}}
		measured.ImportShare = float64(w.Phases[worker.Importing.String()].Ticks) / float64(max(w.Ticks, 1))
		for _, span := range w.Timeline {
			measured.extend(activityOf(span.Phase), min(file.ParseSeconds+unit*span.End, run.Seconds))
		}
		measured.extend(activityOf(worker.Waiting.String()), run.Seconds)
		run.Workers = append(run.Workers, measured)
		run.WorkSeconds += workSeconds(w)
	}
	if file.Answer == stats.Unknown {
		run.Seconds = s.Limit.Seconds()
	}
	return run
}

func workSeconds(w stats.Worker) (seconds float64) {
	for phase, cost := range w.Phases {
		if phase != worker.Waiting.String() {
			seconds += cost.Seconds
		}
	}
	return seconds
}

func (w *Worker) extend(activity Activity, end float64) {
	if last := &w.Timeline[len(w.Timeline)-1]; last.Activity == activity {
		last.EndSeconds = end
	} else if end > last.EndSeconds {
		w.Timeline = append(w.Timeline, Span{activity, end})
	}
}

// shares divides all workers' time among the activities. A worker that never started counts as waiting for as long as
// worker 0 ran.
func shares(file stats.File, simulated bool, parseShare float64) map[Activity]float64 {
	amounts := map[Activity]float64{}
	var all, first float64
	for i, w := range file.Workers {
		own := 0.0
		for phase, cost := range w.Phases {
			amount := cost.Seconds
			if simulated {
				amount = float64(cost.Ticks)
			}
			amounts[activityOf(phase)] += amount
			own += amount
		}
		if i == 0 {
			first = own
		} else if own == 0 {
			amounts[activityOf(worker.Waiting.String())] += first
			own = first
		}
		all += own
	}
	if all == 0 {
		parseShare, all = 1, 1
	}
	for activity := range amounts {
		amounts[activity] *= (1 - parseShare) / all
	}
	amounts[parsing] = parseShare
	return amounts
}
