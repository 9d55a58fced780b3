// Package fuzz runs whole solves on generated formulas with random options, and checks every answer: a model against
// the formula, most refutations with the proof checker, and both against a second solve that does not simplify. Only
// tests import it.
package fuzz

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/bcd/guide"
	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/check"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/sys/memlimit"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/internal/testkit/cubes"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A Case is a formula, a solver for it, and the calls that it gets.
type Case struct {
	Clauses  [][]cnf.Lit
	Settings portfolio.Config
	Format   proof.Format
	// Kept has the naive checker follow the proof. Checked has a live checker do so, and Hinted trim it too.
	Kept, Checked, Hinted bool
	Calls                 []Call
}

// A Call may first change the number of workers, and may be interrupted.
type Call struct {
	worker.Call
	Threads int
	// Timeout is 0 for none.
	Timeout time.Duration
	// Shortage, unless 0, is how many of the first worker's slices pass between the steps against a lack of memory.
	Shortage int
}

// Draw returns the case for a seed.
func Draw(seed int) Case {
	random := testkit.Rand(seed)
	c := Case{Clauses: slices.Collect(drawFormula(random).Clauses()), Format: testkit.Pick(random, proof.Binary, proof.Text)}
	c.Settings = portfolio.Config{
		Threads: testkit.Pick(random, 1, 1, 2, 2, 3, 5), Seed: random.Uint64N(3), NoShare: random.IntN(10) == 0,
		Techniques: testkit.Techniques(random), Tuning: testkit.Tuning(random),
	}
	c.Settings.Guidance = worker.Guidance{Mode: testkit.Pick(random, guide.BCD1, guide.BCD3), Again: random.IntN(2) == 0}
	if random.IntN(4) == 0 {
		for range c.Settings.Threads {
			c.Settings.Mix = append(c.Settings.Mix, testkit.Pick(random, worker.Strategies()...))
		}
	}
	c.Settings.Deterministic = random.IntN(3) == 0
	c.drawCubes(random)
	c.drawModes(random)
	for range testkit.Pick(random, 0, 0, 2, 6) {
		call := Call{Threads: testkit.Pick(random, c.Settings.Threads, 1+random.IntN(4))}
		for range min(random.IntN(4), len(c.Clauses)) {
			if clause := testkit.Pick(random, c.Clauses...); len(clause) > 0 && !c.Settings.Modes.Has(portfolio.OneShot) {
				call.Assumptions = append(call.Assumptions, testkit.Pick(random, clause...)^cnf.Lit(random.IntN(2)))
			}
		}
		switch random.IntN(5) {
		case 0:
			call.Ticks = effort.AtMost(effort.Ticks(random.IntN(5000)))
		case 1:
			call.Timeout = time.Duration(1 + random.IntN(int(time.Millisecond)))
		}
		c.Calls = append(c.Calls, call)
	}
	c.Calls = append(c.Calls, Call{Threads: c.Settings.Threads})
	for i := range c.Calls {
		c.Calls[i].Shortage = testkit.Pick(random, 0, 0, 0, 1+random.IntN(30))
	}
	c.drawSteering(random)
	return c
}

func (c *Case) drawSteering(random *rand.Rand) {
	c.Settings.RandomPhases = random.IntN(8) == 0
	for i := range c.Calls {
		if random.IntN(6) == 0 {
			c.Calls[i].Order = gen.RandomClause(random, c.Formula().UsedVars()+2, 1+random.IntN(12))
		}
	}
}

func (c *Case) drawModes(random *rand.Rand) {
	c.Kept, c.Checked = random.IntN(2) == 0, random.IntN(2) == 0
	c.Hinted = c.Checked && random.IntN(2) == 0
	switch modes := &c.Settings.Modes; random.IntN(4) {
	case 0, 1:
		*modes = portfolio.OneShot | testkit.Pick(random, 0, portfolio.Witnesses, portfolio.Witnesses)
	case 2:
		*modes, c.Settings.Cubing.Given = portfolio.Incremental, nil
	default:
		if c.Checked {
			// A live checker confirms failed assumptions only if every lemma is implied.
			*modes = portfolio.OnlyRUP
		}
	}
	if c.Hinted {
		c.Settings.Modes |= portfolio.ProofIsKept
	}
	if c.Settings.Modes.Has(portfolio.OneShot|portfolio.Incremental) && random.IntN(3) == 0 {
		c.favourSymmetry(random)
	} else if random.IntN(5) == 0 {
		c.favourAnswersBesideSearch(random)
	}
}

