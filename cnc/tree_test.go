package cnc

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/job"
	"github.com/psat-solver/psat/internal/lookahead"
)

// These tests play the workers. Real ones meet the tree in packages worker and fuzz.

// inOrder is a tree with neither dives nor rematches.
func inOrder(cubing job.Cubing) *Tree {
	tuning := job.DefaultTuning().Cubes
	tuning.Dives, tuning.RematchShare = 0, -1
	return New(job.Tree{Cubing: cubing, Tuning: tuning})
}

func next(t *testing.T, s *Member, outcome job.Outcome) job.Task {
	t.Helper()
	task, err := s.Next(outcome)
	if err != nil {
		t.Fatal(err)
	}
	task.Cube = slices.Clone(task.Cube)
	return task
}

func refutedBy(core []cnf.Lit) job.Outcome {
	return job.Outcome{Node: lookahead.Node{Verdict: lookahead.Refuted}, Core: core}
}

// fullTree has the cubes on variables 1 to depth, true first.
func fullTree(depth int) *cnf.Formula {
	cubes := new(cnf.Formula)
	for i := range 1 << depth {
		var cube []cnf.Lit
		for x := range cnf.Var(depth) {
			cube = append(cube, x.Lit(i>>(depth-1-int(x))&1 == 0))
		}
		cubes.Add(cube...)
	}
	return cubes
}

// handedOut refutes each cube by all of it, but for the first, which gets this core.
func handedOut(t *testing.T, cubing job.Cubing, firstCore ...int) string {
	var cubes [][]cnf.Lit
	s := inOrder(cubing).Join(job.Cuber)
	for task := next(t, s, job.Outcome{}); task.Action != job.Finish; {
		core := task.Cube
		cubes = append(cubes, task.Cube)
		if len(cubes) == 1 && len(firstCore) > 0 {
			core = cnf.Clause(firstCore...)
		}
		if task.Action != job.Conquer {
			t.Fatalf("after %v: %+v", cubes, task)
		}
		task = next(t, s, refutedBy(core))
	}
	return fmt.Sprint(cubes)
}

func TestGivenCubesAreHandedOut(t *testing.T) {
	// This is the paper's figure 1, with the core of its section 3.
	figure := gen.Of([]int{5, 7, -8}, []int{5, 7, 8, 2}, []int{5, -7, 9}, []int{-5, 2, 8, 9}, []int{-5, 2, 8, -9})
	for _, c := range []struct {
		name   string
		cubing job.Cubing
		core   []int
		want   string
	}{
		{"depth first", job.Cubing{Given: fullTree(2)}, nil, "[[1 2] [1 -2] [-1 2] [-1 -2]]"},
		{"by discrepancies", job.Cubing{Given: fullTree(3), Order: job.LimitedDiscrepancy}, nil,
			"[[1 2 3] [1 2 -3] [1 -2 3] [-1 2 3] [-1 2 -3] [-1 -2 3] [1 -2 -3] [-1 -2 -3]]"},
		{"a core prunes above", job.Cubing{Given: fullTree(3)}, []int{1}, "[[1 2 3] [-1 2 3] [-1 2 -3] [-1 -2 3] [-1 -2 -3]]"},
		{"a core prunes elsewhere", job.Cubing{Given: fullTree(3)}, []int{3}, "[[1 2 3] [1 2 -3] [1 -2 -3] [-1 2 -3] [-1 -2 -3]]"},
		{"gaps come last", job.Cubing{Given: gen.Of([]int{1, 2}, []int{-1, 3})}, nil, "[[1 2] [-1 3] [-1 -3] [1 -2]]"},
		{"no cube", job.Cubing{Given: gen.Of()}, nil, "[[]]"},
		{"odd cubes", job.Cubing{Given: gen.Of([]int{1, 1}, []int{2, -2}, []int{3}, []int{3, 1})}, nil, "[[1 3] [1 -3] [-1 3] [-1 -3]]"},
	} {
		if got := handedOut(t, c.cubing, c.core...); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}

	s, count := inOrder(job.Cubing{Given: figure}).Join(job.Cuber), 0
	for task := next(t, s, job.Outcome{}); task.Action != job.Finish; count++ {
		if core := cnf.Clause(8, 2); slices.Contains(task.Cube, core[0]) && slices.Contains(task.Cube, core[1]) {
			task.Cube = core
		}
		task = next(t, s, refutedBy(task.Cube))
	}
	if p := s.tree.Progress(); p.Pruned != 1 || count != 7 || p.Refuted != 1 {
		t.Errorf("the figure took %d cubes: %+v", count, p)
	}
}

