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
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/options"
)

// These tests play the workers. Real ones meet the tree in packages worker and fuzz.

// inOrder is a tree with neither dives nor rematches.
func inOrder(cubing Cubing) *Tree {
	tuning := options.Default[options.Cube]()
	tuning.Dives, tuning.RematchShare = 0, -1
	return New(Config{Cubing: cubing, Tuning: tuning})
}

func next(t *testing.T, s *Member, outcome Outcome) Task {
	t.Helper()
	task, err := s.Next(outcome)
	if err != nil {
		t.Fatal(err)
	}
	task.Cube = slices.Clone(task.Cube)
	return task
}

func refutedBy(core []cnf.Lit) Outcome {
	return Outcome{Node: lookahead.Node{Verdict: lookahead.Refuted}, Core: core}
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
func handedOut(t *testing.T, cubing Cubing, firstCore ...int) string {
	var cubes [][]cnf.Lit
	s := inOrder(cubing).Join(Cuber)
	for task := next(t, s, Outcome{}); task.Action != Finish; {
		core := task.Cube
		cubes = append(cubes, task.Cube)
		if len(cubes) == 1 && len(firstCore) > 0 {
			core = cnf.Clause(firstCore...)
		}
		if task.Action != Conquer {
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
		cubing Cubing
		core   []int
		want   string
	}{
		{"depth first", Cubing{Given: fullTree(2)}, nil, "[[1 2] [1 -2] [-1 2] [-1 -2]]"},
		{"by discrepancies", Cubing{Given: fullTree(3), Order: LimitedDiscrepancy}, nil,
			"[[1 2 3] [1 2 -3] [1 -2 3] [-1 2 3] [-1 2 -3] [-1 -2 3] [1 -2 -3] [-1 -2 -3]]"},
		{"a core prunes above", Cubing{Given: fullTree(3)}, []int{1}, "[[1 2 3] [-1 2 3] [-1 2 -3] [-1 -2 3] [-1 -2 -3]]"},
		{"a core prunes elsewhere", Cubing{Given: fullTree(3)}, []int{3}, "[[1 2 3] [1 2 -3] [1 -2 -3] [-1 2 -3] [-1 -2 -3]]"},
		{"gaps come last", Cubing{Given: gen.Of([]int{1, 2}, []int{-1, 3})}, nil, "[[1 2] [-1 3] [-1 -3] [1 -2]]"},
		{"no cube", Cubing{Given: gen.Of()}, nil, "[[]]"},
		{"odd cubes", Cubing{Given: gen.Of([]int{1, 1}, []int{2, -2}, []int{3}, []int{3, 1})}, nil, "[[1 3] [1 -3] [-1 3] [-1 -3]]"},
	} {
		if got := handedOut(t, c.cubing, c.core...); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}

	s, count := inOrder(Cubing{Given: figure}).Join(Cuber), 0
	for task := next(t, s, Outcome{}); task.Action != Finish; count++ {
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
	for schedule, want := range map[Schedule]string{
		Multijob:     "[[1] [-1] []] then []",
		MultijobPlus: "[[1] [-1] [1]] then [-1]",
		Multiconv:    "[[1] [1] [1]] then [-1]",
	} {
		tree := inOrder(Cubing{Given: fullTree(1), Schedule: schedule})
		members := []*Member{tree.Join(Cuber), tree.Join(Cuber), tree.Join(Cuber)}
		var cubes [][]cnf.Lit
		for _, s := range members {
			cubes = append(cubes, next(t, s, Outcome{}).Cube)
		}
		// An empty queue is no answer.
		after := next(t, members[0], refutedBy(cubes[0]))
		if got := fmt.Sprint(cubes, " then ", after.Cube); got != want || after.Action == Finish {
			t.Errorf("schedule %d: got %s, want %s", schedule, got, want)
		}
	}
}

func TestHeldCubeFallsToAnothersCore(t *testing.T) {
	tree := inOrder(Cubing{Given: fullTree(2)})
	a, b := tree.Join(Cuber), tree.Join(Cuber)
	first, second := next(t, a, Outcome{}), next(t, b, Outcome{})
	after := next(t, a, refutedBy(cnf.Clause(2)))
	if got := fmt.Sprint(first.Cube, second.Cube, after.Lemma, next(t, b, Outcome{}).Cube); got != "[1 2] [-1 2] [-2] [-1 -2]" || !after.Forget {
		t.Errorf("got %s, after %+v", got, after)
	}
}

func TestHardCubeIsSplitAgainAndSoonerForAnIdleWorker(t *testing.T) {
	slicesUntilSplit := func(idle bool) (n int) {
		tree := inOrder(Cubing{Given: gen.Of([]int{})})
		busy, other := tree.Join(Cuber), tree.Join(Cuber)
		task := next(t, busy, Outcome{})
		if idle && next(t, other, Outcome{}).Action != Search {
			t.Fatal("there is only one cube")
		}
		for ; task.Action == Conquer; n++ {
			task = next(t, busy, Outcome{Ticks: tree.config.Tuning.Ticks})
		}
		own := next(t, busy, Outcome{Node: lookahead.Node{Verdict: lookahead.Open, Branch: cnf.FromDIMACS(7), Share: 0.5}})
		if got := fmt.Sprint(own.Cube, next(t, other, Outcome{}).Cube); task.Action != Examine || got != "[7] [-7]" {
			t.Errorf("after %+v, the cubes are %s", task, got)
		}
		return n
	}
	if alone, waitedFor := slicesUntilSplit(false), slicesUntilSplit(true); alone != int(options.Default[options.Cube]().Overrun)+1 || waitedFor != 1 {
		t.Errorf("split after %d slices, and after %d with an idle worker", alone, waitedFor)
	}
}

// A world is a made-up formula, in which a cube costs twice as much for each variable that it leaves open.
type world struct {
	vars int
	// What the two methods take for a cube of all the variables.
	engine, lookahead float64
	// hardened makes cubes a million times harder.
	hardened bool

	// spent is the work on the present attempt, and searched that on the whole.
	attempt         string
	spent, searched float64
	ticks           map[Action]float64
}

const sliceTicks, nodeTicks = 30_000, 1000

func (w *world) perform(task Task) Outcome {
	open := w.vars - len(task.Cube)
	o := Outcome{Ticks: sliceTicks}
	if task.Action == Examine || task.Action == Explore {
		o.Node = lookahead.Node{Verdict: lookahead.Open, Branch: cnf.Var(len(task.Cube)).Pos(), Share: 0.5, Free: open}
	}
	cost := map[Action]float64{Conquer: w.engine, Explore: w.lookahead}[task.Action] * math.Exp2(float64(open))
	if w.hardened {
		cost *= 1e6
	}
	switch attempt := fmt.Sprint(task.Action, task.Cube); task.Action {
	case Search:
		w.searched += sliceTicks
	case Examine:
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

// play runs one member until the tree is closed, or until is true.
func (w *world) play(t *testing.T, s *Member, until func() bool) (finished bool) {
	if w.ticks == nil {
		w.ticks = map[Action]float64{}
	}
	for task := s.task; task.Action != Finish; task = next(t, s, w.perform(task)) {
		if until() {
			return false
		}
	}
	return true
}

func memberIn(role Role) *Member {
	return New(Config{Literals: 10_000, Tuning: options.Default[options.Cube]()}).Join(role)
}

func never() bool { return false }

func TestCubesGoToTheFasterMethodAtTheirTargetCost(t *testing.T) {
	for faster, w := range map[Action]*world{
		Conquer: {vars: 20, engine: 500, lookahead: 1500}, Explore: {vars: 20, engine: 1500, lookahead: 500},
	} {
		s := memberIn(Cuber)
		w.play(t, s, never)
		ideal, p := 500*math.Exp2(20), s.tree.Progress()
		perCube := ideal / float64(p.Cubes) / float64(options.Default[options.Cube]().Ticks)
		if w.ticks[rival(faster)] > 0.05*ideal || float64(s.tree.ticks) > 1.1*ideal || perCube < 0.5 || perCube > 2 {
			t.Errorf("method %d is faster: ticks %v against %v, with cubes of %.2f times the target", faster, w.ticks, ideal, perCube)
		}
	}
}

func TestRematchesComeSoonerInDoubt(t *testing.T) {
	const cost = 1_000_000
	// The engine has lost many, and takes so many ticks for one more.
	attemptsUntilNext := func(ticks float64) (attempts int) {
		r := newConquerSelector(Config{Tuning: options.Default[options.Cube]()})
		r.rematches, r.engine, r.lookahead = firstFew, 100*cost, cost
		m := r.offer(&node{closed: true}, Explore, cost)
		m.spent = ticks
		r.record(m, true)
		if r.method != Explore {
			t.Fatalf("one rematch has changed the method: %+v", r)
		}
		for r.credit = -cost; r.offer(&node{closed: true}, Explore, cost) == nil; {
			attempts++
		}
		return attempts
	}
	if won, lost := attemptsUntilNext(cost/10), attemptsUntilNext(cost); won > 5 || lost < 40 {
		t.Errorf("the next comes after %d attempts if the engine clearly won, and else after %d", won, lost)
	}
}

func TestEstimateAtATenth(t *testing.T) {
	w, s := &world{vars: 20, engine: 1500, lookahead: 500}, memberIn(Cuber)
	w.play(t, s, func() bool { return s.tree.Progress().Refuted > 0.1 })
	early := s.tree.Progress()
	w.play(t, s, never)
	if ratio := (early.Spent + early.Left) / s.tree.Progress().Spent; ratio < 0.7 || ratio > 1.5 || s.tree.Progress().Left != 0 {
		t.Errorf("the estimate was %.2f of the truth: %+v", ratio, early)
	}
}

func TestDefaultMixTurnsToCubesOnlyWhereTheyPay(t *testing.T) {
	easy, s := &world{vars: 20, engine: 1500, lookahead: 500}, memberIn(Sampler)
	if finished := easy.play(t, s, func() bool { return easy.searched > 1e9 }); !finished || easy.searched > 0.2*float64(s.tree.ticks) {
		t.Errorf("with an easy tree: searched %v, cubes %v", easy.searched, s.tree.ticks)
	}

	hard, s := &world{vars: 38, engine: 1500, lookahead: 500}, memberIn(Sampler)
	hard.play(t, s, func() bool { return hard.searched > 1e9 || s.tree.mode.cubing })
	if share := float64(s.tree.ticks) / hard.searched; share == 0 || share > options.Default[options.Cube]().SampleShare || s.tree.mode.cubing {
		t.Errorf("with a hard tree, cubes got %v of the search", share)
	}

	deceptive, s := &world{vars: 20, engine: 1500, lookahead: 500}, memberIn(Sampler)
	follower := s.tree.Join(Follower)
	deceptive.play(t, s, func() bool { return s.tree.mode.cubing })
	followed := next(t, follower, Outcome{}).Action
	deceptive.hardened, deceptive.vars = true, 1000
	deceptive.play(t, s, func() bool { return !s.tree.mode.cubing || s.tree.ticks > 1e9 })
	if back := next(t, follower, Outcome{}).Action; followed == Search || back != Search || s.tree.Progress().Workers != 0 {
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
		"one costly cube":            {1e6, 0.5, 100, true, true},
		"little refuted":             {1e6, 1e-4, 100, true, false},
		"short cores":                {100, 0.5, 50, true, true},
		"short cores, no other hope": {100, 0.5, 50, false, false},
	} {
		mode, e := modeSwitch{tuning: options.Default[options.Cube](), cubing: true, searched: 20, needed: c.needed, assumed: 100}, steady
		e.left, e.refuted, e.keepsUp = c.left, c.refuted, c.keepsUp
		mode.decide(e)
		if mode.cubing != c.stays {
			t.Errorf("%s: cubing is %v", name, mode.cubing)
		}
	}
}

func TestACubeOfAMemberThatLeftIsHandedOutAgain(t *testing.T) {
	tree := inOrder(Cubing{Given: fullTree(1)})
	leaving, staying := tree.Join(Cuber), tree.Join(Cuber)
	held, other := next(t, leaving, Outcome{}), next(t, staying, Outcome{})
	leaving.Leave()
	if task := next(t, staying, refutedBy(other.Cube)); task.Action != Conquer || !slices.Equal(task.Cube, held.Cube) || tree.Progress().Workers != 1 {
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
	s := inOrder(Cubing{Given: cubes}).Join(Cuber)
	if first := next(t, s, Outcome{}); len(first.Cube) != len(cube) || next(t, s, refutedBy(nil)).Action != Finish {
		t.Errorf("the first cube has %d literals, or the empty core did not close the tree", len(first.Cube))
	}
}