// favourAnswersBesideSearch gives those techniques most of the time, since search would otherwise always be first.
func (c *Case) favourAnswersBesideSearch(random *rand.Rand) {
	technique, t := testkit.Pick(random, inprocess.Lucky, inprocess.Seek, inprocess.Gauss), &c.Settings.Tuning
	f := gen.Random(random, 25, 90, 3)
	if technique == inprocess.Gauss {
		f = gen.NoisyParity(random, 5, 12, 2+random.IntN(2), 2)
	}
	c.Clauses, c.Settings.Cubing.Given, c.Settings.Mix = slices.Collect(f.Clauses()), nil, nil
	c.Settings.Techniques = c.Settings.Techniques&^inprocess.With(inprocess.BetweenSlices) | inprocess.SetOf(technique)
	t.Workers.HeadStart, t.Workers.Period, t.Lucky.Least = 0, 30, 10_000
	t.Seek.Wait, t.Seek.Share, t.Seek.LeastShare = 0, 0.99, 0.99
	t.Gauss.Wait, t.Gauss.Budget, t.Gauss.Share, t.Gauss.Patience = 0, 100, 0.99, 1e6
}

// favourSymmetry removes what would keep that technique from its turn.
func (c *Case) favourSymmetry(random *rand.Rand) {
	c.Clauses, c.Settings.Cubing.Given = slices.Collect(gen.Regular(random).Clauses()), nil
	c.Settings.Techniques |= inprocess.SetOf(inprocess.Symmetry)
	c.Settings.Tuning.Workers.HeadStart, c.Settings.Tuning.Inprocess.PreprocessBase = 0, 100_000
}

// drawCubes gives some cases cubes that overlap and leave gaps, and some only cnc workers.
func (c *Case) drawCubes(random *rand.Rand) {
	c.Settings.Cubing = cubes.Choices(random)
	if random.IntN(4) == 0 {
		c.Settings.Mix = slices.Repeat([]worker.Strategy{worker.CNC}, c.Settings.Threads)
	}
	if random.IntN(3) == 0 {
		c.Settings.Cubing.Given = gen.Random(random, c.Formula().UsedVars()+2, random.IntN(30), 0, 1, 2, 3, 3, 6)
	}
}

func drawFormula(random *rand.Rand) *cnf.Formula {
	var f *cnf.Formula
	switch random.IntN(18) {
	case 0:
		f = gen.Pigeonhole(4+random.IntN(3), 4+random.IntN(2))
	case 1:
		f = gen.Commutativity(2 + random.IntN(3))
	case 2:
		f = gen.Queens(3 + random.IntN(7))
	case 3, 4, 5:
		f = testkit.Formula(random, testkit.Pick(random, 20, 60, 120))
	case 6, 7, 8, 9, 10, 11:
		f = gen.Regular(random)
	default:
		f = gen.Structured(random, testkit.Pick(random, 5, 12, 30), testkit.Pick(random, 10, 40, 150))
	}
	if random.IntN(2) == 0 {
		return f
	}
	sparse := 10_000
	if cdcl.Checked {
		// The checks are quadratic in unused variables, unless those are so many that they are dropped.
		sparse *= 10
	}
	return gen.Shuffled(random, f, testkit.Pick(random, 1, 1, 2, sparse))
}

// Formula returns the case's clauses as a formula.
func (c Case) Formula() *cnf.Formula {
	f := new(cnf.Formula)
	for _, clause := range c.Clauses {
		f.Add(clause...)
	}
	return f
}

// Stats say what a case has exercised.
type Stats struct {
	inprocess.Stats
	Cubes, ForcedReductions, Retirements effort.Count
	// Witnessed counts the proofs that needed SR.
	Witnessed effort.Count
}

func (s *Stats) rarest() effort.Count {
	rarest := min(s.Witnessed, s.Cubes, s.ForcedReductions, s.Retirements)
	for technique := range inprocess.All.Members() {
		rarest = min(rarest, s.Techniques[technique].Found)
	}
	return rarest
}