func TestSchedules(t *testing.T) {
	for schedule, want := range map[job.Schedule]string{
		job.Multijob:     "[[1] [-1] []] then []",
		job.MultijobPlus: "[[1] [-1] [1]] then [-1]",
		job.Multiconv:    "[[1] [1] [1]] then [-1]",
	} {
		tree := inOrder(job.Cubing{Given: fullTree(1), Schedule: schedule})
		seats := []*Member{tree.Join(job.Cuber), tree.Join(job.Cuber), tree.Join(job.Cuber)}
		var cubes [][]cnf.Lit
		for _, s := range seats {
			cubes = append(cubes, next(t, s, job.Outcome{}).Cube)
		}
		// An empty queue is no answer.
		after := next(t, seats[0], refutedBy(cubes[0]))
		if got := fmt.Sprint(cubes, " then ", after.Cube); got != want || after.Action == job.Finish {
			t.Errorf("schedule %d: got %s, want %s", schedule, got, want)
		}
	}
}

func TestHeldCubeFallsToAnothersCore(t *testing.T) {
	tree := inOrder(job.Cubing{Given: fullTree(2)})
	a, b := tree.Join(job.Cuber), tree.Join(job.Cuber)
	first, second := next(t, a, job.Outcome{}), next(t, b, job.Outcome{})
	after := next(t, a, refutedBy(cnf.Clause(2)))
	if got := fmt.Sprint(first.Cube, second.Cube, after.Lemma, next(t, b, job.Outcome{}).Cube); got != "[1 2] [-1 2] [-2] [-1 -2]" || !after.Forget {
		t.Errorf("got %s, after %+v", got, after)
	}
}

func TestHardCubeIsSplitAgainAndSoonerForAnIdleWorker(t *testing.T) {
	slicesUntilSplit := func(idle bool) (n int) {
		tree := inOrder(job.Cubing{Given: gen.Of([]int{})})
		busy, other := tree.Join(job.Cuber), tree.Join(job.Cuber)
		task := next(t, busy, job.Outcome{})
		if idle && next(t, other, job.Outcome{}).Action != job.Search {
			t.Fatal("there is only one cube")
		}
		for ; task.Action == job.Conquer; n++ {
			task = next(t, busy, job.Outcome{Ticks: tree.spec.Tuning.CubeTicks})
		}
		own := next(t, busy, job.Outcome{Node: lookahead.Node{Verdict: lookahead.Open, Branch: cnf.FromDIMACS(7), Share: 0.5}})
		if got := fmt.Sprint(own.Cube, next(t, other, job.Outcome{}).Cube); task.Action != job.Examine || got != "[7] [-7]" {
			t.Errorf("after %+v, the cubes are %s", task, got)
		}
		return n
	}
	if alone, waitedFor := slicesUntilSplit(false), slicesUntilSplit(true); alone != int(job.DefaultTuning().Cubes.Overrun)+1 || waitedFor != 1 {
		t.Errorf("split after %d slices, and after %d with an idle worker", alone, waitedFor)
	}
}

// A world is a made-up formula, in which a cube costs twice as much for each variable
// that it leaves open.
type world struct {
	vars int
	// What the two methods take for a cube of all the variables.
	engine, lookahead float64
	// hardened makes cubes a million times harder.
	hardened bool

	// spent is the work on the present attempt, and searched that on the whole.
	attempt         string
	spent, searched float64
	ticks           map[job.Action]float64
}

const sliceTicks, nodeTicks = 30_000, 1000

