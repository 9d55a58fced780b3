package session_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/claim"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/internal/testkit/cubes"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func cases(all int) int {
	if testing.Short() {
		return all / 5
	}
	return all
}

// A trial is a problem, and what the runs on it have met.
type trial struct {
	*testing.T
	Formula, Cubes  *cnf.Formula
	Folder          checkpoint.Folder
	random          *rand.Rand
	proofs, certify bool
	system          proof.System
	// small says that brute force is quick.
	small  bool
	met    map[string]int
	joined bytes.Buffer
}

func newTrial(t *testing.T, seed int, met map[string]int) *trial {
	random := testkit.Rand(seed)
	x := &trial{T: t, random: random, proofs: random.IntN(3) > 0, small: seed%3 > 0, met: met}
	x.certify, x.system = x.proofs && seed%2 == 0, testkit.Pick(random, proof.DRAT, proof.DSR, proof.DSR)
	x.Folder = checkpoint.Folder(filepath.Join(t.TempDir(), "work"))
	switch {
	case !x.small:
		x.Formula = testkit.Pick(random, testkit.Formula(random, 80), gen.Miter(random, 7, 50, true), gen.Masked(random, gen.Parities(random, 12, 3, 2, true)))
	default:
		x.Formula = testkit.Pick(random, testkit.Formula(random, 20), gen.Random(random, 16, 175, 4), gen.Structured(random, 7, 12),
			gen.Symmetric(random, 14), gen.Colouring(6, 3, func(a, b int) bool { return a == 0 || b == 0 || (a-b)%3 != 0 }), gen.Pigeonhole(4, 4), gen.Pigeonhole(5, 4), gen.VanDerWaerden(3, 4, 17+random.IntN(2)))
	}
	return x
}

// settings differ from run to run in all that a user could change.
func (x *trial) settings(shard checkpoint.Shard) portfolio.Config {
	random := x.random
	s := portfolio.Config{
		Threads: testkit.Pick(random, 1, 2, 5), Seed: random.Uint64N(100), Techniques: testkit.Pick(random, 0, testkit.Techniques(random), inprocess.All),
		Modes: portfolio.OneShot, Deterministic: random.IntN(3) == 0, Cubing: cubes.Choices(random), Tuning: testkit.Tuning(random),
	}
	if !shard.Whole() || random.IntN(2) == 0 {
		s.Mix = slices.Repeat([]worker.Strategy{worker.CNC}, s.Threads)
	}
	return s
}

// config has a run write its proof, if there is one, to x.joined.
func (x *trial) config(shard checkpoint.Shard) session.Config {
	config := session.Config{Solver: x.settings(shard), Journal: session.Journal{Folder: x.Folder, Shard: shard, Proofs: x.proofs, Held: claim.Held}}
	config.Solver.Cubing.Given, config.Solver.Memory, config.Observer.Opened = x.Cubes, testkit.Limiter(), x.checkState
	config.Journal.Claim = func(ctx context.Context, stem string) (checkpoint.Claim, error) { return claim.Take(ctx, stem) }
	x.joined.Reset()
	if x.proofs && shard.Whole() {
		config.Proof.Certify, config.Proof.System = x.certify, x.system
		config.Proof.Create = func() (io.WriteCloser, error) { return stream.NopCloser{Writer: &x.joined}, nil }
	}
	return config
}

// An outcome is how a run has ended.
type outcome struct {
	worker.Result
	session.ShardOutcome
}

// run opens a journal and solves in so many calls of so many ticks, and at least one. Each call adds a record.
func (x *trial) run(shard checkpoint.Shard, calls int, ticks effort.Limit[effort.Ticks]) (o outcome) {
	x.Helper()
	config := x.config(shard)
	s := session.New(x.Formula, config)
	defer func() { must(x, s.Close()) }()
	for again := true; again; calls-- {
		// Some runs lose a worker in each call.
		slice, call := 0, worker.Call{Ticks: ticks}
		call.Listener.Poll = func() {
			slice++
			if config.Solver.Seed%3 == 0 && slice == 3 && config.Solver.Memory.Retire() {
				x.met["retirements"]++
			}
		}
		var err error
		o.Result, err = s.Run(x.Context(), call)
		must(x, err)
		o.ShardOutcome, _ = s.Shard()
		again = calls > 1 && o.Verdict == cnf.Unknown && (shard.Whole() || o.Closed < o.Cubes)
	}
	return o
}

func (x *trial) runBriefly(shard checkpoint.Shard, patience int) outcome {
	x.Helper()
	return x.run(shard, 1+x.random.IntN(4), effort.AtMost(effort.Ticks(1+x.random.IntN(100<<min(patience, 20)))))
}