// Run makes the calls, and returns what they did, or the first fault.
func (c Case) Run(ctx context.Context) (stats Stats, err error) {
	var steps bytes.Buffer
	f, settings := c.Formula(), c.Settings
	var file io.Writer
	if c.Kept {
		file = &steps
		settings.Proof = proof.NewOutput(file, c.Format)
	}
	live := check.NewLive(f, check.LiveOptions{Remembered: 1 << (8 * (c.Settings.Seed % 3)), Trim: c.Hinted})
	defer live.Close()
	if c.Checked {
		settings.Proof = proof.NewCheckedOutput(file, c.Format, live)
	}
	settings.Memory = testkit.Limiter()
	solver, err := portfolio.New(f, settings)
	if err != nil {
		return stats, err
	}
	checker := naive.New(f)
	for i, call := range c.Calls {
		// Shrinking may have removed the last clause of an assumed variable.
		call.Assumptions = slices.DeleteFunc(slices.Clone(call.Assumptions), func(l cnf.Lit) bool { return !c.mentions(l.Var()) })
		call.Listener.Poll = call.starve(settings.Memory, &stats.Retirements)
		result, err := call.on(ctx, solver)
		if err == nil {
			err = checker.Apply(&steps, c.Format)
		}
		if err == nil {
			err = call.verify(ctx, result, f, func(clause []cnf.Lit) bool { return !c.Kept || checker.Implies(clause) })
		}
		if err != nil {
			return stats, fmt.Errorf("call %d, assuming %v: %w", i, call.Assumptions, err)
		}
	}
	for _, report := range solver.Reports() {
		stats.Add(report.Simplifying)
		stats.Cubes += report.CubesRefuted
		stats.ForcedReductions += report.ForcedReductions
	}
	if settings.Proof.Witnessed() {
		stats.Witnessed++
	}
	if c.Hinted && c.Settings.Modes.Has(portfolio.OneShot) {
		return stats, c.checkHints(ctx, f, live)
	}
	return stats, nil
}

// checkHints writes any refutation with its hints, and checks that file.
func (c Case) checkHints(ctx context.Context, f *cnf.Formula, live *check.Live) error {
	certificate, err := live.Certificate(f)
	if certificate == nil || err != nil {
		return err
	}
	var file bytes.Buffer
	if err := certificate.WriteHinted(&file, proof.LSR, proof.Binary); err != nil {
		return err
	}
	_, err = check.Verify(ctx, f, &file, "the hints", check.Options{})
	return err
}

func (c Case) mentions(x cnf.Var) bool {
	return slices.ContainsFunc(c.Clauses, func(clause []cnf.Lit) bool {
		return slices.Contains(clause, x.Pos()) || slices.Contains(clause, x.Neg())
	})
}

// starve forces only a limited number of reductions, since search must keep clauses in order to end.
func (c Call) starve(memory *memlimit.Limiter, retirements *effort.Count) (poll func()) {
	const maxSteps = 20
	slices := 0
	return func() {
		slices++
		if c.Shortage == 0 || slices%c.Shortage != 0 || slices > maxSteps*c.Shortage {
			return
		}
		memory.ForceReduction()
		if memory.Retire() {
			*retirements++
		}
	}
}

// patience is far more than any case needs, so that a hang is a fault.
const patience = 2 * time.Minute

func (c Call) on(ctx context.Context, solver *portfolio.Solver) (worker.Result, error) {
	if err := solver.Resize(c.Threads); err != nil {
		return worker.Result{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(c.Timeout, patience))
	defer cancel()
	return solver.Solve(ctx, c.Call)
}

func (c Call) verify(ctx context.Context, result worker.Result, f *cnf.Formula, proved func([]cnf.Lit) bool) error {
	switch result.Verdict {
	case cnf.Unknown:
		if c.Timeout == 0 && c.Ticks == (effort.Limit[effort.Ticks]{}) {
			return errors.New("no answer, though there was no limit")
		}
		return nil
	case cnf.Satisfiable:
		if err := result.Model.Check(f, c.Assumptions); err != nil {
			return err
		}
	case cnf.Unsatisfiable:
		stray := slices.ContainsFunc(result.Core, func(l cnf.Lit) bool { return !slices.Contains(c.Assumptions, l) })
		if stray || !proved(cnf.Negated(result.Core)) {
			return fmt.Errorf("the core %v is not assumed, or the proof does not refute it", result.Core)
		}
	}
	plain, err := portfolio.New(f, portfolio.Config{Threads: 1, Tuning: inprocess.DefaultOptions()})
	if err != nil {
		return err
	}
	assumed := c.Assumptions
	if result.Verdict == cnf.Unsatisfiable {
		assumed = result.Core
	}
	second, err := plain.Solve(ctx, worker.Call{Assumptions: assumed})
	if err == nil && second.Verdict != result.Verdict {
		err = fmt.Errorf("answer %d, but %d without simplifying", result.Verdict, second.Verdict)
	}
	return err
}