func (w *world) perform(task job.Task) job.Outcome {
	open := w.vars - len(task.Cube)
	o := job.Outcome{Ticks: sliceTicks}
	if task.Action == job.Examine || task.Action == job.Explore {
		o.Node = lookahead.Node{Verdict: lookahead.Open, Branch: cnf.Var(len(task.Cube)).Pos(), Share: 0.5, Free: open}
	}
	cost := map[job.Action]float64{job.Conquer: w.engine, job.Explore: w.lookahead}[task.Action] * math.Exp2(float64(open))
	if w.hardened {
		cost *= 1e6
	}
	switch attempt := fmt.Sprint(task.Action, task.Cube); task.Action {
	case job.Search:
		w.searched += sliceTicks
	case job.Examine:
		o.Ticks = nodeTicks
		if open == 0 && !w.hardened {
			o.Verdict, o.Core = lookahead.Refuted, task.Cube
		}
	default:
		if attempt != w.attempt {
			w.attempt, w.spent = attempt, 0
		}
		w.spent += sliceTicks
		if w.spent >= cost {
			o.Ticks -= effort.Ticks(w.spent - cost)
			o.Verdict, o.Core = lookahead.Refuted, task.Cube
		}
	}
	w.ticks[task.Action] += float64(o.Ticks)
	o.Time = time.Duration(o.Ticks)
	return o
}

// play runs one seat until the tree is closed, or until is true.
func (w *world) play(t *testing.T, s *Member, until func() bool) (finished bool) {
	if w.ticks == nil {
		w.ticks = map[job.Action]float64{}
	}
	for task := s.task; task.Action != job.Finish; task = next(t, s, w.perform(task)) {
		if until() {
			return false
		}
	}
	return true
}

func seatIn(role job.Role) *Member {
	return New(job.Tree{Literals: 10_000, Tuning: job.DefaultTuning().Cubes}).Join(role)
}

func never() bool { return false }

func TestCubesGoToTheFasterMethodAtTheirTargetCost(t *testing.T) {
	for faster, w := range map[job.Action]*world{
		job.Conquer: {vars: 20, engine: 500, lookahead: 1500}, job.Explore: {vars: 20, engine: 1500, lookahead: 500},
	} {
		s := seatIn(job.Cuber)
		w.play(t, s, never)
		ideal, p := 500*math.Exp2(20), s.tree.Progress()
		perCube := ideal / float64(p.Cubes) / float64(job.DefaultTuning().Cubes.CubeTicks)
		if w.ticks[rival(faster)] > 0.05*ideal || float64(s.tree.ticks) > 1.1*ideal || perCube < 0.5 || perCube > 2 {
			t.Errorf("method %d is faster: ticks %v against %v, with cubes of %.2f times the target", faster, w.ticks, ideal, perCube)
		}
	}
}

func TestRematchesComeSoonerInDoubt(t *testing.T) {
	const cost = 1_000_000
	// The engine has lost many, and takes so many ticks for one more.
	attemptsUntilNext := func(ticks float64) (attempts int) {
		r := newConquerSelector(job.Tree{Tuning: job.DefaultTuning().Cubes})
		r.settled, r.engine, r.lookahead = firstFew, 100*cost, cost
		m := r.offer(&node{closed: true}, job.Explore, cost)
		m.spent = ticks
		r.record(m, true)
		if r.method != job.Explore {
			t.Fatalf("one rematch has changed the method: %+v", r)
		}
		for r.credit = -cost; r.offer(&node{closed: true}, job.Explore, cost) == nil; {
			attempts++
		}
		return attempts
	}
	if won, lost := attemptsUntilNext(cost/10), attemptsUntilNext(cost); won > 5 || lost < 40 {
		t.Errorf("the next comes after %d attempts if the engine clearly won, and else after %d", won, lost)
	}
}

func TestEstimateAtATenth(t *testing.T) {
	w, s := &world{vars: 20, engine: 1500, lookahead: 500}, seatIn(job.Cuber)
	w.play(t, s, func() bool { return s.tree.Progress().Refuted > 0.1 })
	early := s.tree.Progress()
	w.play(t, s, never)
	if ratio := (early.Spent + early.Left) / s.tree.Progress().Spent; ratio < 0.7 || ratio > 1.5 || s.tree.Progress().Left != 0 {
		t.Errorf("the estimate was %.2f of the truth: %+v", ratio, early)
	}
}

