package psat_test

import (
	"bytes"
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// guard is above the variables of every formula here.
const guard psat.Lit = 1000

// guarded returns a solver whose clauses hold only under the guard.
func guarded(t *testing.T, f *cnf.Formula, options psat.Options) *psat.Solver {
	t.Helper()
	s, err := psat.New(options)
	for clause := range f.Clauses() {
		lits := []psat.Lit{guard.Not()}
		for _, l := range clause {
			lits = append(lits, psat.Lit(l.DIMACS()))
		}
		err = errors.Join(err, s.Add(lits...))
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func endless() *cnf.Formula { return gen.Random(testkit.Rand(0), 240, 6000, 5) }

func hardish(seed int) *cnf.Formula { return gen.Random(testkit.Rand(seed), 160, 720, 3) }

func expect(t *testing.T, s *psat.Solver, want psat.Status, assumptions ...psat.Lit) psat.Result {
	t.Helper()
	result, err := s.Solve(t.Context(), assumptions...)
	if err != nil || result.Status != want {
		t.Fatalf("under %v: got %v, %v", assumptions, result.Status, err)
	}
	return result
}

func errorOf[T any](_ T, err error) error { return err }

func TestMisuseIsAnErrorAndChangesNothing(t *testing.T) {
	s := guarded(t, new(cnf.Formula), psat.Options{})
	var (
		missing   *psat.Solver
		noContext context.Context
	)
	errs := []error{
		errorOf(psat.New(psat.Options{Threads: -1})), errorOf(psat.New(psat.Options{Limits: psat.Limits{Ticks: -1}})),
		missing.Add(1), errorOf(new(psat.Solver).Solve(t.Context())), errorOf(s.Solve(noContext)),
		errorOf(s.ReadDIMACS(nil)), s.WriteDIMACS(nil),
	}
	for _, bad := range []psat.Lit{0, math.MinInt32, math.MaxInt32, psat.MaxVar.Neg() - 1} {
		_, _, err := s.Implied(bad)
		errs = append(errs, err, s.Add(1, bad), s.Prefer(bad), s.SetPhases(bad), errorOf(s.Solve(t.Context(), bad)), errorOf(s.MinimizeCore(t.Context(), bad)))
		for _, err := range s.Models(t.Context(), []psat.Var{psat.Var(bad)}) {
			errs = append(errs, err)
		}
	}
	for i, err := range errs {
		if !errors.Is(err, psat.ErrMisuse) {
			t.Errorf("misuse %d: got %v", i, err)
		}
	}
	if _, err := s.ReadDIMACS(strings.NewReader("p cnf 2 2\n1 0\n2 oops 0\n")); err == nil || s.Vars() != 0 {
		t.Errorf("got %v, and %d variables", err, s.Vars())
	}
	expect(t, s, psat.Satisfiable, -1)
}

func TestProgressRunsInsideTheCall(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var (
		s      *psat.Solver
		inside error
	)
	s = guarded(t, endless(), psat.Options{Threads: 3, Progress: func(stats psat.Stats) {
		inside = s.Add(1)
		if stats.Workers == 3 && stats.Conflicts > 0 {
			cancel()
		}
	}})
	if _, err := s.Solve(ctx, guard); !errors.Is(err, context.Canceled) || !errors.Is(inside, psat.ErrMisuse) {
		t.Errorf("the solve got %v, and the call inside it %v", err, inside)
	}
	expect(t, s, psat.Satisfiable, -1, guard.Not())
}

func TestStopsLeaveTheSolverUsable(t *testing.T) {
	random, s := testkit.Rand(3), guarded(t, endless(), psat.Options{Threads: 3})
	for range 20 {
		ctx, cancel := context.WithTimeout(t.Context(), time.Duration(random.IntN(30_000))*time.Microsecond)
		result, err := s.Solve(ctx, guard)
		cancel()
		if result.Status != psat.Unknown || !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(result, err)
		}
		expect(t, s, psat.Satisfiable, guard.Not(), psat.Lit(1+random.IntN(240)))
	}
	s = guarded(t, endless(), psat.Options{Threads: 1, Limits: psat.Limits{Conflicts: 150}})
	for calls := range int64(3) {
		_, err := s.Solve(t.Context(), guard)
		if stats, _ := s.Stats(); !errors.Is(err, psat.ErrLimit) || stats.Conflicts != 150*(calls+1) {
			t.Fatal(err, stats)
		}
	}
}

func TestManySolversRepeatSideBySide(t *testing.T) {
	for seed := range 4 {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			play := func() (log []psat.Lit, stats psat.Stats) {
				s := guarded(t, hardish(seed), psat.Options{Threads: 3, Deterministic: true, Seed: 5})
				for l := range psat.Lit(4) {
					result, err := s.Solve(t.Context(), guard, l+1)
					if err = errors.Join(err, s.Add(l+5, l+20, -l-40)); err != nil {
						t.Fatal(err)
					}
					log = slices.AppendSeq(append(log, result.Failed...), result.Model.Lits())
				}
				stats, _ = s.Stats()
				return log, stats
			}
			log, stats := play()
			if again, same := play(); !slices.Equal(log, again) || stats != same || seed == 0 && stats.Workers != 3 {
				t.Errorf("got %+v and then %+v", stats, same)
			}
		})
	}
}

