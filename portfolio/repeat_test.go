package portfolio

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/internal/testkit/cubes"
	"github.com/psat-solver/psat/worker"
)

// timeless clears every field that comes from the wall clock.
func timeless(reports []worker.Report) []worker.Report {
	for i := range reports {
		r := &reports[i]
		r.Simplifying.Time = 0
		for t := range r.Simplifying.Techniques {
			r.Simplifying.Techniques[t].Time = 0
		}
		for phase := range r.Costs {
			r.Costs[phase].Time = 0
		}
	}
	return reports
}

// exercised counts what the runs have done, so that the test can check that it covered enough.
type exercised struct{ imports, cubes, rounds, laterWinners effort.Count }

// transcript makes some calls, checks their answers, and returns all that must repeat.
func (e *exercised) transcript(t *testing.T, seed int) string {
	random := testkit.Rand(seed)
	f := testkit.Pick(random, testkit.Formula(random, 110), gen.Structured(random, 30, 150), gen.Pigeonhole(6, 5), gen.Commutativity(3))
	var steps, text bytes.Buffer
	config := Config{
		Threads: testkit.Pick(random, 2, 3, 8, 11), Seed: uint64(seed), Deterministic: true, Techniques: testkit.Techniques(random),
		Cubing: cubes.Choices(random), Proof: proof.NewOutput(&steps, proof.Binary), Tuning: testkit.Tuning(random),
	}
	if seed%4 == 0 {
		config.Mix = []worker.Strategy{worker.CNC, worker.BCD, worker.CNC, worker.Partial}
	}
	s, checker := newSolver(t, f, config), naive.New(f)
	clause := slices.Collect(f.Clauses())[0]
	for _, call := range []worker.Call{{Ticks: effort.AtMost(effort.Ticks(random.IntN(3000)))}, {Assumptions: cnf.Negated(clause[:1])}, {}} {
		result := solve(t, s, call)
		if err := checker.Apply(&steps, proof.Binary); err != nil || result.Verdict == cnf.Unsatisfiable && !checker.Implies(cnf.Negated(result.Core)) {
			t.Fatalf("seed %d: the proof does not bear out %+v: %v", seed, result, err)
		}
		fmt.Fprintf(&text, "%+v\n%+v\n%+v\n", result, timeless(s.Reports()), s.Histories())
		e.laterWinners += effort.Count(min(max(result.Winner, 0), 1))
	}
	for _, r := range s.Reports() {
		e.imports, e.cubes, e.rounds = e.imports+r.Imported, e.cubes+r.CubesRefuted, e.rounds+r.Simplifying.Techniques[inprocess.Vivify].Runs
	}
	return text.String()
}

func TestDeterministicRunsRepeatOnAnyCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	seeds := 120
	if cdcl.Checked || testing.Short() {
		seeds = 30
	}
	var e exercised
	for seed := range seeds {
		var transcripts []string
		for _, cores := range []int{1, 2, 7} {
			runtime.GOMAXPROCS(cores)
			transcripts = append(transcripts, e.transcript(t, seed))
		}
		transcripts = slices.Compact(transcripts)
		if len(transcripts) > 1 {
			t.Fatalf("seed %d: one run gave\n%s\nand another\n%s", seed, transcripts[0], transcripts[1])
		}
	}
	if min(e.imports, e.cubes, e.rounds, e.laterWinners) < 10 {
		t.Errorf("too little was tested: %+v", e)
	}
}

func TestProfilesAddUp(t *testing.T) {
	config := threads(4)
	// Lookahead is off, since its ticks count half.
	config.Deterministic, config.Cubing.Never = true, true
	s := newSolver(t, gen.Commutativity(12), config)
	solve(t, s, worker.Call{Ticks: effort.AtMost[effort.Ticks](5_000_000)})
	for id, r := range s.Reports() {
		var clock effort.Ticks
		for _, cost := range r.Costs {
			clock += cost.Ticks
		}
		h, used := s.Histories()[id], effort.Count(0)
		for _, count := range h.UsedFrom[:config.Threads] {
			used += count
		}
		if waited := clock - r.Ticks - effort.Ticks(r.Reheaped); waited < 0 || waited > r.Costs[worker.Waiting].Ticks || r.Costs[worker.Importing].Ticks <= r.ImportTicks {
			t.Errorf("worker %d has %d ticks, and the costs %+v", id, r.Ticks, r.Costs)
		}
		if end := int64(len(h.Timeline)) * h.Step; max(end-int64(clock), int64(clock)-end) > h.Step || !slices.Contains(h.Timeline, worker.Searching) {
			t.Errorf("worker %d has a clock of %d, and the timeline %+v", id, clock, h)
		}
		if used == 0 || used != r.ImportedUsed || h.UsedFrom[id] != 0 {
			t.Errorf("worker %d used %d imports, from %v", id, r.ImportedUsed, h.UsedFrom[:config.Threads])
		}
	}
}