// checkState requires that all of a journal follows from its snapshot, or without one from the input.
func (x *trial) checkState(s *checkpoint.State) {
	x.Helper()
	denied := slices.Collect(s.Cores())
	x.met["cores"] += len(denied)
	for fact := range s.Facts.Clauses() {
		denied = append(denied, cnf.Negated(fact))
		x.met[fmt.Sprint("facts of size ", len(fact))]++
	}
	for _, lemma := range s.Learnt {
		denied = append(denied, cnf.Negated(lemma.Lits))
		x.met["learnt clauses"]++
	}
	base := x.Formula
	if s.Snapshot != nil {
		x.met["snapshots"]++
		base = new(cnf.Formula)
		for clause := range s.Snapshot.Clauses {
			base.Add(clause...)
		}
		if x.small && testkit.Satisfiable(base) != testkit.Satisfiable(x.Formula) {
			x.Fatal("the snapshot has another verdict than the input")
		}
	}
	if s.Checked {
		x.met["checked journals"]++
	}
	for _, cube := range denied {
		// A finished run stores no snapshot, and its cores are of no further use.
		if x.small && s.Verdict == cnf.Unknown && testkit.Satisfiable(base, cube...) {
			x.Fatalf("the journal denies %v, which has a model", cube)
		}
	}
	if share := refutedIn(s); !s.Finished() && math.Abs(share-s.Progress.Refuted) > 1e-6 {
		x.Fatalf("the changes add up to a share of %v, but the run had refuted %v", share, s.Progress.Refuted)
	} else if !s.Finished() && share > 0 {
		x.met["resumed trees"]++
	}
}

func refutedIn(s *checkpoint.State) (share float64) {
	var below func(n *checkpoint.Node) float64
	below = func(n *checkpoint.Node) float64 {
		if n.Children == nil {
			return map[bool]float64{true: 1}[n.Closed]
		}
		return n.Share*below(&n.Children[0]) + (1-n.Share)*below(&n.Children[1])
	}
	for i := range s.Trees {
		share += below(&s.Trees[i]) / float64(len(s.Trees))
	}
	return share
}

// crash cuts some journal anywhere, as if the rest had never reached the disk.
func (x *trial) crash(name string) {
	path := filepath.Join(string(x.Folder), name+".journal")
	if info, err := os.Stat(path); err == nil && x.random.IntN(3) == 0 {
		must(x, os.Truncate(path, info.Size()-x.random.Int64N(info.Size()/2+1)))
	}
}

// judge checks an answer, and with proofs the refutation that the last run has written.
func (x *trial) judge(answer cnf.Verdict, model cnf.Model) {
	x.Helper()
	x.met[fmt.Sprint("answers ", answer)]++
	switch {
	case answer == cnf.Satisfiable:
		must(x, model.Check(x.Formula, nil))
	case answer == cnf.Unknown || x.small && testkit.Satisfiable(x.Formula):
		x.Fatalf("the answer is %v", answer)
	case x.proofs:
		var adds, witnessed bool
		for step, err := range proof.Steps(bytes.NewReader(x.joined.Bytes()), proof.Binary) {
			must(x, err)
			_, witness := proof.Split(step.Clause)
			witnessed = witnessed || !witness.Empty()
			adds = adds || slices.ContainsFunc(step.Clause, func(l cnf.Lit) bool { return int(l.Var()) >= x.Formula.Vars() })
		}
		if witnessed && !x.system.Witnessed() {
			x.Fatal("a DRAT proof has a witness")
		}
		x.met[fmt.Sprint("proofs that add variables: ", adds)]++
		x.met[fmt.Sprint("proofs with witnesses: ", witnessed)]++
		must(x, naive.Refutation(x.Formula, &x.joined, proof.Binary))
		if segments, _ := filepath.Glob(filepath.Join(string(x.Folder), "*.2.drat")); segments != nil {
			x.met["joined proofs"]++
		}
	}
}

func (x *trial) judgeWhole(o outcome) {
	x.Helper()
	x.judge(o.Verdict, o.Model)
}

func (x *trial) finishWhole() (o outcome) {
	x.Helper()
	for runs := 0; o.Verdict == cnf.Unknown; runs++ {
		x.crash("run")
		o = x.runBriefly(checkpoint.Shard{}, runs)
	}
	return o
}

func expect(t *testing.T, met map[string]int, least int, names ...string) {
	t.Helper()
	for _, name := range names {
		if met[name] < cases(least) {
			t.Errorf("only %d %s, of %v", met[name], name, met)
		}
	}
}