func TestDefaultMixTurnsToCubesOnlyWhereTheyPay(t *testing.T) {
	easy, s := &world{vars: 20, engine: 1500, lookahead: 500}, seatIn(job.Sampler)
	if finished := easy.play(t, s, func() bool { return easy.searched > 1e9 }); !finished || easy.searched > 0.2*float64(s.tree.ticks) {
		t.Errorf("with an easy tree: searched %v, cubes %v", easy.searched, s.tree.ticks)
	}

	hard, s := &world{vars: 38, engine: 1500, lookahead: 500}, seatIn(job.Sampler)
	hard.play(t, s, func() bool { return hard.searched > 1e9 || s.tree.mode.cubing })
	if share := float64(s.tree.ticks) / hard.searched; share == 0 || share > job.DefaultTuning().Cubes.SampleShare || s.tree.mode.cubing {
		t.Errorf("with a hard tree, cubes got %v of the search", share)
	}

	deceptive, s := &world{vars: 20, engine: 1500, lookahead: 500}, seatIn(job.Sampler)
	follower := s.tree.Join(job.Follower)
	deceptive.play(t, s, func() bool { return s.tree.mode.cubing })
	followed := next(t, follower, job.Outcome{}).Action
	deceptive.hardened, deceptive.vars = true, 1000
	deceptive.play(t, s, func() bool { return !s.tree.mode.cubing || s.tree.ticks > 1e9 })
	if back := next(t, follower, job.Outcome{}).Action; followed == job.Search || back != job.Search || s.tree.Progress().Workers != 0 {
		t.Errorf("with a tree that turns hard, a follower had task %d and then %d, after %d ticks", followed, back, s.tree.ticks)
	}
}

func TestWorkersDoNotTurnBackOnOneSign(t *testing.T) {
	steady := evidence{spent: 100, left: 100, refuted: 0.5, keepsUp: true, stretch: 1}
	for name, c := range map[string]struct {
		left, refuted  float64
		needed         int
		keepsUp, stays bool
	}{
		"one dear cube":              {1e6, 0.5, 100, true, true},
		"little refuted":             {1e6, 1e-4, 100, true, false},
		"short cores":                {100, 0.5, 50, true, true},
		"short cores, no other hope": {100, 0.5, 50, false, false},
	} {
		j, e := modeSwitch{tuning: job.DefaultTuning().Cubes, cubing: true, searched: 20, needed: c.needed, assumed: 100}, steady
		e.left, e.refuted, e.keepsUp = c.left, c.refuted, c.keepsUp
		j.decide(e)
		if j.cubing != c.stays {
			t.Errorf("%s: cubing is %v", name, j.cubing)
		}
	}
}

func TestACubeOfASeatThatLeftIsHandedOutAgain(t *testing.T) {
	tree := inOrder(job.Cubing{Given: fullTree(1)})
	leaving, staying := tree.Join(job.Cuber), tree.Join(job.Cuber)
	held, other := next(t, leaving, job.Outcome{}), next(t, staying, job.Outcome{})
	leaving.Leave()
	if task := next(t, staying, refutedBy(other.Cube)); task.Action != job.Conquer || !slices.Equal(task.Cube, held.Cube) || tree.Progress().Workers != 1 {
		t.Errorf("after %v was given up, the task is %+v", held.Cube, task)
	}
}

func TestADeepTreeNeedsNoDeepStack(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 18))
	cube, cubes := make([]cnf.Lit, 100_000), new(cnf.Formula)
	for x := range cube {
		cube[x] = cnf.Var(x).Pos()
	}
	cubes.Add(cube...)
	s := inOrder(job.Cubing{Given: cubes}).Join(job.Cuber)
	if first := next(t, s, job.Outcome{}); len(first.Cube) != len(cube) || next(t, s, refutedBy(nil)).Action != job.Finish {
		t.Errorf("the first cube has %d literals, or the empty core did not close the tree", len(first.Cube))
	}
}