func TestTheProofRefutesWhatIsWritten(t *testing.T) {
	for _, text := range []bool{false, true} {
		var proof, file bytes.Buffer
		s := guarded(t, gen.Random(testkit.Rand(1), 160, 800, 3), psat.Options{Threads: 2, Proof: &proof, TextProof: text})
		expect(t, s, psat.Unsatisfiable, guard, 7)
		if err := errors.Join(s.Add(guard), s.WriteDIMACS(&file)); err != nil {
			t.Fatal(err)
		}
		expect(t, s, psat.Unsatisfiable)
		input, err := dimacs.Read(&file, "", dimacs.Options{Strict: true})
		f := input.Formula
		if err != nil {
			t.Fatal(err)
		}
		if c, err := check.Verify(t.Context(), f, &proof, "", check.Options{}); err != nil || (c.Kind == check.TextDRAT) != text {
			t.Fatal(c, err)
		}
	}
}

type fullDisk struct{}

var errFull = errors.New("full")

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestAnUnwrittenProofIsNoAnswer(t *testing.T) {
	s := guarded(t, gen.Pigeonhole(4, 3), psat.Options{Proof: fullDisk{}})
	for range 2 {
		if result, err := s.Solve(t.Context(), guard); result.Status != psat.Unknown || !errors.Is(err, errFull) {
			t.Fatal(result, err)
		}
	}
}

func TestPhasesOfAModelGiveThatModel(t *testing.T) {
	f := gen.Random(testkit.Rand(2), 200, 800, 3)
	model := slices.Collect(expect(t, guarded(t, f, psat.Options{}), psat.Satisfiable, guard).Model.Lits())
	s := guarded(t, f, psat.Options{Seed: 9})
	if err := s.SetPhases(model...); err != nil {
		t.Fatal(err)
	}
	got := slices.Collect(expect(t, s, psat.Satisfiable).Model.Lits())
	if stats, _ := s.Stats(); !slices.Equal(got, model) || stats.Conflicts > 0 || len(model) != int(guard) {
		t.Errorf("got another model, or this after %d conflicts", stats.Conflicts)
	}
}

func TestModelsLeaveTheSolverAlone(t *testing.T) {
	s, vars := guarded(t, gen.Queens(6), psat.Options{}), make([]psat.Var, 36)
	for i := range vars {
		vars[i] = psat.Var(i + 1)
	}
	models := s.Models(t.Context(), vars, guard)
	for range 2 {
		count := 0
		for model, err := range models {
			count++
			if err != nil {
				t.Fatal(err)
			}
			expect(t, s, psat.Satisfiable, slices.Collect(model.Lits())...)
		}
		if count != 4 {
			t.Errorf("six queens have 4 placements, not %d", count)
		}
	}
}

func TestTheHighestVariable(t *testing.T) {
	s := guarded(t, gen.Queens(4), psat.Options{})
	expect(t, s, psat.Satisfiable, guard)
	if err := s.Add(psat.MaxVar.Neg(), 1); err != nil {
		t.Fatal(err)
	}
	failed := expect(t, s, psat.Unsatisfiable, psat.MaxVar.Pos(), guard).Failed
	if _, err := s.NewVar(); !errors.Is(err, psat.ErrMisuse) || len(failed) != 2 {
		t.Error(err, failed)
	}
}

// BenchmarkEasyCalls makes the calls of python/benchmark.py.
func BenchmarkEasyCalls(b *testing.B) {
	const chain = 1000
	s, err := psat.New(psat.Options{})
	for x := psat.Lit(1); x < chain && err == nil; x++ {
		err = s.Add(-x, x+1)
	}
	for call := 0; b.Loop() && err == nil; call++ {
		x := psat.Lit(1 + call*7%(chain-1))
		if call%2 == 1 {
			_, err = s.Solve(b.Context(), -x, x+1)
		} else {
			_, err = s.Solve(b.Context(), x, -chain)
		}
	}
	if err != nil {
		b.Fatal(err)
	}
}