func TestResumedRunsAreRightWhateverTheySimplify(t *testing.T) {
	t.Parallel()
	met := make(map[string]int)
	for seed := range cases(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			x := newTrial(t, seed, met)
			if seed%4 == 0 {
				x.Cubes = x.anyCubes()
			}
			first := x.finishWhole()
			x.judgeWhole(first)
			if again := x.run(checkpoint.Shard{}, 0, effort.Limit[effort.Ticks]{}); again.Verdict != first.Verdict || !slices.Equal(
				slices.Collect(again.Model.Literals(x.Formula.Vars())), slices.Collect(first.Model.Literals(x.Formula.Vars()))) {
				t.Errorf("the answer %+v is repeated as %+v", first, again)
			}
		})
	}
	expect(t, met, 20, "cores", "facts of size 1", "facts of size 2", "learnt clauses", "resumed trees", "joined proofs", "snapshots", "checked journals",
		"proofs that add variables: true", fmt.Sprint("answers ", cnf.Satisfiable), fmt.Sprint("answers ", cnf.Unsatisfiable))
	expect(t, met, 5, "proofs with witnesses: true")
}

// anyCubes may overlap, leave gaps, repeat a literal or contradict themselves.
func (x *trial) anyCubes() *cnf.Formula {
	if x.random.IntN(3) == 0 {
		return gen.Random(x.random, min(6, x.Formula.Vars()), 1+x.random.IntN(14), 1, 2, 2, 3, 4)
	}
	return x.split(cnc.SplitConfig{
		Lookahead: testkit.Lookahead(x.random),
		Cutoff:    testkit.Pick(x.random, cnc.Cutoff{Rule: cnc.Depth, Limit: 2}, cnc.Cutoff{Rule: cnc.CubeCount, Limit: 10}),
	})
}

// split returns all cubes of the trial's formula, refuted or not.
func (x *trial) split(config cnc.SplitConfig) *cnf.Formula {
	config.Formula, config.Added = x.Formula, cnf.Var(x.Formula.Vars())
	split := cnc.Split(effort.Until(x.Context()), config)
	cubes := new(cnf.Formula)
	for _, cube := range slices.Concat(split.Refuted, split.Open) {
		cubes.Add(cube...)
	}
	return cubes
}

func (x *trial) collect() *session.Collection {
	x.Helper()
	s := session.New(x.Formula, x.config(checkpoint.Shard{}))
	c, err := s.Collect(x.Context())
	must(x, errors.Join(err, s.Close()))
	return c
}

// finishShard reports whether the shard has a model.
func (x *trial) finishShard(shard checkpoint.Shard) bool {
	own, err := cluster.Deal(x.Context(), x.Formula, x.Cubes, shard)
	must(x, err)
	cubes := slices.Collect(x.Cubes.Clauses())
	for runs := 0; ; runs++ {
		x.crash(fmt.Sprintf("shard-%d-of-%d", shard.Index, shard.Count))
		switch o := x.runBriefly(shard, runs); {
		case o.Verdict == cnf.Unsatisfiable:
			x.Fatalf("shard %v says unsatisfiable", shard)
		case o.Verdict == cnf.Satisfiable:
			return true
		case o.StoppedBy != nil:
			x.met["stopped shards"]++
			return false
		case o.Closed == len(own):
			for _, place := range own {
				if x.small && testkit.Satisfiable(x.Formula, cubes[place]...) {
					x.Fatalf("shard %v has finished, but %v has a model", shard, cubes[place])
				}
			}
			return false
		}
	}
}

func TestShardsAndTheirCollection(t *testing.T) {
	t.Parallel()
	met := make(map[string]int)
	for seed := range cases(150) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			x := newTrial(t, seed, met)
			x.Cubes = x.anyCubes()
			count, found := 1+x.random.IntN(4), false
			for _, i := range x.random.Perm(count) {
				shard := checkpoint.Shard{Index: i + 1, Count: count}
				own, _ := cluster.Deal(t.Context(), x.Formula, x.Cubes, shard)
				if c := x.collect(); len(own) > 0 && !found && (c.Verdict != cnf.Unknown || c.Open < len(own)) {
					t.Fatalf("before shard %v, the verdict is %v with %d open cubes", shard, c.Verdict, c.Open)
				}
				if seed%5 == 0 {
					// A whole run will take over.
					found = x.runBriefly(shard, 2).Verdict == cnf.Satisfiable || found
				} else {
					found = x.finishShard(shard) || found
				}
			}
			c := x.collect()
			if c.Verdict == cnf.Unknown {
				x.checkMissing(c, seed%5 == 0)
				x.judgeWhole(x.finishWhole())
				c = x.collect()
			} else if c.Verdict == cnf.Unsatisfiable && testkit.Satisfiable(outside(x.Cubes)) {
				t.Fatal("the cubes leave a gap")
			}
			x.judge(c.Verdict, c.Model)
		})
	}
	expect(t, met, 10, "cores", "resumed trees", "joined proofs", "stopped shards", "gaps", "unfinished collections", "retirements")
}

// outside has a model for each gap. It numbers the variables anew, to keep brute force quick.
func outside(cubes *cnf.Formula) *cnf.Formula {
	f, numbers := new(cnf.Formula), make(map[cnf.Var]cnf.Var)
	for cube := range cubes.Clauses() {
		clause := cnf.Negated(cube)
		for i, l := range clause {
			if _, seen := numbers[l.Var()]; !seen {
				numbers[l.Var()] = cnf.Var(len(numbers))
			}
			clause[i] = numbers[l.Var()].Lit(l == l.Var().Pos())
		}
		f.Add(clause...)
	}
	return f
}

func (x *trial) checkMissing(c *session.Collection, unfinished bool) {
	if c.Gap == nil {
		x.met["unfinished collections"]++
		if !unfinished || c.In(cluster.Stopped) == nil {
			x.Fatalf("%d cubes are open, of the shards %+v", c.Open, c.Shards)
		}
		return
	}
	x.met["gaps"]++
	for cube := range x.Cubes.Clauses() {
		both := slices.Concat(cube, c.Gap)
		if !slices.ContainsFunc(both, func(l cnf.Lit) bool { return slices.Contains(both, l.Not()) }) {
			x.Fatalf("the gap %v meets the cube %v", c.Gap, cube)
		}
	}
}

func TestAShardSolvesOnlyItsOwnCubes(t *testing.T) {
	// All models have the guard true, and any search would find one at once.
	f := gen.Pigeonhole(6, 5)
	guarded := new(cnf.Formula)
	guard := cnf.Var(f.Vars()).Pos()
	for clause := range f.Clauses() {
		guarded.Add(append(slices.Clone(clause), guard)...)
	}
	for seed := range 30 {
		x := newTrial(t, seed, make(map[string]int))
		x.Formula, x.Cubes, x.small = guarded, new(cnf.Formula), false
		x.Cubes.Add(guard.Not())
		if o := x.run(checkpoint.Shard{Index: 1, Count: 1}, 1, effort.Limit[effort.Ticks]{}); o.Verdict != cnf.Unknown || o.Closed != 1 {
			t.Fatalf("seed %d: %+v", seed, o)
		}
		if c := x.collect(); c.Verdict != cnf.Unknown || !slices.Equal(c.Gap, []cnf.Lit{guard}) {
			t.Fatalf("seed %d: the verdict is %v, with the gap %v", seed, c.Verdict, c.Gap)
		}
	}
}

// resplit begins a generation with the cubes that the present one has left, and reports false if there are none.
func (x *trial) resplit(first checkpoint.Folder) bool {
	left, err := cluster.Leftover(x.Context(), x.Folder, x.Formula, x.Cubes)
	must(x, err)
	if len(left) == 0 {
		return false
	}
	x.Folder = first.Generation(len(first.Generations()) + 1)
	x.Cubes = x.split(cnc.SplitConfig{Lookahead: testkit.Lookahead(x.random), Cutoff: cnc.Cutoff{Rule: cnc.CubeCount, Limit: 10}, Roots: left})
	must(x, os.MkdirAll(string(x.Folder), 0o777))
	return true
}

func TestLaterGenerationsOfShardsFinishWhatIsLeft(t *testing.T) {
	t.Parallel()
	met := make(map[string]int)
	for seed := range cases(100) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			x := newTrial(t, seed, met)
			x.Cubes = x.anyCubes()
			for testkit.Satisfiable(outside(x.Cubes)) {
				x.Cubes = x.anyCubes()
			}
			first, cubes, count := x.Folder, x.Cubes, 2+x.random.IntN(2)
			for range 1 + x.random.IntN(2) {
				// The last shard never starts.
				for index := 1; index < count; index++ {
					x.runBriefly(checkpoint.Shard{Index: index, Count: count}, x.random.IntN(5))
				}
				if x.resplit(first) {
					met["generations"]++
				}
			}
			for index := 1; index <= count; index++ {
				x.finishShard(checkpoint.Shard{Index: index, Count: count})
			}
			x.Folder, x.Cubes = first, cubes
			late := x.run(checkpoint.Shard{Index: count, Count: count}, 1, effort.Limit[effort.Ticks]{})
			if len(first.Generations()) > 1 && late.Closed < late.Cubes && !late.Superseded {
				t.Errorf("a shard of the first generation goes on: %+v", late)
			}
			c := x.collect()
			x.judge(c.Verdict, c.Model)
			met[fmt.Sprint("later answers ", c.Verdict)] += min(1, c.Generation-1)
		})
	}
	expect(t, met, 10, "generations", fmt.Sprint("later answers ", cnf.Satisfiable), fmt.Sprint("later answers ", cnf.Unsatisfiable))
}
